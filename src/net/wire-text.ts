// Text in messages, whose bytes may be more than the text: a NUL with leftovers after it, or no UTF-8.
import { wrongType } from '../errors/fault.js';
import { copyOf, NO_BYTES, sameBytes } from '../io/bytes.js';
import { type Code, js, type Module } from '../io/code.js';
import { toHex } from '../io/hex.js';
import { isPlainObject } from '../io/kinds.js';
import { type Encoding, encodingFor } from '../io/text.js';
import { reviveLike } from '../layout/json.js';
import { keep, kept, type Values } from '../notes/notes.js';
import type { ReadBody } from '../read/body.js';
import type { Reader } from '../read/reader.js';
import { Extent } from '../types/extent.js';
import { readRun, writeRun } from '../types/extent-code.js';
import { fieldType } from '../types/field-type.js';
import type { ExtentOptions, FieldType } from '../types/options.js';
import { StringCodec } from '../types/strings.js';
import type { Cursor } from '../walk/cursor.js';
import type { WriteBody } from '../write/body.js';
import type { Writer } from '../write/writer.js';
import type { ValueFormat } from './option-values.js';

/** Bytes that stand for a text, as JSON has them where no string can. */
interface Encoded {
  readonly $encoded: string;
}

export const asEncoded = (bytes: Uint8Array): Encoded => ({ $encoded: toHex(bytes) });

const isEncoded = (input: unknown): input is Encoded =>
  isPlainObject(input) && typeof input.$encoded === 'string';

/** A box, so that an edit that fails can put back what was in it. */
type Note = { odd?: { readonly text: string; readonly bytes: Uint8Array } };

const keyOf = (field: string): string => `bytes of ${field}`;

/** The bytes that a field's text came with, if they are odd and the text is unchanged. */
export function oddBytesOf(record: object, field: string, text: unknown = (record as Values)[field]) {
  const odd = kept<Note>(record, keyOf(field))?.odd;
  return odd && odd.text === text ? odd.bytes : undefined;
}

interface WireTextOptions extends Pick<ExtentOptions, 'prefix' | 'toEnd'> {
  /** Filled up with NULs. */
  length?: number;
  encoding?: 'latin1';
  endsAtNul?: boolean;
}

class WireTextCodec extends StringCodec {
  private readonly size: number | undefined;
  private readonly endsAtNul: boolean;

  constructor(
    private readonly field: string,
    { encoding, endsAtNul = false, ...extent }: WireTextOptions,
  ) {
    const filling = extent.length === undefined ? undefined : { pad: Uint8Array.of(0) };
    super('string', new Extent(extent), encodingFor(encoding ?? 'utf-8') as Encoding, !encoding, filling);
    this.size = extent.length;
    this.endsAtNul = endsAtNul;
    // Generated code would put a primitive into JSON as it is.
    Object.assign(this, { isPrimitive: false });
  }

  override textEnd(bytes: Uint8Array, start: number, end: number): number {
    let trimmed = end;
    if (!this.filling) return end;
    // Such a field is mostly empty, so four bytes go at a step.
    while (
      trimmed - 4 >= start &&
      (bytes[trimmed - 1] | bytes[trimmed - 2] | bytes[trimmed - 3] | bytes[trimmed - 4]) === 0
    )
      trimmed -= 4;
    while (trimmed > start && bytes[trimmed - 1] === 0) trimmed--;
    return trimmed;
  }

  /** The text in some bytes, and a copy of them if writing the text would give others. */
  private split(bytes: Uint8Array, start: number, end: number): string | Required<Note>['odd'] {
    const last = this.textEnd(bytes, start, end);
    let stop = this.endsAtNul ? start : last;
    while (stop < last && bytes[stop] !== 0) stop++;
    const text = this.encoding.decode(bytes, start, stop, this.replace) as string;
    if (stop === last && !text.includes('\ufffd')) return text;
    const own = copyOf(bytes, start, last);
    return stop === last && sameBytes(this.encode(text, undefined), own) ? text : { text, bytes: own };
  }

  readInto(record: object, bytes: Uint8Array, start: number, end: number): string {
    const found = this.split(bytes, start, end);
    if (typeof found === 'string') return found;
    keep(record, keyOf(this.field), { odd: found } satisfies Note);
    return found.text;
  }

  bytesOf(record: object, text: string): Uint8Array {
    const odd = oddBytesOf(record, this.field, text);
    if (!odd) return this.encode(text, this.size);
    const filled = new Uint8Array(Math.max(this.size ?? 0, odd.length));
    filled.set(odd);
    return filled;
  }

  override read(reader: Reader): string {
    const size = this.extent.openWhole(reader);
    const at = reader.take(size, this.name);
    const text = this.readInto(reader.frame.record, reader.window, at, at + size);
    this.extent.close(reader);
    return text;
  }

  override write(writer: Writer, value: unknown): void {
    if (typeof value !== 'string') throw wrongType('a string', value);
    this.extent.put(writer, this.bytesOf(writer.frame.record, value), this.name);
  }

  override takes(input: unknown): boolean {
    return typeof input === 'string' || isEncoded(input);
  }

  override accept(cursor: Cursor, input: unknown): unknown {
    let bytes: Uint8Array | undefined;
    if (isEncoded(input)) bytes = reviveLike(NO_BYTES, input.$encoded) as Uint8Array;
    else if (this.endsAtNul && typeof input === 'string' && input.includes('\0'))
      bytes = this.encoding.encode(input, this.replace);
    if (!bytes) return input;
    const found = this.split(bytes, 0, bytes.length);
    const { record } = cursor.frame;
    const note: Note = { ...kept<Note>(record, keyOf(this.field)) };
    keep(record, keyOf(this.field), note);
    cursor.store(note, 'odd', typeof found === 'string' ? undefined : found);
    return typeof found === 'string' ? found : found.text;
  }

  override jsonNeedsPlace(): boolean {
    return true;
  }

  override toJSON(cursor: Cursor, value: unknown): unknown {
    const odd = oddBytesOf(cursor.frame.record, this.field, value);
    return odd ? (this.encoding.decode(odd, 0, odd.length, false) ?? asEncoded(odd)) : value;
  }

  override compileRead(body: ReadBody): Code {
    return readRun(this.extent, body, (end) =>
      body.hold(js`${body.ref(this)}.readInto(${body.record()}, b, p, ${end})`),
    );
  }

  override compileWrite(body: WriteBody, value: Code): void {
    body.invalidIf(js`typeof ${value} !== 'string'`);
    writeRun(this.extent, body, body.hold(js`${body.ref(this)}.bytesOf(r, ${value})`));
  }

  override compileAccept(_module: Module, input: Code): Code {
    return js`(typeof ${input} === 'string' && !${input}.includes(${'\0'}) ? ${input} : undefined)`;
  }
}

/** As `string`, for the field of this name. Its odd bytes stay on the compiled path, and go into JSON. */
export const wireText = (field: string, options: WireTextOptions = {}): FieldType<string, never> =>
  fieldType('string', {}, [], () => new WireTextCodec(field, options));

/** Such text as the `value` of an option. */
export const textValue = (options?: WireTextOptions): ValueFormat => ({
  type: wireText('value', options),
  fits: () => true,
  fromBytes: asEncoded,
});
