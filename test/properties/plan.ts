import type { Dice } from './dice.js';
import type { Piece } from './types.js';

export type Values = Record<string, unknown>;

/** A class in the making. */
export class Plan {
  readonly fields: string[] = [];
  readonly groups: string[] = [];
  readonly options: string[] = [];
  readonly fillers: ((values: Values, dice: Dice) => void)[] = [];
  hasChecksum = false;
  hasPointer = false;
  /** Whether it may have pointers, or count offsets from a record around it. */
  mayReachOut = true;

  constructor(readonly prefix = 'f') {}

  /** Adds a field that `create` is not given. */
  declare(source: string): string {
    const name = this.prefix + this.fields.length;
    this.fields.push(`${name}: ${source}`);
    return name;
  }

  add({ source, value }: Piece): string {
    const name = this.declare(source());
    this.fillers.push((values, dice) => Object.assign(values, { [name]: value(dice) }));
    return name;
  }

  fill(dice: Dice): Values {
    const values: Values = {};
    for (const filler of this.fillers) filler(values, dice);
    return values;
  }
}
