// @u16() port!: number;
import { type Code, js, type Module } from '../io/code.js';
import { getBigInt, scratch, setBigInt } from '../io/numbers.js';
import type { IntegerRange } from '../layout/codec.js';
import type { ReadBody } from '../read/body.js';
import type { Cursor } from '../walk/cursor.js';
import type { WriteBody } from '../write/body.js';
import type { Writer } from '../write/writer.js';
import { scalarType } from './field-type.js';
import { FixedCodec } from './fixed.js';
import {
  acceptInteger,
  acceptLike,
  checkInteger,
  fitsNumber,
  normalizeInteger,
  rangeOf,
} from './integer-values.js';
import type { ScalarFactory } from './options.js';

class IntegerCodec extends FixedCodec<number | bigint> {
  private readonly limits: IntegerRange;

  constructor(
    size: number,
    readonly signed: boolean,
  ) {
    super(`${signed ? 'i' : 'u'}${size * 8}`, size, size > 1);
    this.limits = rangeOf(size * 8, signed);
  }

  get(bytes: Uint8Array, at: number, little: boolean): number | bigint {
    const { size, signed } = this;
    if (size === 8) return getBigInt(bytes, at, signed, little);
    let value = 0;
    for (let index = 0; index < size; index++)
      value = (value << 8) | bytes[at + (little ? size - 1 - index : index)];
    const unused = 32 - size * 8;
    return signed ? (value << unused) >> unused : value >>> 0;
  }

  set(bytes: Uint8Array, at: number, little: boolean, value: unknown): void {
    checkInteger(this.name, this.limits, value);
    if (this.size === 8) setBigInt(bytes, at, little, value as bigint);
    else this.setNumber(bytes, at, little, value as number);
  }

  private setNumber(bytes: Uint8Array, at: number, little: boolean, value: number): void {
    const { size } = this;
    for (let index = 0; index < size; index++)
      bytes[at + (little ? index : size - 1 - index)] = value >> (index * 8);
  }

  override tryWrite(writer: Writer, value: unknown): boolean {
    const { order, pos } = writer;
    if (typeof order !== 'boolean' || !Number.isInteger(pos) || !fitsNumber(this.limits, value)) return false;
    const at = writer.reserve(this.size);
    this.setNumber(writer.bytes, at, order, value);
    return true;
  }

  override default(): unknown {
    return this.size === 8 ? 0n : 0;
  }

  holds(value: unknown): boolean {
    return typeof value === typeof this.limits[0];
  }

  override normalize(input: unknown): unknown {
    return normalizeInteger(this.limits, input);
  }

  override accept(cursor: Cursor, input: unknown): unknown {
    return acceptLike(this, cursor, this.limits[0], input);
  }

  override range(): IntegerRange {
    return this.limits;
  }

  override compileRead(body: ReadBody): Code {
    const { size, signed } = this;
    if (size === 8)
      return body.hold(js`${body.intoScratch(size)}.${signed ? js`getBigInt64` : js`getBigUint64`}(0, true)`);
    const at = body.take(size);
    const value = body.unsigned(size, () => at);
    return signed ? body.signed(value, size * 8) : body.hold(value);
  }

  override compileWrite(body: WriteBody, value: Code): void {
    const { size, signed } = this;
    const at = body.take(size);
    if (size < 8) {
      body.checkInteger(value, this.limits);
      body.putInteger(size, () => at, value);
      return;
    }
    if (body.source === 'values')
      body.emit(js`if (Number.isSafeInteger(${value})) ${value} = BigInt(${value});`);
    body.invalidIf(
      js`typeof ${value} !== 'bigint' || BigInt.${signed ? js`asIntN` : js`asUintN`}(64, ${value}) !== ${value}`,
    );
    body.emit(js`${body.ref(scratch)}.setBigUint64(0, ${value}, true);`);
    body.putScratch(size, at);
  }

  override compileAccept(_module: Module, input: Code): Code {
    return acceptInteger(this.limits, input);
  }
}

function integer<Value, Packed>(size: number, signed: boolean): ScalarFactory<Value, Packed> {
  return scalarType(`${signed ? 'i' : 'u'}${size * 8}`, () => new IntegerCodec(size, signed));
}

/** An unsigned integer of one byte. */
export const u8: ScalarFactory<number, Uint8Array> = integer(1, false);
/** An unsigned integer of two bytes, big-endian unless told. */
export const u16: ScalarFactory<number, Uint16Array> = integer(2, false);
/** An unsigned integer of three bytes, big-endian unless told. */
export const u24: ScalarFactory<number, Uint32Array> = integer(3, false);
/** An unsigned integer of four bytes, big-endian unless told. */
export const u32: ScalarFactory<number, Uint32Array> = integer(4, false);
/** An unsigned integer of eight bytes, as a bigint, big-endian unless told. */
export const u64: ScalarFactory<bigint, BigUint64Array> = integer(8, false);
/** A two's complement integer of one byte. */
export const i8: ScalarFactory<number, Int8Array> = integer(1, true);
/** A two's complement integer of two bytes, big-endian unless told. */
export const i16: ScalarFactory<number, Int16Array> = integer(2, true);
/** A two's complement integer of three bytes, big-endian unless told. */
export const i24: ScalarFactory<number, Int32Array> = integer(3, true);
/** A two's complement integer of four bytes, big-endian unless told. */
export const i32: ScalarFactory<number, Int32Array> = integer(4, true);
/** A two's complement integer of eight bytes, as a bigint, big-endian unless told. */
export const i64: ScalarFactory<bigint, BigInt64Array> = integer(8, true);
