// @bytes({ length: 'size' }) data!: Uint8Array;
import { asBytes, isBytes, NO_BYTES } from '../io/bytes.js';
import { Fault, wrongType } from '../struct/fault.js';
import { isRecord } from '../struct/metadata.js';
import type { Values } from '../struct/notes.js';
import { adopt } from '../walk/build-record.js';
import type { Cursor } from '../walk/cursor.js';
import { ownOrder, writeEmbedded } from '../walk/embedded.js';
import type { Reader } from '../walk/reader.js';
import { type Pass, walk } from '../walk/write-root.js';
import type { Writer } from '../walk/writer.js';
import { ExtendedCodec } from './extended.js';
import { EXTENT_OPTIONS, Extent, withImpliedLength } from './extent.js';
import { fieldType, scalarType } from './field-type.js';
import { acceptLike } from './integer-values.js';
import type { ScalarFactory, SizedFactory } from './options.js';

export class BytesCodec extends ExtendedCodec {
  readonly name = 'bytes';

  read(reader: Reader): Uint8Array {
    const value = reader.takeBytes(this.extent.openWhole(reader), 'the field');
    this.extent.close(reader);
    return value;
  }

  write(writer: Writer, value: unknown): void {
    if (isRecord(value)) {
      this.embed(writer, value, walk);
      return;
    }
    writer.span?.hold(undefined, undefined);
    if (typeof value === 'string')
      throw new Fault('type', 'expected a Uint8Array, got a string; use fromHex or a TextEncoder');
    if (!isBytes(value)) throw wrongType('a Uint8Array', value);
    this.extent.put(writer, value, this.name);
  }

  /** Has `pass` write a record in place of the bytes. */
  embed(writer: Writer, record: Values, pass: Pass): void {
    const begun = this.extent.begin(writer);
    const { size, greedy } = writeEmbedded(writer, record, pass);
    // A record that ends by itself may be followed by a trailer.
    if (greedy || !this.extent.toEnd) this.extent.finish(writer, begun, size);
  }

  default(cursor: Cursor): Uint8Array {
    const size = Math.ceil(this.extent.length?.forDefault(cursor) ?? 0);
    if (cursor.counts || this.adapts()) cursor.spend(0, size, 'defaults');
    return new Uint8Array(size);
  }

  holds(value: unknown): boolean {
    return isBytes(value);
  }

  override normalize(input: unknown): unknown {
    if (!Array.isArray(input)) return asBytes(input) ?? input;
    const bytes = Uint8Array.from(input, (item) => (typeof item === 'number' ? item : 0));
    return input.every((item, index) => item === bytes[index]) ? bytes : input;
  }

  override accept(cursor: Cursor, input: unknown): unknown {
    return isRecord(input) ? adopt(cursor, input) : acceptLike(this, cursor, NO_BYTES, input);
  }

  override toJSON(cursor: Cursor, value: unknown): unknown {
    return isRecord(value) ? (value.toHex as () => string)() : super.toJSON(cursor, value);
  }

  override orderFor(record: Values): boolean {
    return ownOrder(record);
  }

  override adapts(): boolean {
    return this.extent.length?.callback !== undefined;
  }
}

/**
 * Raw bytes. Parsing gives a view of the input, unless told to `copy`. A record put there is written in their place.
 * @example \@bytes({ prefix: u16() }) data!: Uint8Array;
 */
export const bytes: SizedFactory<Uint8Array> = (options) =>
  fieldType('bytes', options, EXTENT_OPTIONS, (given) => {
    const size = Array.isArray(given.const) ? given.const.length : asBytes(given.const)?.length;
    return new BytesCodec(new Extent(withImpliedLength(given, size)));
  });

/** All the bytes up to the nearest limit, or else the end of the input. */
export const rest: ScalarFactory<Uint8Array> = scalarType(
  'rest',
  () => new BytesCodec(new Extent({ toEnd: true })),
);
