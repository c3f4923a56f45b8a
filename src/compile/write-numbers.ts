import { scratch } from '../io/numbers.js';
import type { IntegerRange } from '../struct/codec.js';
import type { FixedCodec } from '../types/fixed.js';
import type { FloatCodec } from '../types/floats.js';
import type { IntegerCodec } from '../types/integers.js';
import { type Code, js } from './code.js';
import { inWholeBytes } from './shared.js';
import type { WriteBody } from './write-body.js';

export function checkInteger(body: WriteBody, value: Code, range: IntegerRange): void {
  const [least, most] = range as readonly [number, number];
  const width = Math.log2(most - least + 1);
  let fits = js`Number.isInteger(${value}) && ${value} >= ${least} && ${value} <= ${most}`;
  if (least < 0 && width <= 32) fits = js`${value} << ${32 - width} >> ${32 - width} === ${value}`;
  else if (width <= 32)
    fits = width === 32 ? js`${value} >>> 0 === ${value}` : js`(${value} & ${most}) === ${value}`;
  body.giveUpIf(js`typeof ${value} !== 'number' || !(${fits})`);
}

export function writeFixed(codec: FixedCodec, body: WriteBody, value: Code): void {
  inWholeBytes(body);
  const at = body.take(codec.size);
  if (codec.isAmbiguous) body.giveUpIfOdd(codec);
  body.emit(
    js`${body.ref(codec)}.set(b, p + ${at}, ${codec.ordered ? body.little() : js`false`}, ${value});`,
  );
}

/** Writes the low `size` bytes of a number at offset `at`, in the byte order in force. */
function scatterBytes(body: WriteBody, size: number, at: (little: boolean) => number, value: Code): void {
  const inOrder = (little: boolean): void => body.scatter(body.pieces(at(little), size * 8, little), value);
  const isKnown = size === 1 || typeof body.order === 'boolean';
  if (!isKnown) body.emit(js`if (${body.little()}) {`);
  inOrder(body.order !== false);
  if (isKnown) return;
  body.emit(js`} else {`);
  inOrder(false);
  body.emit(js`}`);
}

/** Writes the 4 or 8 little-endian bytes of the scratch view. */
function storeScratch(body: WriteBody, size: number, at: number): void {
  // Both are taken out first, as a byte order function may use the view too.
  const words = (size === 4 ? [0] : [0, 4]).map((low) =>
    body.hold(js`${body.ref(scratch)}.getInt32(${low}, true)`),
  );
  for (const [index, word] of words.entries())
    scatterBytes(body, 4, (little) => at + (little ? index * 4 : size - 4 - index * 4), word);
}

export function writeInteger(codec: IntegerCodec, body: WriteBody, value: Code): void {
  const { size, signed } = codec;
  const at = body.take(size);
  if (size < 8) {
    checkInteger(body, value, codec.range());
    scatterBytes(body, size, () => at, value);
    return;
  }
  body.giveUpIf(
    js`typeof ${value} !== 'bigint' || BigInt.${signed ? js`asIntN` : js`asUintN`}(64, ${value}) !== ${value}`,
  );
  body.emit(js`${body.ref(scratch)}.setBigUint64(0, ${value}, true);`);
  storeScratch(body, size, at);
}

export function writeFloat(codec: FloatCodec, body: WriteBody, value: Code): void {
  const { size } = codec;
  if (size === 2 || body.layout.bitfieldSize !== undefined) {
    writeFixed(codec, body, value);
    return;
  }
  const at = body.take(size);
  const stored = size === 4 ? js`Math.fround(${value})` : value;
  body.emit(js`if (typeof ${value} === 'number' && Number.isFinite(${stored})) {`);
  body.emit(js`${body.ref(scratch)}.${size === 4 ? js`setFloat32` : js`setFloat64`}(0, ${value}, true);`);
  storeScratch(body, size, at);
  body.emit(js`} else {`);
  body.giveUpIfOdd(codec);
  body.emit(js`${body.ref(codec)}.set(b, p + ${at}, ${body.little()}, ${value}); }`);
}

export function writeBits(width: number, body: WriteBody, value: Code): void {
  body.scatter(body.pieces(body.take(width / 8), width, body.layout.lsb), value);
}
