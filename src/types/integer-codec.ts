import type { Code, Module } from '../io/code.js';
import { Codec, type IntegerRange } from '../layout/codec.js';
import type { Cursor } from '../walk/cursor.js';
import { acceptInteger, acceptLike, normalizeInteger } from './integer-values.js';

/** An integer type that is not a fixed number of whole bytes. */
export abstract class RangedCodec extends Codec {
  override readonly isPrimitive = true;

  constructor(
    readonly name: string,
    readonly limits: IntegerRange,
  ) {
    super();
  }

  default(): unknown {
    return this.normalize(0);
  }

  holds(value: unknown): boolean {
    return typeof value === typeof this.limits[0];
  }

  override normalize(input: unknown): unknown {
    return normalizeInteger(this.limits, input);
  }

  override accept(cursor: Cursor, input: unknown): unknown {
    return acceptLike(this, cursor, this.limits[0], input);
  }

  override range(): IntegerRange {
    return this.limits;
  }

  override compileAccept(_module: Module, input: Code): Code {
    return acceptInteger(this.limits, input);
  }
}
