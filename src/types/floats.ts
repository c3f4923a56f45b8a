// @f32() temperature!: number;

import { Fault, wrongType } from '../errors/fault.js';
import { type Code, js, type Module } from '../io/code.js';
import { getFloat, roundFloat, scratch, setFloat } from '../io/numbers.js';
import type { ReadBody } from '../read/body.js';
import type { Cursor } from '../walk/cursor.js';
import type { WriteBody } from '../write/body.js';
import type { Writer } from '../write/writer.js';
import { scalarType } from './field-type.js';
import { FixedCodec } from './fixed.js';
import { acceptLike } from './integer-values.js';
import type { ScalarFactory } from './options.js';

export class FloatCodec extends FixedCodec<number> {
  constructor(size: number) {
    super(`f${size * 8}`, size, true);
  }

  get(bytes: Uint8Array, at: number, little: boolean): number {
    return getFloat(bytes, at, this.size, little);
  }

  set(bytes: Uint8Array, at: number, little: boolean, value: unknown): void {
    if (typeof value !== 'number') throw wrongType('a number', value);
    if (this.overflows(value)) throw new Fault('range', `${value} is too large for ${this.name}`);
    setFloat(bytes, at, this.size, little, value);
  }

  override tryWrite(writer: Writer, value: unknown): boolean {
    const { order, pos } = writer;
    if (
      typeof order !== 'boolean' ||
      !Number.isInteger(pos) ||
      !Number.isFinite(value) ||
      this.overflows(value as number)
    )
      return false;
    const at = writer.reserve(this.size);
    setFloat(writer.bytes, at, this.size, order, value as number);
    return true;
  }

  private overflows(value: number): boolean {
    return this.size < 8 && Number.isFinite(value) && !Number.isFinite(roundFloat(value, this.size));
  }

  override isAmbiguous(value: unknown): boolean {
    return Number.isNaN(value);
  }

  holds(value: unknown): boolean {
    return typeof value === 'number';
  }

  /** The record gets the nearest value that the type holds, so it shows what will be written. */
  override normalize(input: unknown): unknown {
    return typeof input === 'number' && !this.overflows(input) ? roundFloat(input, this.size) : input;
  }

  override accept(cursor: Cursor, input: unknown): unknown {
    return acceptLike(this, cursor, 0, input);
  }

  override compileRead(body: ReadBody): Code {
    const { size } = this;
    if (size === 2 || body.layout.bitfieldSize !== undefined) return super.compileRead(body);
    const at = body.position;
    const value = body.hold(
      js`${body.intoScratch(size)}.${size === 4 ? js`getFloat32` : js`getFloat64`}(0, true)`,
    );
    body.declineIf(
      js`${value} !== ${value} && ${body.ref(this)}.isOdd(b, ${at}, ${body.little()}, ${value})`,
    );
    return value;
  }

  override compileWrite(body: WriteBody, value: Code): void {
    const { size } = this;
    if (size === 2 || body.layout.bitfieldSize !== undefined) {
      super.compileWrite(body, value);
      return;
    }
    const at = body.take(size);
    const stored = size === 4 ? js`Math.fround(${value})` : value;
    body.emit(js`if (typeof ${value} === 'number' && Number.isFinite(${stored})) {`);
    body.emit(js`${body.ref(scratch)}.${size === 4 ? js`setFloat32` : js`setFloat64`}(0, ${value}, true);`);
    body.putScratch(size, at);
    body.emit(js`} else {`);
    body.declineIfOdd(this);
    body.emit(js`${body.ref(this)}.set(b, p + ${at}, ${body.little()}, ${value}); }`);
  }

  override compileAccept(module: Module, input: Code): Code {
    return js`(typeof ${input} === 'number' ? ${this.size === 8 ? input : js`${module.ref(this)}.normalize(${input})`} : undefined)`;
  }
}

/** An IEEE 754 float of two bytes. */
export const f16: ScalarFactory<number, Float32Array> = scalarType('f16', () => new FloatCodec(2));
/** An IEEE 754 float of four bytes. */
export const f32: ScalarFactory<number, Float32Array> = scalarType('f32', () => new FloatCodec(4));
/** An IEEE 754 float of eight bytes. */
export const f64: ScalarFactory<number, Float64Array> = scalarType('f64', () => new FloatCodec(8));
