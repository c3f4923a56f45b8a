// const pascal = defineType({ name: 'pascal', read(input) { ... }, write(output, value) { ... }, default: '' });
import { copyOf, sameBytes } from '../io/bytes.js';
import { fromHex, toHex } from '../io/hex.js';
import { fixedMeasure, type Measure, wholeBytes } from '../struct/codec.js';
import { checkOptionNames, Fault, Mistake } from '../struct/fault.js';
import { copyValue, same } from '../struct/values.js';
import type { Cursor } from '../walk/cursor.js';
import { Reader } from '../walk/reader.js';
import { scratchWriter, type Writer } from '../walk/writer.js';
import { Input, Output, type TypeInput, type TypeOutput } from './custom-access.js';
import { scalarType } from './field-type.js';
import type { ScalarFactory } from './options.js';
import { UserValueCodec } from './user-values.js';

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
  /** Gives the usual spelling of a value that `create` or `assign` was given. */
  normalize?(input: Value): Value;
  /**
   * Says that the type gives back unusual bytes by itself, with `keep` and `kept`. Otherwise each value is
   * written again while reading, to find out whether its bytes have to be kept.
   */
  keeps?: boolean;
}

/** The bytes that were read, where `write` makes others of the same value. */
interface OddSpelling {
  readonly usual: Uint8Array | undefined;
  readonly bytes: Uint8Array;
}

export class CustomCodec extends UserValueCodec {
  readonly name: string;

  constructor(readonly contract: TypeContract<unknown>) {
    super();
    checkOptionNames(
      contract,
      ['name', 'read', 'write', 'default', 'size', 'normalize', 'keeps'],
      'defineType',
    );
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
    this.put(writer, value);
    if (writer.fault) throw writer.fault.fault;
    cursor.called ||= writer.called;
    return copyOf(writer.bytes, 0, writer.pos);
  }

  private put(writer: Writer, value: unknown): void {
    const { pos } = writer;
    writer.hidden(() => this.contract.write(new Output(writer, this), value));
    this.checkSize(writer.pos - pos, 'wrote', 'length');
  }

  private checkSize(size: number, verb: string, code: Fault['code']): void {
    if (size >= 0 && Number.isInteger(size) && size === (this.contract.size ?? size)) return;
    throw new Fault(
      code,
      `${this.name} ${verb} ${size} bytes, not ${this.contract.size ?? 'a whole number'}`,
    );
  }

  read(reader: Reader): unknown {
    const { pos, offset } = reader;
    const value = reader.hidden(() => this.contract.read(new Input(reader, this)));
    const size = reader.pos - pos;
    this.checkSize(size, 'read', 'range');
    if (this.contract.keeps) return value;
    reader.pos = pos;
    const bytes = reader.takeRun(size);
    const usual = reader.attempt(() => this.spell(reader, value, offset));
    if (!usual || !sameBytes(usual, bytes)) reader.keep(this, { usual, bytes } satisfies OddSpelling);
    return value;
  }

  write(writer: Writer, value: unknown): void {
    if (this.contract.keeps) {
      this.put(writer, value);
      return;
    }
    const odd = writer.kept<OddSpelling>(this);
    // A value that was read but that `write` refuses can still be written back while it is unchanged.
    const readOnly = odd && !odd.usual && same(this.parse(writer, odd.bytes), value);
    const bytes = readOnly ? odd.bytes : this.spell(writer, value, writer.offset);
    writer.putBytes(odd?.usual && sameBytes(odd.usual, bytes) ? odd.bytes : bytes, this.name);
  }

  private parse({ frame, list, order, context }: Cursor, bytes: Uint8Array): unknown {
    const reader = Object.assign(new Reader(bytes), { frame, slot: frame, top: frame, list, order, context });
    return this.contract.read(new Input(reader, this));
  }

  override normalize(input: unknown): unknown {
    return this.contract.normalize && this.holds(input) ? this.contract.normalize(input) : input;
  }

  override accept(cursor: Cursor, input: unknown): unknown {
    return this.normalize(super.accept(cursor, input));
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
