import { describe, expect, test } from 'vitest';
import {
  cstring,
  fromHex,
  ipv4Address,
  ipv6Address,
  mac,
  oui,
  Struct,
  string,
  u8,
  u16,
  uleb128,
} from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  holding,
  parseError,
  roundTrip,
  valueTrip,
  writesBack,
} from '../support/round-trip.js';

describe('encodings', () => {
  test.each([
    ['utf-8', '61 c3a9 e282ac f09f9880', 'aé€😀'],
    ['ascii', '00 7f', '\0\x7f'],
    ['latin1', '80 9f ff', '\x80\x9fÿ'],
    ['windows-1252', '80 9f', '€Ÿ'],
    ['utf-16le', 'fffe 3dd8 00de', '\ufeff😀'],
    ['utf-16be', '0061 d83d de00', 'a😀'],
    ['koi8-r', 'd6', 'ж'],
    ['Shift_JIS', '61 82a0', 'aあ'],
    ['gbk', 'd6d0', '中'],
    ['euc-kr', 'c7d1', '한'],
    ['big5', 'a4a4', '中'],
  ])('%s', (encoding, hex, text) => {
    valueTrip(string({ encoding, toEnd: true }), hex, text);
    valueTrip(string({ encoding, toEnd: true }), hex.repeat(40), text.repeat(40));
  });

  test.each([
    ['utf-8', '61 ff', 'a\ufffd'],
    ['utf-8', 'c080', '\ufffd\ufffd'],
    ['ascii', '80', '\ufffd'],
    ['utf-16le', '3dd8', '\ufffd'],
    ['utf-16be', '0061 00', 'a\ufffd'],
    ['shift_jis', '82', '\ufffd'],
  ])('malformed %s (%s) is an error, or is replaced and kept', (encoding, hex, text) => {
    expect(parseError(holding(string({ encoding, toEnd: true })), hex)).toMatchObject({
      code: 'encoding',
      path: 'value',
    });
    expect(writesBack(holding(string({ encoding, toEnd: true, invalid: 'replace' })), hex).value).toBe(text);
  });

  test.each([
    ['utf-8', '\ud800'],
    ['utf-16le', '\udc00'],
    ['ascii', 'é'],
    ['latin1', '€'],
    ['koi8-r', 'あ'],
  ])('%s refuses what it cannot hold', (encoding, value) => {
    expect(createError(holding(string({ encoding, toEnd: true })), { value }).code).toBe('encoding');
  });

  test('lengths count bytes', () => {
    valueTrip(string({ prefix: u8() }), '03 e282ac', '€');
    valueTrip(string({ prefix: uleb128(), encoding: 'utf-16le' }), '02 6100', 'a');
    expect(createError(holding(string({ length: 2 })), { value: '€' }).code).toBe('length');
  });
});

describe('a numeric length', () => {
  test('pads and trims', () => {
    valueTrip(string({ length: 4 }), '61000000', 'a');
    valueTrip(string({ length: 4 }), '61006200', 'a\0b');
    valueTrip(string({ length: 4, pad: ' ' }), '20612020', ' a');
    valueTrip(string({ length: 4, pad: 0xff }), '61ffffff', 'a');
    valueTrip(string({ length: 4, encoding: 'utf-16be' }), '01000000', '\u0100');
    valueTrip(string({ length: 0 }), '', '');
  });

  test('refuses text that reading would shorten', () => {
    expect(createError(holding(string({ length: 4, pad: ' ' })), { value: 'a ' }).code).toBe('encoding');
  });

  test('a magic value may end in the pad', () => {
    valueTrip(string({ length: 4, const: 'WAD\0' }), '57414400', 'WAD\0');
  });

  test('a length from a field trims nothing', () => {
    roundTrip(Struct.define('Named', { n: u8(), name: string({ length: 'n' }) }), '02 6100', { name: 'a\0' });
  });
});

test('a terminator is consumed and may not be in the text', () => {
  const Line = Struct.define('Line', { text: string({ terminator: '\r\n' }), next: u8() });
  roundTrip(Line, '610d 0d0a 07', { text: 'a\r', next: 7 });
  expectEveryCutTruncated(Line, '610d 0d0a 07');
  expect(createError(Line, { text: 'a\r\nb' })).toMatchObject({ code: 'encoding', path: 'text' });
  expect(createError(holding(string({ terminator: 'aa' })), { value: 'ba' }).code).toBe('encoding');
});

