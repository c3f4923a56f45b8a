import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bool,
  f16,
  f32,
  f64,
  flag,
  fromHex,
  i8,
  i16,
  i24,
  i32,
  i64,
  Struct,
  sleb128,
  toHex,
  u8,
  u16,
  u24,
  u32,
  u64,
  uleb128,
} from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  holding,
  parseError,
  roundTrip,
  valueTrip,
  writeError,
  writesBack,
} from '../support/round-trip.js';

const reversed = (hex: string) => toHex(fromHex(hex).reverse());

describe.each([
  ['u8', u8, 0, '00', 255, 'ff'],
  ['u16', u16, 0, '0000', 65535, 'ffff'],
  ['u24', u24, 0, '000000', 2 ** 24 - 1, 'ffffff'],
  ['u32', u32, 0, '00000000', 2 ** 32 - 1, 'ffffffff'],
  ['u64', u64, 0n, '0000000000000000', 2n ** 64n - 1n, 'ffffffffffffffff'],
  ['i8', i8, -128, '80', 127, '7f'],
  ['i16', i16, -32768, '8000', 32767, '7fff'],
  ['i24', i24, -(2 ** 23), '800000', 2 ** 23 - 1, '7fffff'],
  ['i32', i32, -(2 ** 31), '80000000', 2 ** 31 - 1, '7fffffff'],
  ['i64', i64, -(2n ** 63n), '8000000000000000', 2n ** 63n - 1n, '7fffffffffffffff'],
])('%s', (name, factory, least, leastHex, most, mostHex) => {
  const type = factory as typeof u8;

  test('holds its whole range in both byte orders', () => {
    for (const [value, hex] of [
      [least, leastHex],
      [most, mostHex],
    ] as const) {
      valueTrip(type(), hex, value);
      valueTrip(type({ endian: 'little' }), reversed(hex), value);
    }
    expectEveryCutTruncated(holding(type()), mostHex);
  });

  test('refuses what lies outside, when it is made and when it is written', () => {
    const One = holding(type());
    const step = (typeof least === 'bigint' ? 1n : 1) as number;
    for (const value of [(least as number) - step, (most as number) + step]) {
      expect(createError(One, { value })).toMatchObject({ code: 'range', path: 'value' });
      expect(writeError(() => Object.assign(One.create(), { value }).toBytes()).message).toContain(name);
    }
    for (const value of [0.5, Number.NaN, Infinity, '1', null, true, [1], {}]) {
      expect(createError(One, { value }).path).toBe('value');
      expect(writeError(() => Object.assign(One.create(), { value }).toBytes()).path).toBe('value');
    }
  });
});

test('numbers and bigints stand in for each other where nothing is lost', () => {
  expect(holding(u64()).create({ value: 5 as never }).value).toBe(5n);
  expect(holding(u8()).create({ value: 5n as never }).value).toBe(5);
  expect(holding(i8()).create({ value: -0 }).value).toBe(0);
  expect(createError(holding(u64()), { value: 2 ** 60 }).path).toBe('value');
});

test("'native' is the platform's byte order", () => {
  valueTrip(u16({ endian: 'native' }), toHex(new Uint8Array(Uint16Array.of(0x102).buffer)), 0x102);
});

describe('floats', () => {
  test.each([
    [f16, '3c00', 1],
    [f16, '7bff', 65504],
    [f16, '0001', 2 ** -24],
    [f16, '8000', -0],
    [f16, 'fc00', -Infinity],
    [f16, '7e00', Number.NaN],
    [f32, '3fc00000', 1.5],
    [f32, '7f800000', Infinity],
    [f64, '400921fb54442d18', Math.PI],
    [f64, '8000000000000000', -0],
  ])('%#: %s', (type, hex, value) => {
    valueTrip(type(), hex, value);
    valueTrip(type({ endian: 'little' }), reversed(hex), value);
  });

  test('every f16 is written as it was read', () => {
    const input = new Uint8Array(Uint16Array.from({ length: 0x10000 }, (_, index) => index).buffer);
    const written = holding(array(f16(), { toEnd: true }))
      .parse(input)
      .toBytes({ recompute: false });
    expect(toHex(written)).toBe(toHex(input));
  });

  test('create stores the nearest value, ties to even, and refuses overflow', () => {
    expect(holding(f32()).create({ value: 0.1 }).value).toBe(Math.fround(0.1));
    expect([2049, 2051].map((value) => holding(f16()).create({ value }).value)).toEqual([2048, 2052]);
    expect(createError(holding(f16()), { value: 65520 }).code).toBe('range');
    expect(createError(holding(f32()), { value: 1e39 }).code).toBe('range');
    expect(createError(holding(f64()), { value: '1' }).code).toBe('type');
  });

  test("a NaN's payload is kept while the value stays", () => {
    const record = writesBack(holding(f32()), 'ff800001');
    writesBack(holding(f64({ endian: 'little' })), '010000000000f07f');
    record.value = 1;
    expect(record.toHex({ recompute: false })).toBe('3f800000');
  });
});

