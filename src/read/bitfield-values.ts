import { describe, Fault, toFault } from '../errors/fault.js';
import { formatPath } from '../errors/path.js';
import type { Layout } from '../layout/layout.js';
import type { Values } from '../notes/notes.js';
import { Reader } from './reader.js';
import { readRoot } from './root.js';

/** The record that a `Bitfield`'s integer stands for. */
export function bitfieldFromInteger(layout: Layout, integer: number | bigint): Values {
  const size = layout.bitfieldSize as number;
  const whole = typeof integer === 'bigint' || Number.isSafeInteger(integer);
  if (!whole || integer < 0 || BigInt(integer) >> BigInt(size * 8) !== 0n) {
    throw new Fault('range', `${describe(integer)} is not an integer of ${size * 8} bits`);
  }
  const bytes = Uint8Array.from({ length: size }, (_, index) =>
    Number((BigInt(integer) >> BigInt(index * 8)) & 0xffn),
  );
  const reader = new Reader(bytes);
  reader.order = true;
  // The integer is the same in either byte order, so the class's own is set aside.
  const anyOrder = { ...layout, order: undefined, variants: undefined };
  try {
    return readRoot(reader, anyOrder, reader.region);
  } catch (error) {
    throw new Fault(
      'check',
      `in ${describe(integer)}, ${formatPath(reader.keys())}: ${toFault(error).message}`,
    );
  }
}
