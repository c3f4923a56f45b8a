import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bool,
  cstring,
  f16,
  f32,
  f64,
  flag,
  from,
  fromHex,
  i8,
  i16,
  i24,
  i32,
  i64,
  Struct,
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

const Point = Struct.define('Point', { x: u8(), y: u8() });

describe('count', () => {
  test('a number is exact, and the default fills it', () => {
    const Pair = holding(array(Point, { count: 2 }));
    const { value } = Pair.create();
    expect([value.length, value[0] === value[1]]).toEqual([2, false]);
    expect(createError(Pair, { value: [{}] })).toMatchObject({ code: 'length', path: 'value' });
  });

  test('a field is derived, also with a shift', () => {
    const List = Struct.define('List', {
      last: u8(),
      items: array(u16(), { count: from('last', { add: 1 }) }),
    });
    roundTrip(List, '01 0001 0002', { items: [1, 2] });
    expect(createError(List, { items: [] })).toMatchObject({ code: 'range', path: 'items' });
    expect(List.create().items).toEqual([0]);
  });

  test('a function is checked, and sizes the default', () => {
    const Grid = Struct.define('Grid', {
      w: u8(),
      h: u8(),
      cells: array(u8(), { count: ({ w, h }) => Number(w) * Number(h) }),
    });
    expect(Grid.create({ w: 2, h: 2 }).cells).toEqual([0, 0, 0, 0]);
    expect(createError(Grid, { w: 2, h: 2, cells: [1] }).message).toMatch(
      /has 1 item, but its count function gives 4/,
    );
  });

  test('follows a push', () => {
    const list = Struct.define('List', { n: u8(), items: array(Point, { count: 'n' }) }).create();
    list.items.push(Point.create({ x: 1 }));
    expect([list.toHex(), list.n, list.recompute().n]).toEqual(['010100', 0, 1]);
  });
});

test('prefix counts items and lengthPrefix bytes', () => {
  valueTrip(array(cstring(), { prefix: uleb128() }), '02 6100 00', ['a', '']);
  valueTrip(array(cstring(), { lengthPrefix: uleb128() }), '03 6100 00', ['a', '']);
  expect(parseError(holding(array(u16(), { lengthPrefix: u8() })), '03 0001 0002')).toMatchObject({
    code: 'limit',
    path: 'value[1]',
    offset: 3,
  });
});

describe('until', () => {
  const Path = holding(array(Point, { until: (point) => point.x === 0 }));

  test('keeps the last item', () => {
    roundTrip(Path, '0102 0003', {
      value: [
        { x: 1, y: 2 },
        { x: 0, y: 3 },
      ],
    });
    expectEveryCutTruncated(Path, '0102 0003');
  });

  test('refuses items that would be read back otherwise', () => {
    expect(createError(Path, { value: [] }).path).toBe('value');
    expect(createError(Path, { value: [{ x: 1 }] }).path).toBe('value[0]');
    expect(createError(Path, { value: [{ x: 0 }, { x: 0 }] }).path).toBe('value[0]');
  });

  test('has a default where the default item ends it', () => {
    expect(Path.create().toHex()).toBe('0000');
  });

  test('may stop at the end of the input', () => {
    const type = holding(array(u8(), { until: (item, scope) => item === 0 || scope.remaining === 0 }));
    roundTrip(type, '0102', { value: [1, 2] }, { anyEngine: true });
  });
});

describe('terminator', () => {
  test('may be an item, which counts only in the place of one', () => {
    valueTrip(array(u16(), { terminator: 0 }), '0100 0001 0000', [0x100, 1]);
    valueTrip(array(cstring(), { terminator: '' }), '6100 00', ['a']);
    valueTrip(array(i64(), { terminator: -1 }), 'ff'.repeat(8), []);
    expect(createError(holding(array(u16(), { terminator: 0 })), { value: [1, 0] }).path).toBe('value[1]');
  });

  test('may be bytes, which no item may start with', () => {
    const Options = holding(array(Point, { terminator: 0xff }));
    roundTrip(Options, '01ff ff', { value: [{ x: 1, y: 0xff }] });
    expectEveryCutTruncated(Options, '01ff ff');
    expect(createError(Options, { value: [{}, { x: 0xff }] }).path).toBe('value[1]');
  });
});

