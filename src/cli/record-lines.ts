// A record as a line of JSON, and back to the same bytes.
import { isDeepStrictEqual } from 'node:util';
import {
  type Limits,
  type Struct,
  type StructClass,
  StructError,
  toHex,
  type WriteOptions,
} from '../index.js';
import { bytesAt, edited, READ_BYTES } from './edits.js';
import type { JsonObject } from './json-objects.js';

type Options = WriteOptions & { limits?: Limits };

function buildsTo(bytes: Uint8Array, type: StructClass, json: JsonObject, options: Options): boolean {
  try {
    return Buffer.compare(type.fromJSON(json, options).toBytes(), bytes) === 0;
  } catch (error) {
    if (error instanceof StructError) return false;
    throw error;
  }
}

/** The record's own JSON, with its bytes if the values alone would give others. */
export function recordLine(type: StructClass, record: Struct, options: Options): string {
  const json = record.toJSON();
  const bytes = record.toBytes({ recompute: false });
  return JSON.stringify(
    buildsTo(bytes, type, json, options) ? json : { ...json, [READ_BYTES]: toHex(bytes) },
  );
}

export function recordBytes(type: StructClass, line: JsonObject, options: Options): Uint8Array {
  const { [READ_BYTES]: hex, ...after } = line;
  if (hex === undefined) return type.fromJSON(after, options).toBytes(options);
  const bytes = bytesAt(READ_BYTES, hex);
  const read = type.parse(bytes, { endian: options.endian, limits: options.limits, verify: false });
  const before = read.toJSON();
  if (isDeepStrictEqual(before, after)) return bytes;
  return (edited({ read, wanted: type.fromJSON(after, options), before, after }) as Struct).toBytes(options);
}
