import type { Codec } from '../struct/codec.js';

type CodecClass<Kind> = abstract new (...args: never[]) => Kind;

/** A table of templates by the class of the codec. A subclass's template wins over its parent's. */
export class Templates<Args extends unknown[], Result> {
  private readonly table = new Map<unknown, (codec: never, ...args: Args) => Result>();

  on<Kind extends Codec>(kind: CodecClass<Kind>, template: (codec: Kind, ...args: Args) => Result): this {
    this.table.set(kind, template);
    return this;
  }

  find(codec: Codec): ((codec: Codec, ...args: Args) => Result) | undefined {
    const template =
      this.table.get(codec.constructor) ?? this.table.get(Object.getPrototypeOf(codec.constructor));
    return template as ((codec: Codec, ...args: Args) => Result) | undefined;
  }
}
