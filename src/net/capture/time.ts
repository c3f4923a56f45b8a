// A frame's time in nanoseconds. Through typed arrays, and within 64 bits, V8 makes one bigint in all, which is three
// times as fast as `BigInt()`.

export const NS_PER_SECOND = 1_000_000_000n;

const wide = new BigInt64Array([1n, 0n, 0n]);
const halves = new Uint32Array(wide.buffer);
const LOW_HALF = halves.indexOf(1);

function load(first: number, second: number, nsPerTick: number): void {
  halves[LOW_HALF] = first;
  halves[LOW_HALF + 2] = second;
  halves[LOW_HALF + 4] = nsPerTick;
}

export function timeOfSeconds(seconds: number, ticks: number, nsPerTick: number): bigint {
  load(seconds, ticks, nsPerTick);
  return BigInt.asIntN(64, wide[0] * NS_PER_SECOND + wide[1] * wide[2]);
}

/** For a count of ticks in two halves; `undefined` if the time may not fit in 63 bits. */
export function timeOfTicks(high: number, low: number, nsPerTick: number): bigint | undefined {
  if ((high + 1) * nsPerTick > 2 ** 31) return undefined;
  load(high, low, nsPerTick);
  return BigInt.asIntN(64, (wide[0] * 0x1_0000_0000n + wide[1]) * wide[2]);
}