describe('cstring', () => {
  test('holds no NUL', () => {
    expect(createError(holding(cstring()), { value: 'a\0b' }).code).toBe('encoding');
    expect(createError(holding(cstring({ length: 8 })), { value: 'a\0b' }).code).toBe('encoding');
  });

  test('maxLength includes the NUL', () => {
    const Short = holding(cstring({ maxLength: 3 }));
    roundTrip(Short, '616200', { value: 'ab' });
    expect(parseError(Short, '61626300')).toMatchObject({ code: 'limit', end: 3 });
    expect(createError(Short, { value: 'abc' }).code).toBe('length');
  });

  test('with a length, what follows the NUL is kept while the text stays', () => {
    const Field = holding(cstring({ length: 4 }));
    roundTrip(Field, '61000000', { value: 'a' });
    const record = writesBack(Field, '6100ffee');
    expect(record.value).toBe('a');
    expect(record.assign({ value: 'b' }).toHex()).toBe('62000000');
  });

  test('with a length, text without a NUL is read and written back but not made', () => {
    expect(writesBack(holding(cstring({ length: 2 })), '6162').value).toBe('ab');
    expect(createError(holding(cstring({ length: 2 })), { value: 'ab' }).code).toBe('length');
  });

  test('a length field counts the NUL', () => {
    const Named = Struct.define('Named', { n: u16(), name: cstring({ length: 'n' }) });
    roundTrip(Named, '0002 6100', { name: 'a' });
    writesBack(Named, '0004 61000000');
    writesBack(Named, '0000');
  });
});

test('only a string is text', () => {
  for (const value of [1, null, fromHex('61'), ['a']])
    expect(createError(holding(cstring()), { value }).code).toBe('type');
});

describe('addresses', () => {
  test.each([
    [
      mac,
      '02005e10ff01',
      '02:00:5e:10:ff:01',
      ['02-00-5E-10-FF-01', '0200.5e10.ff01', '02005E10FF01', '2:0:5e:10:ff:1'],
    ],
    [oui, '00005e', '00:00:5e', ['00-00-5E', '00005e']],
    [ipv4Address, 'c0000201', '192.0.2.1', []],
    [ipv6Address, '00'.repeat(16), '::', ['0:0:0:0:0:0:0:0', '0::']],
    [ipv6Address, '20010db8000000000001000000000001', '2001:db8::1:0:0:1', ['2001:0DB8:0:0:1::1']],
    [ipv6Address, '20010db8000000010001000100010001', '2001:db8:0:1:1:1:1:1', ['2001:db8::1:1:1:1:1']],
    [ipv6Address, '20010000000000010000000000000001', '2001:0:0:1::1', ['2001::1:0:0:0:1']],
    [ipv6Address, '00000000000000000000ffffc0000201', '::ffff:192.0.2.1', ['::FFFF:c000:201']],
  ])('%#: %s', (type, hex, canonical, spellings) => {
    valueTrip(type(), hex, canonical);
    valueTrip(type({ endian: 'little' }), hex, canonical);
    for (const value of spellings) {
      expect(holding(type()).create({ value }).value).toBe(canonical);
      expect(Object.assign(holding(type()).create(), { value }).toHex()).toBe(hex);
    }
  });

  test.each([
    [mac, ['', '02:00:00:00:00', '02:00:00:00:00:0g', '02:00:00:00:00:001', 5]],
    [ipv4Address, ['192.0.2', '192.0.2.256', '192.0.2.01', '192.0.2.1.', ' 192.0.2.1', '1.2.3.4.5']],
    [
      ipv6Address,
      [':', ':::', '1::2::3', '1:2:3:4:5:6:7', '1:2:3:4:5:6:7:8:9', '12345::', '1:2:3:4::5:6:7:8'],
    ],
  ])('%#: what is no address is refused', (type, values) => {
    for (const value of values) expect(createError(holding(type()), { value }).path).toBe('value');
  });
});
