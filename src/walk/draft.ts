import type { Field } from '../struct/layout.js';
import { type Home, homeOf, setParent, type Values } from '../struct/notes.js';
import type { ResolvedLimits } from './limits.js';

/** A plain value that a user gave for a derived field. It has to match what is derived. */
export interface Claim {
  readonly record: Values;
  readonly field: Field;
  readonly value: unknown;
}

/** What building records from a user's values leaves for the write that completes them. */
export class Draft {
  readonly claims: Claim[] = [];
  private given: Map<Values, { values: Values; fresh: boolean }> | undefined = undefined;
  private adopted: Map<Values, Home> | undefined = undefined;

  constructor(
    /** Set where a whole record is made from values, which may be anyone's. */
    readonly limits?: ResolvedLimits,
    /** Whether values are spelt as `toJSON` spells them. */
    public json = false,
  ) {}

  remember(record: Values, values: Values, fresh: boolean): void {
    this.given ??= new Map();
    this.given.set(record, { values, fresh });
  }

  /** Whether the user left this field to the library, which may then add, drop or resize it. */
  isOpen(record: Values, field: Field): boolean {
    const given = this.given?.get(record);
    return given !== undefined && given.values[field.name] === undefined;
  }

  isGiven(record: Values, field: Field): boolean {
    return this.given?.get(record)?.values[field.name] !== undefined;
  }

  /** Whether the record was made in this operation, so that what was not given is a mere default. */
  isFresh(record: Values): boolean {
    return this.given?.get(record)?.fresh ?? false;
  }

  /** Takes a record in, and tells whether this is the first time. */
  adopt(record: Values): boolean {
    this.adopted ??= new Map();
    if (this.adopted.has(record)) return false;
    this.adopted.set(record, homeOf(record));
    return true;
  }

  /** Puts the records that were taken in back where they were, as nothing is going to hold them. */
  release(): void {
    if (this.adopted) for (const [record, home] of this.adopted) setParent(record, home);
  }
}
