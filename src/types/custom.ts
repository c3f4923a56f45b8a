// const pascal = defineType({ name: 'pascal', read(input) { ... }, write(output, value) { ... }, default: '' });

import type { Ancestry } from '../compile/ancestry.js';
import type { Body } from '../compile/body.js';
import { checkOptionNames, Fault, Mistake } from '../errors/fault.js';
import { sameBytes } from '../io/bytes.js';
import { asIndex, type Code, js, type Module } from '../io/code.js';
import { fromHex, toHex } from '../io/hex.js';
import { fixedMeasure, type Measure, wholeBytes } from '../layout/codec.js';
import { keep, kept } from '../notes/notes.js';
import { Pin } from '../notes/pin.js';
import type { ReadBody } from '../read/body.js';
import { Reader } from '../read/reader.js';
import type { Cursor } from '../walk/cursor.js';
import { copyValue, same } from '../walk/values.js';
import type { WriteBody } from '../write/body.js';
import { tryOut } from '../write/spare-writer.js';
import { copyWritten } from '../write/write.js';
import type { Writer } from '../write/writer.js';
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
  readonly keeps: boolean;
  override readonly ordered = true;
  override readonly setsOwnSize = true;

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
    this.keeps = Boolean(contract.keeps);
  }

  /** Hands `use` a writer that has the bytes which `write` makes of a value at this place. */
  private spelt<Result>(
    cursor: Cursor,
    value: unknown,
    offset: number,
    use: (writer: Writer) => Result,
    ancestry?: Ancestry,
  ): Result {
    return tryOut(cursor, offset, (writer) => {
      // The parts of an odd spelling must not be found again, or it would look usual.
      writer.ignoresKept = true;
      this.put(writer, value, ancestry);
      if (writer.fault) throw writer.fault.fault;
      cursor.called ||= writer.called;
      return use(writer);
    });
  }

  private spell(cursor: Cursor, value: unknown, offset: number): Uint8Array {
    return this.spelt(cursor, value, offset, copyWritten);
  }

  /** Whether writing the value would give the bytes that it was just read from, at `start`. */
  isUsual(reader: Reader, value: unknown, start: number, ancestry: Ancestry | undefined): boolean {
    const isSame = ({ bytes, pos }: Writer): boolean => {
      for (let index = 0; index < pos; index++)
        if (bytes[index] !== reader.bytes[start + index]) return false;
      return pos === reader.pos - start;
    };
    return this.spelt(reader, value, reader.origin + start, isSame, ancestry);
  }

  private put(writer: Writer, value: unknown, ancestry?: Ancestry): void {
    const { pos } = writer;
    const output = new Output(writer, this, ancestry);
    if (this.everKept && this.keeps) output.odd = writer.kept(this);
    if (ancestry) this.contract.write(output, value);
    else writer.hidden(() => this.contract.write(output, value));
    this.checkSize(writer.pos - pos, 'wrote', 'length');
  }

  checkSize(size: number, verb: string, code: Fault['code']): void {
    if (size >= 0 && Number.isInteger(size) && size === (this.contract.size ?? size)) return;
    throw new Fault(
      code,
      `${this.name} ${verb} ${size} bytes, not ${this.contract.size ?? 'a whole number'}`,
    );
  }

  read(reader: Reader): unknown {
    const { pos, offset } = reader;
    const input = new Input(reader, this);
    const value = reader.hidden(() => this.contract.read(input));
    const size = reader.pos - pos;
    this.checkSize(size, 'read', 'range');
    if (input.toKeep && this.keeps) reader.keep(this, input.toKeep.data);
    if (this.keeps) return value;
    reader.pos = pos;
    const bytes = reader.takeRun(size);
    const usual = reader.attempt(() => this.spell(reader, value, offset));
    if (!usual || !sameBytes(usual, bytes)) reader.keep(this, { usual, bytes } satisfies OddSpelling);
    return value;
  }

  write(writer: Writer, value: unknown): void {
    if (this.keeps) {
      this.put(writer, value);
      return;
    }
    // Its functions get another writer, which could not bring the record up to date for them.
    writer.startStoring();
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

  override isSelfContained(): boolean {
    return false;
  }

  override hasFixedDefault(): boolean {
    return Object(this.contract.default) !== this.contract.default;
  }

  override compiles(body: Body): boolean {
    return body.phase === 0 && typeof body.order === 'boolean' && body.layout.bitfieldSize === undefined;
  }

  override compileRead(body: ReadBody): Code {
    const { ancestry, hasCursor } = body.unit;
    const self = body.ref(this);
    body.align();
    body.emit(js`${hasCursor ? body.locate(js`p`) : js`c.pos = p; c.end = e`}; c.order = ${body.little()};`);
    const input = body.hold(js`new ${body.ref(Input)}(c, ${self}, ${ancestry})`);
    const value = body.hold(js`${body.ref(this.contract)}.read(${input})`);
    body.emit(js`${self}.checkSize(c.pos - p, 'read', 'range');`);
    if (this.keeps) {
      const keeping = js`${body.ref(keep)}(${body.record()}, ${body.keptKey(this)}, ${input}.toKeep.data)`;
      body.emit(js`if (${input}.toKeep !== undefined) { ${self}.everKept = true; ${keeping}; }`);
    } else body.declineIf(js`!${self}.isUsual(c, ${value}, p, ${ancestry})`);
    body.emit(js`p = ${asIndex(js`c.pos`)};`);
    return value;
  }

  override compileWrite(body: WriteBody, value: Code): void {
    const self = body.ref(this);
    if (body.unit.hasCursor && !this.keeps) {
      body.delegate(this, js`${self}.write(c, ${value}); b = c.bytes;`);
      return;
    }
    body.align();
    if (!this.keeps) body.declineIfOdd(this);
    const output = body.hold(js`new ${body.ref(Output)}(c, ${self}, ${body.unit.ancestry})`);
    body.emit(js`c.pos = p; c.order = ${body.little()};
      if (${self}.everKept && ${body.isNoted}) ${output}.odd = ${body.ref(kept)}(r, ${body.keptKey(this)});
      ${body.ref(this.contract)}.write(${output}, ${value});
      ${self}.checkSize(c.pos - p, 'wrote', 'length');
      p = ${asIndex(js`c.pos`)}; b = c.bytes;`);
  }

  override compileAccept(module: Module, input: Code): Code {
    const self = module.ref(this);
    return js`(${self}.holds(${input}) && !(${input} instanceof ${module.ref(Pin)}) ? ${self}.normalize(${input}) : undefined)`;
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
