import type { Dice } from './dice.js';
import type { Piece } from './types.js';

export type Values = Record<string, unknown>;

/** Gives values for a field, or for several that have to agree. `undefined` takes a field out. */
export type Filler = (dice: Dice) => Values;

/** For the values of each record, what can give some of them anew. */
export const fillersOf = new WeakMap<object, readonly Filler[]>();

export function fill(fillers: readonly Filler[], dice: Dice, fixed: Values = {}): Values {
  const entries = fillers.flatMap((filler) => Object.entries(filler(dice)));
  const values = { ...Object.fromEntries(entries.filter(([, value]) => value !== undefined)), ...fixed };
  fillersOf.set(values, fillers);
  return values;
}

/** A class in the making. */
export class Plan {
  readonly fields: string[] = [];
  readonly groups: string[] = [];
  readonly options: string[] = [];
  readonly fillers: Filler[] = [];
  /** Statements to follow the declaration, given the class's name. */
  readonly sequels: ((name: string) => string)[] = [];
  /** Whether bytes after its last field would be left unread. */
  hasRoom = false;
  hasChecksum = false;
  hasPointer = false;
  /** Whether it may have pointers, or count offsets from a record around it. */
  mayReachOut = true;

  constructor(readonly prefix = 'f') {}

  /** The name of the field that is declared next, or that many after it. */
  upcoming(later = 0): string {
    return this.prefix + (this.fields.length + later);
  }

  /** Adds a field that `create` is not given. */
  declare(source: string): string {
    const name = this.upcoming();
    this.fields.push(`${name}: ${source}`);
    return name;
  }

  add({ source, value }: Piece): string {
    const name = this.declare(source());
    this.fillers.push((dice) => ({ [name]: value(dice) }));
    return name;
  }

  fill(dice: Dice): Values {
    return fill(this.fillers, dice);
  }
}
