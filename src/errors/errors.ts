import type { Input } from '../io/byte-rows.js';
import type { ColorOptions } from '../io/terminal.js';
import { Excerpt } from './excerpt.js';

/** Why input was refused. */
export type ParseErrorCode =
  | 'truncated'
  | 'limit'
  | 'check'
  | 'checksum'
  | 'no-case'
  | 'encoding'
  | 'range'
  | 'trailing'
  | 'too-large'
  | 'too-deep';

/** Why a value was refused. */
export type WriteErrorCode =
  | 'type'
  | 'range'
  | 'length'
  | 'check'
  | 'derived'
  | 'presence'
  | 'unknown-key'
  | 'no-case'
  | 'encoding'
  | 'overlap'
  | 'too-large'
  | 'too-deep';

/** The base class of the library's errors. */
export class StructError extends Error {
  override name = 'StructError';
}

/** A mistake in a declaration, thrown by the class's first use. */
export class DefinitionError extends StructError {
  override name = 'DefinitionError';
}

interface ParseErrorDetails extends ErrorOptions {
  code: ParseErrorCode;
  path: string;
  offset: number;
  partial?: unknown;
  end?: number;
  input?: Input;
}

/** Input that does not match the declaration. */
export class ParseError extends StructError {
  override name = 'ParseError';
  readonly code: ParseErrorCode;
  /** The failing field, as `record.field` takes it: `'items[2].name'`. Empty for the record itself. */
  readonly path: string;
  /** Where the failing field starts, counted from the start of the input. */
  readonly offset: number;
  /** The record as far as it was read. */
  declare readonly partial: unknown;
  /** For the code `limit`: the offset at which the limit ends. */
  declare readonly end: number | undefined;
  readonly #excerpt: Excerpt | undefined;

  constructor(message: string, details: ParseErrorDetails) {
    super(message, details);
    this.code = details.code;
    this.path = details.path;
    this.offset = details.offset;
    if (details.end !== undefined) this.end = details.end;
    // Not enumerable, so that logging the error does not print the whole record.
    Object.defineProperty(this, 'partial', { value: details.partial, writable: true, configurable: true });
    this.#excerpt = details.input && new Excerpt(details.input, details.offset);
  }

  /** The input around `offset` as a hex dump, with the place marked. Empty if the input is not known. */
  hexdump(options?: ColorOptions): string {
    return this.#excerpt?.show(this.path || this.code, options) ?? '';
  }
}

/** A value that cannot be written as declared. */
export class WriteError extends StructError {
  override name = 'WriteError';
  readonly code: WriteErrorCode;
  /** The failing field, as `record.field` takes it. Empty for the record itself. */
  readonly path: string;

  constructor(message: string, details: ErrorOptions & { code: WriteErrorCode; path: string }) {
    super(message, details);
    this.code = details.code;
    this.path = details.path;
  }
}
