import { describe, expect, test } from 'vitest';
import { array, Bitfield, bits, flag, Struct, u8 } from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  holding,
  roundTrip,
  writeError,
  writesBack,
} from '../support/round-trip.js';

describe.each([
  ['msb', 'big', '9234', 0x9234, 0],
  ['msb', 'little', '3492', 0x9234, 1],
  ['lsb', 'big', '2343', 0x2343, 1],
  ['lsb', 'little', '4323', 0x2343, 0],
] as const)('%s first, %s-endian', (bitOrder, endian, hex, integer, firstByte) => {
  const Flags = Bitfield.define('Flags', { on: flag(), mode: bits(3), level: bits(12) }, { bitOrder });
  const values = { on: true, mode: 1, level: 0x234 };

  test('is one integer in the byte order in force', () => {
    const Outer = Struct.define('Outer', { flags: Flags }, { endian });
    const { flags } = roundTrip(Outer, hex, { flags: values });
    expect([flags.toNumber(), flags.field('on').absOffset]).toEqual([integer, firstByte]);
    expect(Outer.create({ flags: integer }).toHex()).toBe(hex);
    expect(Flags.fromNumber(integer).toObject()).toEqual(values);
    expectEveryCutTruncated(Outer, hex);
  });
});

const Sparse = Bitfield.define('Sparse', { ready: flag({ bitOffset: 9 }) }, { bitOrder: 'lsb', size: 4 });

test('bits of no field are zero, or as they were given', () => {
  expect([Sparse.fixedSize, Sparse.create({ ready: true }).toNumber()]).toEqual([4, 0x200]);
  expect(writesBack(Sparse, 'ffffffff').assign({ ready: false }).toNumber()).toBe(0xfffffdff);
  expect(Sparse.fromNumber(0x80000001).toNumber()).toBe(0x80000001);
});

test('an integer that does not fit is refused', () => {
  for (const value of [-1, 0.5, 2 ** 32]) {
    expect(writeError(() => Sparse.fromNumber(value)).code).toBe('range');
    expect(createError(holding(Sparse), { value }).path).toBe('value');
  }
});

test('eight bytes need a bigint', () => {
  const Wide = Bitfield.define('Wide', { top: u8(), low: bits(56) });
  const wide = Wide.fromNumber(2n ** 63n + 1n);
  expect([wide.top, wide.low, wide.toBigInt()]).toEqual([0x80, 1n, 2n ** 63n + 1n]);
  expect(writeError(() => wide.toNumber()).message).toContain('toBigInt');
});

test('may hold a length, and be an item or be assigned as a number', () => {
  const Head = Bitfield.define('Head', { last: flag(), count: bits(15) }, { endian: 'little' });
  const List = Struct.define('List', { head: Head, items: array(Sparse, { count: 'head.count' }) });
  const list = roundTrip(List, '0180 00000200', { head: { last: true }, items: [{ ready: true }] });
  expect(list.assign({ items: [0, 0x200] }).toHex()).toBe('02800000000000000200');
});
