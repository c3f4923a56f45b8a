// Random values of the types that hold no other types.
import { roundFloat } from '../io/numbers.js';
import type { Encoding } from '../io/text.js';
import type { Codec } from '../layout/codec.js';
import type { FloatCodec } from '../types/floats.js';
import { floatEdges, integerEdges, usualRange } from './boundaries.js';
import type { Random } from './random.js';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCXYZ0123456789'];
const WIDER_LETTERS = [...'éßж€あ😀'];

/** The number as a value of an integer type; `undefined` if it is none. */
export function asInteger(codec: Codec, number: unknown): unknown {
  const [least, most] = usualRange(codec);
  const whole = Number.isInteger(number) || typeof number === 'bigint';
  return whole && (number as number) >= least && (number as number) <= most
    ? codec.normalize(BigInt(number as number))
    : undefined;
}

export function randomInteger(codec: Codec, random: Random, small: boolean): unknown {
  if (small || random.oneIn(4))
    return asInteger(codec, random.below(random.pick([2, 8, 32]))) ?? codec.normalize(0);
  if (random.oneIn(4)) return random.pick(integerEdges(codec));
  const [least, most] = usualRange(codec);
  const count = most - least + 1n;
  const bytes = random.bytes(count.toString(16).length);
  return codec.normalize(least + (bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n) % count));
}

/** Finite, so that it compares equal to itself and JSON can spell it. */
export function randomFloat(codec: FloatCodec, random: Random): number {
  if (random.oneIn(6)) return random.pick(floatEdges(codec).filter((edge) => edge && Number.isFinite(edge)));
  const magnitude = (random.below(2 ** 32) / 2 ** 32) * 10 ** random.below(5);
  return roundFloat(random.oneIn(2) ? magnitude : -magnitude, codec.size) || 0;
}

/** Text of `size` bytes, or as near below that as the encoding allows. */
export function randomText(encoding: Encoding, random: Random, size: number): string {
  const sizeOf = (letter: string): number => encoding.encode(letter, false)?.length ?? Infinity;
  let text = '';
  for (let left = size; left >= encoding.unit; ) {
    const wide = random.oneIn(8) ? random.pick(WIDER_LETTERS) : undefined;
    const letter = wide && sizeOf(wide) <= left ? wide : random.pick(LETTERS);
    text += letter;
    left -= sizeOf(letter);
  }
  return text;
}

/** Input for a type that only its own `read` understands: noise, or counted words as most such types have. */
export function plausibleBytes(random: Random, size: number): Uint8Array {
  const bytes = random.bytes(size);
  const style = random.below(4);
  if (style === 0) return bytes;
  if (style === 1) return bytes.map((byte) => 0x30 + (byte % 10));
  for (let at = 0; at < size; ) {
    const length = random.oneIn(4) ? 0 : 1 + random.below(6);
    bytes[at++] = length;
    for (const end = at + length; at < end; at++) bytes[at] = 0x61 + (bytes[at] % 26);
  }
  return bytes;
}
