// The public types of the methods of `Struct`.
import type { ParseError } from '../errors.js';
import type { BytesLike } from '../io/bytes.js';
import type { AnyRecord, DataKeys } from '../types/input.js';
import type { Endian } from '../types/options.js';
import type { Limits } from '../walk/limits.js';

export type { ByteSource } from '../io/chunks.js';
export type { Init, Input } from '../types/input.js';

/** What a record needs to know about its surroundings. It remembers both for later writes. */
export interface Surroundings {
  /** The byte order of classes that declare none. Default `'big'`. */
  endian?: Endian;
  /** Your own object, which functions see as `scope.context`. */
  context?: unknown;
}

/** The options of `create` and `encode`. */
export interface CreateOptions extends Surroundings {
  limits?: Limits;
}

/** The options of `stream` and `decoder`. */
export interface StreamOptions extends CreateOptions {
  /** With `false`, checksums are not verified. Default `true`. */
  verify?: boolean;
}

/** The options of `parse` and its kin. */
export interface ParseOptions extends StreamOptions {
  /** Where in the input the record starts. Default 0. */
  offset?: number;
  /** Refuses bytes after the record. */
  exact?: boolean;
  /** Makes byte fields copies instead of views of the input. */
  copy?: boolean;
  /**
   * For input that is known to be cut short: where a field gives the record's `size`, or the length of one of
   * its groups, as more than there is, the input's end counts instead and that field is pinned.
   */
  clip?: boolean;
}

/** The options of `toBytes` and its kin. */
export interface WriteOptions extends Surroundings {
  /** With `false`, derived fields are written as they are stored. Default `true`. */
  recompute?: boolean;
}

/** What `safeParse` gives. */
export type ParseResult<Instance> =
  { ok: true; value: Instance; rest: Uint8Array } | { ok: false; error: ParseError };

/** Turns chunks of bytes into records; see `Struct.decoder`. */
export interface Decoder<Instance> {
  /** Takes the next chunk, which the caller may then reuse, and gives the records that it finished. */
  push(chunk: BytesLike): Instance[];
  /** Gives the records that were waiting for the end of the input. Throws if one is unfinished. */
  end(): Instance[];
}

/** One entry of a class's `fields`. */
export interface FieldInfo {
  readonly name: string;
  /** The type's name: `'u16'`, `'bits(4)'`, `'Point[]'`. */
  readonly type: string;
  /** Its first byte and the bits before it in that byte, where those never change. */
  readonly offset: number | undefined;
  readonly bitOffset: number | undefined;
  /** Its size in bits, where that never changes. */
  readonly bitSize: number | undefined;
  /** Whether writing works its value out. */
  readonly derived: boolean;
  /** Whether it is a checksum. */
  readonly checksum: boolean;
  /** Whether it has a `when`. */
  readonly optional: boolean;
  /** Whether it is a `@computed` getter. */
  readonly computed: boolean;
  readonly hidden: boolean;
  readonly doc: string | undefined;
  readonly group: string | undefined;
  readonly tag: string | undefined;
  readonly enum: Readonly<Record<string, number | bigint>> | undefined;
}

type PlainValue<Value> = Value extends AnyRecord
  ? Plain<Value>
  : Value extends readonly unknown[]
    ? { [Index in keyof Value]: PlainValue<Value[Index]> }
    : Value;

/** What `toObject` gives for a class. */
export type Plain<Instance> = {
  -readonly [Key in keyof Pick<Instance, DataKeys<Instance>>]: PlainValue<Instance[Key]>;
};

/** What `toJSON` gives. */
export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
