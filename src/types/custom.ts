// const pascal = defineType({ name: 'pascal', read(input) { ... }, write(output, value) { ... }, default: '' });
import { asBytes, type BytesLike, copyOf, sameBytes } from '../io/bytes.js';
import { fromHex, toHex } from '../io/hex.js';
import { fixedMeasure, type Measure, wholeBytes } from '../struct/codec.js';
import { checkOptionNames, Fault, Mistake, wrongType } from '../struct/fault.js';
import type { Scope } from '../struct/scope.js';
import { copyValue, same } from '../struct/values.js';
import type { Cursor } from '../walk/cursor.js';
import { Reader } from '../walk/reader.js';
import { scratchWriter, type Writer } from '../walk/writer.js';
import { codecOf, scalarType } from './field-type.js';
import type { ScalarFactory, Typed } from './options.js';
import { UserValueCodec } from './user-values.js';

/** What both directions of a custom type see. */
export interface TypeCursor {
  /** The record that the field is in. */
  readonly record: unknown;
  readonly scope: Scope;
  /** Whether the byte order in force is little-endian. */
  readonly littleEndian: boolean;
  /** Refuses the bytes or the value. The error gets the field's path and offset. */
  fail(message: string, code?: 'check' | 'range' | 'encoding'): never;
}

/** Where a custom type reads from. Reading past the end fails, or in a stream waits and starts the value again. */
export interface TypeInput extends TypeCursor {
  /** The next byte. */
  byte(): number;
  /** The next bytes. */
  bytes(count: number): Uint8Array;
  /** A value of a built-in type, such as `u16()`. Make that type once, outside `read`. */
  read<Value>(type: Typed<Value>): Value;
}

/** Where a custom type writes to. */
export interface TypeOutput extends TypeCursor {
  byte(value: number): void;
  bytes(value: BytesLike): void;
  write<Value>(type: Typed<Value>, value: Value): void;
}

/** A field type of your own; see `defineType`. */
export interface TypeContract<Value> {
  /** Shown in tables and errors. */
  name: string;
  read(input: TypeInput): Value;
  write(output: TypeOutput, value: Value): void;
  /** The value when `create` is given none. */
  default: Value | (() => Value);
  /** Its size in bytes, if that never changes. */
  size?: number;
}

class Access<Inner extends Cursor> implements TypeCursor {
  constructor(protected readonly cursor: Inner) {}

  get record(): unknown {
    this.cursor.called = true;
    return this.cursor.frame.record;
  }

  get scope(): Scope {
    return this.cursor.scope;
  }

  get littleEndian(): boolean {
    return this.cursor.little;
  }

  fail(message: string, code: Fault['code'] = 'check'): never {
    throw new Fault(code, message);
  }
}

class Input extends Access<Reader> implements TypeInput {
  constructor(
    reader: Reader,
    private readonly name: string,
  ) {
    super(reader);
  }

  byte(): number {
    const at = this.cursor.take(1, this.name);
    return this.cursor.window[at];
  }

  bytes(count: number): Uint8Array {
    if (!Number.isInteger(count) || count < 0) this.fail(`cannot read ${count} bytes`, 'range');
    return this.cursor.takeBytes(count, this.name);
  }

  read<Value>(type: Typed<Value>): Value {
    return codecOf(type).read(this.cursor) as Value;
  }
}

class Output extends Access<Writer> implements TypeOutput {
  byte(value: number): void {
    if (value !== (value & 0xff)) this.fail(`${value} does not fit in a byte`, 'range');
    this.bytes(Uint8Array.of(value));
  }

  bytes(value: BytesLike): void {
    const bytes = asBytes(value);
    if (!bytes) throw wrongType('bytes to write', value);
    this.cursor.putBytes(bytes, 'a custom type');
  }

  write<Value>(type: Typed<Value>, value: Value): void {
    codecOf(type).write(this.cursor, value);
  }
}

