// Places where other libraries have failed their users.
import { expect, test } from 'vitest';
import {
  array,
  bits,
  bytes,
  computed,
  cstring,
  fromHex,
  Struct,
  string,
  struct,
  toHex,
  u8,
  u16,
  u32,
  u64,
} from 'wirestruct';
import { createError, holding, parseError, roundTrip, valueTrip, writeError } from '../support/round-trip.js';

test('bit fields with the least significant bit first cross bytes', () => {
  const Low = Struct.define('Low', { a: bits(7), b: bits(5), c: bits(4) }, { bitOrder: 'lsb' });
  roundTrip(Low, '9113', { a: 17, b: 7, c: 1 });
});

test('the byte order does not change the bit order', () => {
  roundTrip(Struct.define('Little', { a: bits(1), b: bits(7) }, { endian: 'little' }), '80', { a: 1, b: 0 });
});

test('bit fields of any width and place', () => {
  const Wide = Struct.define('Wide', { a: bits(2), b: bits(8), c: bits(6), d: bits(24) });
  roundTrip(Wide, '6ac5123456', { a: 1, b: 171, c: 5, d: 0x123456 });
  roundTrip(Struct.define('Halves', { a: bits(12), b: bits(12) }), '123456', { a: 0x123, b: 0x456 });
  valueTrip(bits(32), 'f2345678', 0xf2345678);
});

test('a computed field does not end a run of bits', () => {
  class Split extends Struct {
    @bits(4) a!: number;
    @computed() get double() {
      return this.a * 2;
    }
    @bits(4) b!: number;
    @u8() c!: number;
  }
  expect(roundTrip(Split, '1234', { a: 1, b: 2, c: 0x34 }).double).toBe(2);
});

test('items of bit fields fill a length in bytes', () => {
  const Item = Struct.define('Item', { a: bits(1), b: bits(7) });
  const List = Struct.define('List', { length: u8(), items: array(Item, { length: 'length' }) });
  roundTrip(List, '02 12 83', {
    items: [
      { a: 0, b: 18 },
      { a: 1, b: 3 },
    ],
  });
});

test('an array to the end follows bit fields', () => {
  const Tail = Struct.define('Tail', { a: bits(3), b: bits(5), items: array(u8(), { toEnd: true }) });
  roundTrip(Tail, '31 01 02', { a: 1, b: 17, items: [1, 2] });
});

test('half an item at the end is an error', () => {
  const error = parseError(holding(array(u16(), { toEnd: true })), '00 01 02');
  expect(error).toMatchObject({ code: 'truncated', offset: 2, path: 'value[1]' });
});

test('lengthPrefix counts bytes', () => {
  valueTrip(array(u16(), { lengthPrefix: u8() }), '06 0001 0002 0003', [1, 2, 3]);
});

test('a short string is an error', () => {
  const Named = Struct.define('Named', { length: u8(), name: string({ length: 'length' }) });
  expect(parseError(Named, '05 6162')).toMatchObject({ code: 'truncated', path: 'name', offset: 1 });
  expect(parseError(holding(cstring()), '616263')).toMatchObject({ code: 'truncated', offset: 0 });
});

test('maxLength is a bound, not a size', () => {
  const Two = Struct.define('Two', { a: cstring({ maxLength: 4 }), b: cstring({ maxLength: 4 }) });
  roundTrip(Two, '616200 6300', { a: 'ab', b: 'c' });
});

test('a wide NUL lies on a unit boundary', () => {
  valueTrip(cstring({ encoding: 'utf-16le' }), '4100 0001 0000', 'A\u0100');
});

test('text is decoded exactly', () => {
  valueTrip(string({ toEnd: true }), 'efbbbf61', '\ufeffa');
  valueTrip(string({ toEnd: true, encoding: 'latin1' }), '80', '\u0080');
  valueTrip(string({ toEnd: true, encoding: 'macintosh' }), '8e', 'é');
});

test('a u64 keeps its last bit', () => valueTrip(u64(), '0020000000000001', 9007199254740993n));

test.each([300, -1, 1.5, Number.NaN, '1'])('a u8 refuses %o', (value) => {
  const Byte = holding(u8());
  expect(createError(Byte, { value }).message).toMatch(/^One\.value: /);
  expect(writeError(() => Byte.encode({ value } as never)).path).toBe('value');
  expect(writeError(() => Object.assign(Byte.create(), { value }).toBytes()).path).toBe('value');
});

test('256 bytes do not fit behind a u8 length', () => {
  const Sized = Struct.define('Sized', { length: u8(), data: bytes({ length: 'length' }) });
  const data = new Uint8Array(256);
  expect(createError(Sized, { data })).toMatchObject({ code: 'range', path: 'data' });
  expect(createError(holding(bytes({ prefix: u8() })), { value: data }).path).toBe('value');
});

test('a huge count fails before any item is read', () => {
  let reads = 0;
  const item = u32({ check: () => ++reads > 0 });
  const List = Struct.define('List', { count: u32(), items: array(item, { count: 'count' }) });
  expect(parseError(List, '0bebc200')).toMatchObject({ code: 'truncated', path: 'items', offset: 4 });
  expect(parseError(List, '0bebc200 00000001').path).toBe('items');
  expect(reads).toBe(0);
});

test('offsets inside a limit still count from the input', () => {
  const Inner = Struct.define('Inner', { first: u8(), second: u8() });
  const Outer = Struct.define('Outer', { id: u16(), size: u16(), body: struct(Inner, { length: 'size' }) });
  const record = roundTrip(Outer, '0001 0002 aabb', { id: 1, body: { first: 0xaa, second: 0xbb } });
  expect(record.body.field('first')).toMatchObject({ absOffset: 4, relOffset: 0 });
});

test('writing fills a pointer', () => {
  const Pointing = Struct.define(
    'Pointing',
    { pointer: u32(), text: string({ prefix: u8(), at: 'pointer' }) },
    { endian: 'little' },
  );
  expect(roundTrip(Pointing, '04000000 02 4869', { text: 'Hi' }, { anyEngine: true }).pointer).toBe(4);
});

const memory = fromHex('eeee 0001 aabb eeee');
test.each([
  ['a Buffer slice', Buffer.from(memory).subarray(2, 6)],
  ['a Uint8Array', memory.subarray(2, 6)],
  ['a DataView', new DataView(memory.buffer, 2, 4)],
  ['a Uint16Array', new Uint16Array(memory.buffer, 2, 2)],
  ['an ArrayBuffer', memory.slice(2, 6).buffer],
])('%s is read from its start to its end only', (_, view) => {
  const record = Struct.define('Tail', { id: u16(), data: bytes({ toEnd: true }) }).parse(view);
  expect([record.id, toHex(record.data), record.data.constructor]).toEqual([1, 'aabb', Uint8Array]);
  expect(holding(u64()).isValid(view)).toBe(false);
});
