import { checkOptionNames, describe, Mistake } from '../errors/fault.js';
import type { BytesLike } from '../io/bytes.js';
import { quote } from '../io/printable.js';
import type { Values } from '../notes/notes.js';
import type { Field, Layout } from './layout.js';

/** How a field's value becomes a length, count or offset: `value * scale + add`. */
export interface Scaling {
  /** Bytes (or items) for each unit of the field. `1 / 8` makes it a length in bits. Default 1. */
  scale?: number;
  /** Is added after scaling. Default 0. */
  add?: number;
  /**
   * For a length: writing pads the content up to the next length that the field can stand for, with zeros or
   * with what the function gives. Reading sees the padding as part of the content.
   */
  pad?: boolean | ((count: number) => BytesLike);
}

/** A field's name with a scaling; see `from`. */
export class From<Name extends string = string> {
  constructor(
    readonly name: Name,
    readonly scaling: Scaling,
  ) {}
}

/**
 * Names a field whose value has to be scaled or shifted. Writing undoes the arithmetic.
 * @example bytes({ length: from('ihl', { scale: 4, add: -20 }) })
 */
export function from<Name extends string>(name: Name, scaling: Scaling = {}): From<Name> {
  return new From(name, scaling);
}

/** An option's reference to another field of the same record, or to one inside such a field. */
export class Link {
  /** Whether it stands for a length, a count or an offset, as a selector does not. */
  readonly isAmount: boolean = true;
  readonly text: string;
  readonly keys: readonly string[];
  readonly name: string;
  readonly scale: number;
  readonly add: number;
  readonly pad: NonNullable<Scaling['pad']>;

  constructor(
    readonly option: string,
    target: string | From,
  ) {
    const { name, scaling } = typeof target === 'string' ? from(target) : target;
    checkOptionNames(scaling, ['scale', 'add', 'pad'], 'from');
    if (typeof name !== 'string') throw new Mistake(`from takes a field's name, not ${describe(name)}`);
    const { scale = 1, add = 0, pad = false } = scaling;
    if (
      pad &&
      !((option === 'length' || option === 'size') && scale >= 1 && scale % 1 === 0 && add % 1 === 0)
    ) {
      throw new Mistake('pad is for a length with a whole scale of 1 or more');
    }
    if (!Number.isInteger(scale * 8) || scale === 0 || !Number.isInteger(add * 8)) {
      throw new Mistake(`from(${quote(name)}) needs a scale (not 0) and an add that are multiples of 1/8`);
    }
    this.text = name;
    this.keys = name.split('.');
    this.name = this.keys[this.keys.length - 1];
    this.scale = scale;
    this.add = add;
    this.pad = pad;
  }

  /** The record that holds the named field; `undefined` if the way to it is absent. */
  owner(record: Values): Values | undefined {
    let owner: Values | undefined = record;
    for (let index = 0; index < this.keys.length - 1; index++)
      owner = owner?.[this.keys[index]] as Values | undefined;
    return owner;
  }

  value(record: Values): unknown {
    return this.owner(record)?.[this.name];
  }

  /** The named field. Resolving the layout has made sure that there is one. */
  field(layout: Layout): Field {
    return layout.linked.get(this) as Field;
  }

  /** Checks that the named field suits the option; a selector has its own idea of that. */
  verify(field: Field): void {
    if (field.codec.range() || field.codec.takes(0)) return;
    throw new Mistake(
      `${this.option} names ${quote(this.text)}, which is ${field.codec.name}; name an integer field`,
    );
  }
}
