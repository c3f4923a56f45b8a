import type { Amount } from '../layout/amount.js';
import type { Codec } from '../layout/codec.js';
import type { Prefix } from './extent.js';
export interface TypedArrayClass {
  new (length: number): ArrayLike<unknown>;
  from(items: never): ArrayLike<unknown>;
}

/** How an array ends. With none of these, it goes on to the nearest limit. */
export interface Ending {
  readonly count?: Amount;
  readonly prefix?: Prefix;
  readonly until?: (item: unknown, scope: unknown) => unknown;
  /** A terminator that is an item, or else one that is bytes. */
  readonly lastItem?: unknown;
  readonly lastBytes?: Uint8Array;
  /** The length in bytes of the limit made for it, which its default has to fill. */
  readonly length?: Amount;
  /** Whether no ending was given at all. */
  readonly missing?: boolean;
}

/** An array type, as far as its helpers need it. */
export interface ArrayShape extends Codec {
  readonly element: Codec;
  readonly ending: Ending;
  readonly typed: TypedArrayClass | undefined;
  readonly toEnd: boolean;
}
