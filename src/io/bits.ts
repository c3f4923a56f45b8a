// A position is a number of bytes in steps of 1/8, which a double holds exactly: 2.5 is bit 4 of byte 2.
// Hot code asks `Number.isInteger(position)`, because `% 1` on a double is a call into C.
import { setBytes, setZeros } from './bytes.js';

/** Reads up to 53 bits as an unsigned number. */
export function getBits(bytes: Uint8Array, position: number, width: number, lsb: boolean): number {
  let index = Math.floor(position);
  let used = ((position - index) * 8) | 0;
  let value = 0;
  let weight = 1;
  for (let left = width; left > 0; index++, used = 0) {
    const count = Math.min(8 - used, left);
    const part = (bytes[index] >> (lsb ? used : 8 - used - count)) & ((1 << count) - 1);
    value = lsb ? value + part * weight : value * (1 << count) + part;
    weight *= 1 << count;
    left -= count;
  }
  return value;
}

/** Writes up to 53 bits of an unsigned number and leaves the bits around them as they are. */
export function setBits(
  bytes: Uint8Array,
  position: number,
  width: number,
  lsb: boolean,
  value: number,
): void {
  let index = Math.floor(position);
  let used = ((position - index) * 8) | 0;
  for (let left = width; left > 0; index++, used = 0) {
    const count = Math.min(8 - used, left);
    const below = lsb ? width - left : left - count;
    const mask = (1 << count) - 1;
    const part = (width <= 32 ? value >> below : value / 2 ** below) & mask;
    const shift = lsb ? used : 8 - used - count;
    bytes[index] = (bytes[index] & ~(mask << shift)) | (part << shift);
    left -= count;
  }
}

/** Copies `size` bytes from any bit position. A last part of a byte lands in the low bits. */
export function getRun(bytes: Uint8Array, position: number, size: number, lsb: boolean): Uint8Array {
  const run = new Uint8Array(Math.ceil(size));
  for (let index = 0; index < run.length; index++) {
    run[index] = getBits(bytes, position + index, Math.min(1, size - index) * 8, lsb);
  }
  return run;
}

/** The inverse of `getRun`. Without a run it writes zeros. */
export function setRun(
  bytes: Uint8Array,
  position: number,
  size: number,
  lsb: boolean,
  run?: Uint8Array,
): void {
  if (Number.isInteger(position) && Number.isInteger(size)) {
    if (run) setBytes(bytes, position, run);
    else setZeros(bytes, position, size);
    return;
  }
  for (let index = 0; index < size; index++) {
    setBits(bytes, position + index, Math.min(1, size - index) * 8, lsb, run ? run[index] : 0);
  }
}

export const NATIVE_LITTLE: boolean = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
