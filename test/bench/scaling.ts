// Each job at one size and at ten times that. Linear work shows as a ratio near ten.
import assert from 'node:assert/strict';
import { array, cstring, rest, Struct, string, struct, u8, u16, u32 } from 'wirestruct';
import { timed } from './process.js';
import { duration, keep, printTable, times } from './timing.js';

const Point = Struct.define('Point', { x: u16(), name: string({ prefix: u8() }) });
const Points = Struct.define('Points', { items: array(Point, { prefix: u32() }) });
const Text = Struct.define('Text', { text: cstring() });

class Box extends Struct {
  @array(() => Box, { lengthPrefix: u32() }) boxes!: Box[];
  @struct(rest(), { prefix: u16() }) filling!: Uint8Array;
}

const pointBytes = (count: number) =>
  Points.encode({
    items: Array.from({ length: count }, (_, index) => ({ x: index & 0xffff, name: 'point' })),
  });
const textBytes = (count: number) => Text.encode({ text: 'é-'.repeat(count * 4) });

/** Chains of boxes in boxes. More of them means deeper ones, so work done again at each level would show. */
function boxBytes(count: number) {
  const chain = (depth: number): object => ({
    boxes: depth > 1 ? [chain(depth - 1)] : [],
    filling: [1, 2, 3],
  });
  return Box.encode({ boxes: Array.from({ length: 10_000 }, () => chain(count / 10_000)) });
}

function inChunks(type: typeof Point | typeof Points, bytes: Uint8Array) {
  const decoder = (type as typeof Point).decoder();
  let count = 0;
  for (let at = 0; at < bytes.length; at += 7) count += decoder.push(bytes.subarray(at, at + 7)).length;
  assert.ok(count > 0 && decoder.end().length === 0);
  return decoder;
}

function bothWays(type: { parse(bytes: Uint8Array): Struct }, bytes: Uint8Array) {
  const record = type.parse(bytes);
  assert.equal(record.toBytes().length, bytes.length);
  return record;
}

function lastOffset(bytes: Uint8Array) {
  const root = Points.parse(bytes).field();
  let end = 0;
  for (const ref of root.walk()) end = ref.absEnd;
  assert.equal(end, bytes.length);
  return root;
}

/**
 * The smaller size (past what the collector's young generation holds, as less is several times cheaper),
 * how to make the input, and the job, whose result is what it holds on to.
 */
const JOBS: Record<string, [number, (count: number) => Uint8Array, (bytes: Uint8Array) => unknown]> = {
  'An array of records, both ways': [500_000, pointBytes, (bytes) => bothWays(Points, bytes)],
  'A string, both ways': [100_000, textBytes, (bytes) => bothWays(Text, bytes)],
  'Nested length-prefixed records, both ways': [
    200_000,
    boxBytes,
    (bytes) => bothWays({ parse: (input) => Box.parse(input) }, bytes),
  ],
  'Every offset of an array': [40_000, pointBytes, lastOffset],
  'Many records, in chunks of 7 bytes': [
    40_000,
    (count) => pointBytes(count).subarray(4),
    (bytes) => inChunks(Point, bytes),
  ],
  'One long record, in chunks of 7 bytes': [40_000, pointBytes, (bytes) => inChunks(Points, bytes)],
};

function memoryInUse(): number {
  const collect = globalThis.gc as () => void;
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

function measure(run: (bytes: Uint8Array) => unknown, bytes: Uint8Array) {
  const time = Math.min(...Array.from({ length: 3 }, () => timed(() => run(bytes))));
  keep(undefined);
  const before = memoryInUse();
  keep(run(bytes));
  return { time, memory: Math.max(0, memoryInUse() - before) };
}

export function scaling(): void {
  const rows = Object.entries(JOBS).map(([name, [size, make, run]]) => {
    const [small, large] = [size, size * 10].map((count) => measure(run, make(count)));
    const held = [small, large].map(({ memory }) => `${(memory / 1e6).toFixed(1)} MB`);
    return [name, duration(small.time), duration(large.time), times(large.time / small.time), ...held];
  });
  printTable('Scaling', [['', 'Time', 'At 10×', 'Ratio', 'Memory held', 'At 10×'], ...rows]);
}
