import type { Field } from '../layout/layout.js';
import type { Values } from '../notes/notes.js';
import type { Home } from '../notes/parents.js';
import { homeOf, setParent } from '../notes/parents.js';
import type { ResolvedLimits } from './limits.js';
import { same } from './values.js';

/** A plain value that a user gave for a derived field. It has to match what is derived. */
export interface Claim {
  readonly record: Values;
  readonly field: Field;
  readonly value: unknown;
}

interface Given {
  readonly record: Values;
  readonly values: Values;
  readonly fresh: boolean;
}

/** What building records from a user's values leaves for the write that completes them. */
export class Draft {
  readonly claims: Claim[] = [];
  /** What each record was given. Few writes ask, so it is sorted into `byRecord` only then. */
  private readonly given: Given[] = [];
  private byRecord: Map<Values, Given> | undefined = undefined;
  private adopted: Map<Values, Home> | undefined = undefined;

  constructor(
    /** Set where a whole record is made from values, which may be anyone's. */
    readonly limits?: ResolvedLimits,
    /** Whether values are spelt as `toJSON` spells them. */
    public json = false,
  ) {}

  brokenClaim(): Claim | undefined {
    for (const claim of this.claims) if (!same(claim.record[claim.field.name], claim.value)) return claim;
    return undefined;
  }

  remember(record: Values, values: Values, fresh: boolean): void {
    this.given.push({ record, values, fresh });
  }

  private givenTo(record: Values): Given | undefined {
    for (const given of this.given.splice(0)) {
      this.byRecord ??= new Map();
      this.byRecord.set(given.record, given);
    }
    return this.byRecord?.get(record);
  }

  /** Whether the user left this field to the library, which may then add, drop or resize it. */
  isOpen(record: Values, field: Field): boolean {
    const given = this.givenTo(record);
    return given !== undefined && given.values[field.name] === undefined;
  }

  isGiven(record: Values, field: Field): boolean {
    return this.givenTo(record)?.values[field.name] !== undefined;
  }

  /** Whether the record was made in this operation, so that what was not given is a mere default. */
  isFresh(record: Values): boolean {
    return this.givenTo(record)?.fresh ?? false;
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
