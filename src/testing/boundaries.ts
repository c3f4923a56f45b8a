// The values at which decoders go wrong.
import { isList } from '../io/kinds.js';
import { roundFloat } from '../io/numbers.js';
import type { Codec } from '../layout/codec.js';
import { AddressCodec } from '../types/addresses.js';
import { ArrayCodec } from '../types/array-codec.js';
import { BytesCodec } from '../types/bytes.js';
import { CustomCodec } from '../types/custom.js';
import { FloatCodec } from '../types/floats.js';
import { StringCodec } from '../types/strings.js';
import { VarintCodec } from '../types/varints.js';

const LARGEST_FLOAT: Record<number, number> = { 2: 65504, 4: 3.4028234663852886e38, 8: Number.MAX_VALUE };
const SMALLEST_FLOAT: Record<number, number> = { 2: 2 ** -24, 4: 2 ** -149, 8: Number.MIN_VALUE };

/** An integer type's range. That of a varint is cut to 64 bits, where other programs stop. */
export function usualRange(codec: Codec): [least: bigint, most: bigint] {
  const [least, most] = (codec.range() ?? [0, 0]).map(BigInt);
  if (!(codec instanceof VarintCodec && codec.big)) return [least, most];
  return codec.signed ? [-(2n ** 63n), 2n ** 63n - 1n] : [0n, 2n ** 64n - 1n];
}

export function integerEdges(codec: Codec, around?: bigint): unknown[] {
  const [least, most] = usualRange(codec);
  const edges = [least, -1n, 0n, 1n, most - 1n, most];
  edges.push(...(least < 0n ? [least + 1n] : [most / 2n, most / 2n + 1n]));
  if (codec instanceof VarintCodec) edges.push(...(codec.signed ? [-65n, -64n, 63n, 64n] : [127n, 128n]));
  if (around !== undefined) edges.push(around - 1n, around + 1n);
  return [...new Set(edges)]
    .filter((edge) => edge >= least && edge <= most)
    .map((edge) => codec.normalize(edge));
}

export function floatEdges({ size }: FloatCodec): number[] {
  const largest = LARGEST_FLOAT[size];
  return [0, -0, SMALLEST_FLOAT[size], largest, -largest, Infinity, -Infinity, Number.NaN].map((edge) =>
    roundFloat(edge, size),
  );
}

/** Sizes in bytes for text or bytes. Those that the extent cannot hold are refused by writing. */
function sizeEdges({ extent }: StringCodec | BytesCodec, unit: number): number[] {
  const most = extent.length?.fixed ?? extent.most;
  return most === Infinity ? [0, 256 - unit, 256] : [0, most - unit, most].filter((size) => size >= 0);
}

/** A custom type does not tell its range, so these are guesses. Those that it refuses are left out. */
function customEdges(value: unknown): unknown[] {
  if (typeof value === 'string') return ['', 'A'.repeat(63), 'A'.repeat(255)];
  if (typeof value === 'number') return [-1, 0, value - 1, value + 1, 0xff, 0xffff, 0xffffffff];
  return typeof value === 'bigint' ? [-1n, 0n, value - 1n, value + 1n, 2n ** 64n - 1n] : [];
}

/** What to write in place of a value. Empty for a type that only holds other types. */
export function boundariesOf(codec: Codec, value: unknown): unknown[] {
  if (typeof value === 'boolean' && codec.parts().length === 0) return [!value];
  if (codec.range()) return integerEdges(codec, BigInt(value as number));
  if (codec instanceof FloatCodec) return floatEdges(codec);
  if (codec instanceof ArrayCodec) return [[]];
  if (codec instanceof CustomCodec) return [...new Set([codec.default(), ...customEdges(value)])];
  if (codec instanceof AddressCodec)
    return [0, 0xff].map((byte) => codec.get(new Uint8Array(codec.size).fill(byte), 0));
  if (codec instanceof StringCodec) {
    const { unit } = codec.encoding;
    return sizeEdges(codec, unit).map((size) => 'A'.repeat(size / unit));
  }
  if (!(codec instanceof BytesCodec && isList(value))) return [];
  const filled = [value.length, ...sizeEdges(codec, 1)].map((size) => new Uint8Array(size).fill(0xff));
  return [new Uint8Array(value.length), ...filled];
}
