import { scratch } from '../io/numbers.js';
import type { FixedCodec } from '../types/fixed.js';
import type { FloatCodec } from '../types/floats.js';
import type { IntegerCodec } from '../types/integers.js';
import { type Code, js } from './code.js';
import type { ReadBody } from './read-body.js';
import { inWholeBytes } from './shared.js';

export function signExtend(bits: Code, width: number, body: ReadBody): Code {
  if (width <= 32) return body.hold(js`${bits} << ${32 - width} >> ${32 - width}`);
  const value = body.hold(bits);
  return body.hold(js`${value} >= ${2 ** (width - 1)} ? ${value} - ${2 ** width} : ${value}`);
}

export function readFixed(codec: FixedCodec, body: ReadBody): Code {
  inWholeBytes(body);
  const at = js`p + ${body.take(codec.size)}`;
  const little = codec.ordered ? body.little() : js`false`;
  const self = body.ref(codec);
  const value = body.hold(js`${self}.get(b, ${at}, ${little})`);
  if (codec.isAmbiguous)
    body.giveUpIf(js`${self}.isAmbiguous(${value}) && ${self}.isOdd(b, ${at}, ${little}, ${value})`);
  return value;
}

/** An expression for `size` bytes at offset `at`, as an unsigned number in the byte order in force. */
function unsigned(body: ReadBody, size: number, at: (little: boolean) => number): Code {
  const inOrder = (little: boolean): Code => body.assemble(body.pieces(at(little), size * 8, little));
  if (size === 1 || typeof body.order === 'boolean') return inOrder(body.order === true);
  return js`(${body.little()} ? ${inOrder(true)} : ${inOrder(false)})`;
}

/** Loads 4 or 8 bytes into the scratch view, little-endian. */
function loadScratch(body: ReadBody, size: number): Code {
  const at = body.take(size);
  for (let low = 0; low < size; low += 4) {
    const word = unsigned(body, 4, (little) => at + (little ? low : size - 4 - low));
    body.emit(js`${body.ref(scratch)}.setUint32(${low}, ${word}, true);`);
  }
  return body.ref(scratch);
}

export function readInteger({ size, signed }: IntegerCodec, body: ReadBody): Code {
  if (size === 8)
    return body.hold(js`${loadScratch(body, size)}.${signed ? js`getBigInt64` : js`getBigUint64`}(0, true)`);
  const at = body.take(size);
  const value = unsigned(body, size, () => at);
  return signed ? signExtend(value, size * 8, body) : body.hold(value);
}

export function readFloat(codec: FloatCodec, body: ReadBody): Code {
  const { size } = codec;
  if (size === 2 || body.layout.bitfieldSize !== undefined) return readFixed(codec, body);
  const at = body.position;
  const value = body.hold(
    js`${loadScratch(body, size)}.${size === 4 ? js`getFloat32` : js`getFloat64`}(0, true)`,
  );
  body.giveUpIf(js`${value} !== ${value} && ${body.ref(codec)}.isOdd(b, ${at}, ${body.little()}, ${value})`);
  return value;
}

export function readBits(width: number, body: ReadBody): Code {
  return body.assemble(body.pieces(body.take(width / 8), width, body.layout.lsb));
}