/** The bytes that were read, where `write` makes others of the same value. */
interface OddSpelling {
  readonly usual: Uint8Array | undefined;
  readonly bytes: Uint8Array;
}

export class CustomCodec extends UserValueCodec {
  readonly name: string;

  constructor(private readonly contract: TypeContract<unknown>) {
    super();
    checkOptionNames(contract, ['name', 'read', 'write', 'default', 'size'], 'defineType');
    if (
      typeof contract.read !== 'function' ||
      typeof contract.write !== 'function' ||
      contract.default === undefined
    ) {
      throw new Mistake('defineType needs a name, read, write and default');
    }
    this.name = String(contract.name);
  }

  /** The bytes that `write` makes of a value at this place. */
  private spell(cursor: Cursor, value: unknown, offset: number): Uint8Array {
    const writer = scratchWriter(cursor);
    writer.origin = offset;
    // The parts of an odd spelling must not be found again, or it would look usual.
    writer.ignoresKept = true;
    this.contract.write(new Output(writer), value);
    if (writer.fault) throw writer.fault.fault;
    cursor.called ||= writer.called;
    if (writer.pos % 1 !== 0 || writer.pos !== (this.contract.size ?? writer.pos)) {
      throw new Fault(
        'length',
        `${this.name} wrote ${writer.pos} bytes, not ${this.contract.size ?? 'a whole number'}`,
      );
    }
    return copyOf(writer.bytes, 0, writer.pos);
  }

  read(reader: Reader): unknown {
    const { pos, offset } = reader;
    const value = reader.hidden(() => this.contract.read(new Input(reader, this.name)));
    const size = reader.pos - pos;
    if (size % 1 !== 0 || size !== (this.contract.size ?? size)) {
      throw new Fault(
        'range',
        `${this.name} read ${size} bytes, not ${this.contract.size ?? 'a whole number'}`,
      );
    }
    reader.pos = pos;
    const bytes = reader.takeRun(size);
    const usual = reader.attempt(() => this.spell(reader, value, offset));
    if (!usual || !sameBytes(usual, bytes)) reader.keep(this, { usual, bytes } satisfies OddSpelling);
    return value;
  }

  write(writer: Writer, value: unknown): void {
    const odd = writer.kept<OddSpelling>(this);
    // A value that was read but that `write` refuses can still be written back while it is unchanged.
    const readOnly = odd && !odd.usual && same(this.parse(writer, odd.bytes), value);
    const bytes = readOnly ? odd.bytes : this.spell(writer, value, writer.offset);
    writer.putBytes(odd?.usual && sameBytes(odd.usual, bytes) ? odd.bytes : bytes, this.name);
  }

  private parse({ frame, list, order, context }: Cursor, bytes: Uint8Array): unknown {
    const reader = Object.assign(new Reader(bytes), { frame, slot: frame, top: frame, list, order, context });
    return this.contract.read(new Input(reader, this.name));
  }

  default(): unknown {
    const given = this.contract.default;
    return typeof given === 'function' ? given() : copyValue(given);
  }

  protected toEncodedJSON(cursor: Cursor, value: unknown): unknown {
    return toHex(this.spell(cursor, value, 0));
  }

  protected fromEncodedJSON(cursor: Cursor, json: unknown): unknown {
    return this.parse(cursor, fromHex(String(json)));
  }

  measure(): Measure {
    return this.contract.size === undefined ? wholeBytes(0) : fixedMeasure(this.contract.size);
  }
}

/**
 * Makes a field type of whole bytes from a reader and a writer. The result is used like `u16`: call it,
 * with any of the common options.
 * @example
 * const bcd = defineType({
 *   name: 'bcd',
 *   read: (input) => Number(input.byte().toString(16)),
 *   write: (output, value) => output.byte(Number.parseInt(String(value), 16)),
 *   default: 0,
 * });
 */
export function defineType<Value>(contract: TypeContract<Value>): ScalarFactory<Value> {
  return scalarType(String(contract?.name), () => new CustomCodec(contract as TypeContract<unknown>));
}