test('arrays nest, and errors name the item', () => {
  const Rows = holding(array(array(Point, { prefix: u8() }), { count: 2 }));
  roundTrip(Rows, '00 01 0102', { value: [[], [{ x: 1, y: 2 }]] });
  expect(parseError(Rows, '00 02 0102 03')).toMatchObject({ path: 'value[1][1].y', offset: 5 });
  expect(createError(Rows, { value: [[], [{ x: 256 }]] }).path).toBe('value[1][0].x');
});

test('items may be bits', () => {
  roundTrip(holding(array(flag(), { count: 8 })), '81', { value: [true, ...new Array(6).fill(false), true] });
  roundTrip(holding(array(bits(12), { toEnd: true })), '123456', { value: [0x123, 0x456] });
});

test('odd bytes stay with their item', () => {
  const record = writesBack(holding(array(bool(), { toEnd: true })), '02 00 03');
  record.value[0] = false;
  expect(record.toHex()).toBe('000003');
});

test('what is no array, a hole and a plain object among records are refused', () => {
  const Numbers = holding(array(u8(), { toEnd: true }));
  for (const value of ['12', 5, null, { length: 1 }, new Set([1])])
    expect(createError(Numbers, { value }).code).toBe('type');
  expect(createError(Numbers, { value: new Array(1) }).path).toBe('value[0]');
  const points = Object.assign(holding(array(Point, { toEnd: true })).create(), { value: [{ x: 1, y: 2 }] });
  expect(writeError(() => points.toBytes()).message).toContain('Point.create');
});

test('create copies the array that it is given', () => {
  const given = [1];
  const record = holding(array(u8(), { toEnd: true })).create({ value: given });
  given.push(2);
  expect(record.value).toEqual([1]);
});

describe('typed', () => {
  test.each([
    [u8, Uint8Array.of(1, 255), '01 ff'],
    [i8, Int8Array.of(1, -1), '01 ff'],
    [u16, Uint16Array.of(1, 0x102), '0001 0102'],
    [i16, Int16Array.of(1, -2), '0001 fffe'],
    [u24, Uint32Array.of(1, 0xffffff), '000001 ffffff'],
    [i24, Int32Array.of(1, -2), '000001 fffffe'],
    [u32, Uint32Array.of(1, 0xfffffffe), '00000001 fffffffe'],
    [i32, Int32Array.of(1, -2), '00000001 fffffffe'],
    [u64, BigUint64Array.of(1n, 2n), '0000000000000001 0000000000000002'],
    [i64, BigInt64Array.of(1n, -2n), '0000000000000001 fffffffffffffffe'],
    [f16, Float32Array.of(1, -2), '3c00 c000'],
    [f32, Float32Array.of(1, -2), '3f800000 c0000000'],
    [f64, Float64Array.of(1, -2), '3ff0000000000000 c000000000000000'],
  ])('%#: %o', (factory, value, hex) => {
    for (const ending of [{ count: 2 }, { toEnd: true }]) {
      const type = holding(array((factory as typeof u8)(), { ...ending, typed: true }));
      expect(roundTrip(type, hex, { value } as never).value).toStrictEqual(value);
      expect(type.create({ value: [...value] } as never).value).toStrictEqual(value);
      expect(type.parse(fromHex(`00 ${hex}`).subarray(1)).value).toStrictEqual(value);
    }
  });

  test('follows the byte order', () => {
    valueTrip(array(u16(), { toEnd: true, typed: true, endian: 'little' }), '0201', Uint16Array.of(0x102));
  });

  test('wraps nothing around', () => {
    const type = holding(array(u24(), { toEnd: true, typed: true }));
    for (const value of [[1, -1], [1, 1.5], [1, '1'], Uint32Array.of(1, 2 ** 24), Int8Array.of(1, -1)])
      expect(createError(type, { value }).path).toBe('value[1]');
  });

  test("keeps a NaN's payload", () => {
    writesBack(holding(array(f32(), { toEnd: true, typed: true })), '7f800001 ffc00002');
  });
});
