import { expect, test } from 'vitest';
import { array, cstring, fromHex, ipv4Address, pin, Struct, string, tlv, u8, u16, uleb128 } from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  parseError,
  roundTrip,
  writesBack,
} from '../support/round-trip.js';

const value = fromHex('aabb');

test.each([
  [{}, '07 02 aabb'],
  [{ order: 'LTV' }, '02 07 aabb'],
  [{ order: 'LVT' }, '02 aabb 07'],
  [{ lengthCovers: 'TLV' }, '07 04 aabb'],
  [{ lengthCovers: 'LV', length: u16() }, '07 0004 aabb'],
  [{ order: 'LTV', lengthCovers: 'TV' }, '03 07 aabb'],
  [{ type: u16(), length: u16(), endian: 'little' }, '0700 0200 aabb'],
  [{ type: uleb128(), length: uleb128(), lengthCovers: 'TLV' }, '07 04 aabb'],
] as const)('%#: %o', (options, hex) => {
  const type = tlv(options as Record<never, never>);
  roundTrip(type, hex, { type: 7, value });
  expectEveryCutTruncated(type, hex);
});

test('a length that is too small for the header, or for the value, is refused', () => {
  expect(parseError(tlv({ lengthCovers: 'TLV' }), '07 01').code).toBe('range');
  expect(createError(tlv(), { value: new Uint8Array(256) }).code).toBe('range');
  expect(
    tlv()
      .create({ length: pin(9), value })
      .toHex(),
  ).toBe('0009aabb');
});

const Option = tlv({
  name: 'Option',
  enum: { mask: 1, host: 12, ports: 20 },
  value: { 1: ipv4Address(), 12: string(), 20: array(u16()) },
  aliases: { code: 'type' },
});

test('a table gives each type its value, and others stay bytes', () => {
  roundTrip(Option, '01 04 ffffff00', { type: 1, value: '255.255.255.0' });
  roundTrip(Option, '14 02 0035', { value: [53] });
  roundTrip(Option, '63 02 aabb', { type: 99, value });
  expect(Option.create({ code: 'host', value: '1.2.3.4' })).toMatchObject({ type: 12, code: 12, length: 7 });
  expect(parseError(Option, '01 02 ffff 0000')).toMatchObject({ code: 'limit', path: 'value' });
  writesBack(Option, '01 05 ffffff00 ee');
});

test('derive gives a changed copy', () => {
  const Wide = Option.derive({ length: u16() });
  expect([Wide, Option].map((type) => type.create({ type: 'host', value: 'a' }).toHex())).toEqual([
    '0c000161',
    '0c0161',
  ]);
  roundTrip(Wide.derive({ value: cstring() }), '01 0002 6100', { type: 1, value: 'a' });
});

test('it may be extended, and may hold itself', () => {
  class Padded extends tlv() {
    @u8({ align: 4, const: 9 }) end!: number;
  }
  roundTrip(Padded, '01 01 aa 00 09', { type: 1, value: fromHex('aa') });
  class Box extends Struct {
    @array(() => Nested, { toEnd: true }) children!: unknown[];
  }
  const Nested = tlv({ value: { 1: Box } });
  roundTrip(Nested, '01 03 02 01 aa', { type: 1, value: { children: [{ type: 2, value: fromHex('aa') }] } });
});