describe('varints', () => {
  test.each([
    [uleb128(), '00', 0],
    [uleb128(), '7f', 127],
    [uleb128(), '8001', 128],
    [uleb128(), 'ffffffff0f', 2 ** 32 - 1],
    [sleb128(), '3f', 63],
    [sleb128(), 'c000', 64],
    [sleb128(), '40', -64],
    [sleb128(), 'c0bb78', -123456],
    [uleb128({ bigint: true }), 'ffffffffffffffffff01', 2n ** 64n - 1n],
    [sleb128({ bigint: true }), '8080808080808080807f', -(2n ** 63n)],
  ])('%#: %s', (type, hex, value) => {
    valueTrip(type, hex, value);
    expectEveryCutTruncated(holding(type), hex);
  });

  test('past 2^53 they need bigint', () => {
    roundTrip(holding(uleb128()), 'ffffffffffffff0f', { value: 2 ** 53 - 1 }, { anyEngine: true });
    expect(parseError(holding(uleb128()), '8080808080808010').message).toContain('bigint: true');
    expect(createError(holding(uleb128()), { value: 2 ** 53 }).code).toBe('range');
    expect(createError(holding(uleb128({ bigint: true })), { value: -1n }).code).toBe('range');
  });

  test('an overlong form is kept while the value stays', () => {
    writesBack(holding(sleb128()), 'ffff7f');
    const record = writesBack(holding(uleb128()), '818000');
    record.value = 2;
    expect(record.toHex()).toBe('02');
  });

  test('an overlong prefix is kept', () => {
    expect(writesBack(holding(array(u8(), { lengthPrefix: uleb128() })), '8100 07').toHex()).toBe('810007');
  });

  test('one that never ends is refused', () => {
    expect(parseError(holding(uleb128({ bigint: true })), new Uint8Array(100_000).fill(0x80)).code).toBe(
      'range',
    );
  });
});

describe('bits', () => {
  const ones = (width: number) => (1n << BigInt(width)) - 1n;

  test.each(['msb', 'lsb'] as const)(
    'of every width and place agree with plain arithmetic (%s)',
    (bitOrder) => {
      for (const width of [1, 7, 8, 9, 24, 31, 32, 33, 52, 53, 54, 64, 65, 100]) {
        for (const before of [1, 4, 8]) {
          const after = 8 - ((before + width) % 8);
          const signed = before === 4;
          const type = Struct.define(
            'Run',
            { a: bits(before), b: bits(width, { signed }), c: bits(after) },
            { bitOrder },
          );
          const raw = (0x9b5c3e1fa7d24680f13579bdfn & ones(width)) | (1n << BigInt(width - 1));
          const whole = raw << BigInt(bitOrder === 'msb' ? after : before);
          const hex = whole.toString(16).padStart((before + width + after) / 4, '0');
          const value = signed ? BigInt.asIntN(width, raw) : raw;
          roundTrip(type, bitOrder === 'msb' ? hex : reversed(hex), {
            b: (width > 53 ? value : Number(value)) as number,
          });
        }
      }
    },
  );

  test('refuse what does not fit', () => {
    for (const value of [8, -1]) expect(createError(holding(bits(3)), { value }).code).toBe('range');
    for (const value of [4, -5])
      expect(createError(holding(bits(3, { signed: true })), { value }).code).toBe('range');
    expect(createError(holding(bits(60)), { value: 1n << 60n }).code).toBe('range');
  });

  test('the bits that fill up the last byte are zero, or as they were read', () => {
    valueTrip(bits(3), 'a0', 5);
    expect(writesBack(holding(bits(3)), 'a7').value).toBe(5);
  });
});

describe('booleans', () => {
  test('are a bit or a byte', () => {
    valueTrip(flag(), '80', true);
    valueTrip(bool(), '01', true);
    valueTrip(bool(), '00', false);
  });

  test.each([flag, bool])('take 0 and 1 and nothing else (%#)', (type) => {
    expect([0, 1].map((value) => holding(type()).create({ value: value as 0 }).value)).toEqual([false, true]);
    for (const value of [2, 'true', null]) expect(createError(holding(type()), { value }).code).toBe('type');
  });

  test('any other byte is true, and is kept', () => {
    expect(writesBack(holding(bool()), 'fe').value).toBe(true);
  });
});
