import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  adler32,
  array,
  bits,
  bytes,
  crc,
  crc32,
  cstring,
  DefinitionError,
  fromHex,
  internetChecksum,
  pin,
  rest,
  type Scope,
  Struct,
  string,
  sum8,
  u8,
  u16,
  u32,
  xor8,
} from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  parseError,
  roundTrip,
  writesBack,
} from '../support/round-trip.js';

const CHECK = new TextEncoder().encode('123456789');

describe('published check values', () => {
  // The names, parameters and values of the catalogue of parametrised CRC algorithms.
  test.each([
    ['CRC-3/GSM', { width: 3, poly: 0x3, xorOut: 0x7 }, 0x4],
    ['CRC-5/USB', { width: 5, poly: 0x05, init: 0x1f, refIn: true, xorOut: 0x1f }, 0x19],
    ['CRC-7/MMC', { width: 7, poly: 0x09 }, 0x75],
    ['CRC-8/SMBUS', { width: 8, poly: 0x07 }, 0xf4],
    ['CRC-8/MAXIM-DOW', { width: 8, poly: 0x31, refIn: true }, 0xa1],
    ['CRC-12/UMTS', { width: 12, poly: 0x80f, refOut: true }, 0xdaf],
    ['CRC-15/CAN', { width: 15, poly: 0x4599 }, 0x059e],
    ['CRC-16/ARC', { width: 16, poly: 0x8005, refIn: true }, 0xbb3d],
    ['CRC-16/MODBUS', { width: 16, poly: 0x8005, init: 0xffff, refIn: true }, 0x4b37],
    ['CRC-16/IBM-3740', { width: 16, poly: 0x1021, init: 0xffff }, 0x29b1],
    ['CRC-16/XMODEM', { width: 16, poly: 0x1021 }, 0x31c3],
    ['CRC-16/RIELLO', { width: 16, poly: 0x1021, init: 0xb2aa, refIn: true }, 0x63d0],
    ['CRC-24/OPENPGP', { width: 24, poly: 0x864cfb, init: 0xb704ce }, 0x21cf02],
    ['CRC-32/BZIP2', { width: 32, poly: 0x04c11db7, init: 0xffffffff, xorOut: 0xffffffff }, 0xfc891918],
    [
      'CRC-32/ISCSI',
      { width: 32, poly: 0x1edc6f41, init: 0xffffffff, refIn: true, xorOut: 0xffffffff },
      0xe3069283,
    ],
  ])('%s', (_, parameters, check) => expect(crc(parameters)(CHECK)).toBe(check));

  test('the others', () => {
    expect([crc32(CHECK), adler32(CHECK), sum8(CHECK), xor8(CHECK)]).toEqual([
      0xcbf43926, 0x091e01de, 0xdd, 0x31,
    ]);
    // The sum in RFC 1071, section 3, is ddf2.
    expect(internetChecksum(fromHex('0001 f203 f4f5 f6f7'))).toBe(0x220d);
    expect(internetChecksum(fromHex('01'))).toBe(0xfeff);
  });

  test('long input agrees with zlib', () => {
    const input = Uint8Array.from({ length: 100_000 }, (_, index) => 255 - (index % 3));
    expect(crc32(input)).toBe(gzipSync(input).subarray(-8).readUInt32LE());
    expect(adler32(input)).toBe(deflateSync(input).subarray(-4).readUInt32BE());
  });

  test('wrong parameters are refused', () => {
    for (const parameters of [
      { width: 0, poly: 0 },
      { width: 8, poly: 0x107 },
      { width: 8, poly: 7, refin: true },
    ])
      expect(() => crc(parameters)).toThrow(DefinitionError);
  });
});

const Message = Struct.define('Message', {
  sum: u8({ checksum: { algorithm: sum8 } }),
  n: u8(),
  text: string({ length: 'n' }),
});

test('it covers the whole record with itself zeroed, after the lengths', () => {
  const message = roundTrip(Message, '62 01 61', { text: 'a' });
  expect([Object.assign(message, { text: 'aa' }).toHex(), message.sum]).toEqual(['c4026161', 0x62]);
  expectEveryCutTruncated(Message, '62 01 61');
});

test('a wrong one is an error that gives both values and the whole record', () => {
  const error = parseError(Message, 'ff 63 01 61', { offset: 1 });
  expect(error).toMatchObject({ code: 'checksum', path: 'sum', offset: 1, partial: { text: 'a' } });
  expect(error.message).toMatch(/0x63.*0x62/);
});

test('reading leaves the input as it is', () => {
  const input = fromHex('62 01 61');
  Message.parse(input);
  expect(input).toEqual(fromHex('62 01 61'));
});

test('one that is not verified is kept, and recomputed on an ordinary write', () => {
  const Lax = Struct.define('Lax', { a: u8(), sum: u8({ checksum: { algorithm: sum8, verify: false } }) });
  expect(writesBack(Lax, '01 ff').toHex()).toBe('0101');
});

test('it can be forged, but not given wrong', () => {
  expect(Message.create({ sum: pin(1) }).toHex()).toBe('0100');
  expect(createError(Message, { sum: 1 }).code).toBe('derived');
});

test.each([
  ['b', '02'],
  ['body', '06'],
  [['a', 'b'], '03'],
  [['body', 'd'], '0e'],
] as const)('over %j', (over, sum) => {
  const Part = Struct.define('Part', {
    a: u8(),
    b: u8({ group: 'body' }),
    c: u8({ group: 'body' }),
    sum: u8({ checksum: { algorithm: sum8, over } }),
    d: u8(),
  });
  roundTrip(Part, `01 02 04 ${sum} 08`, { a: 1, b: 2, c: 4, d: 8 });
});

test('nested ones are computed inside out', () => {
  const Outer = Struct.define('Outer', {
    sum: u8({ checksum: { algorithm: xor8 } }),
    items: array(Message, { lengthPrefix: u8() }),
  });
  roundTrip(Outer, '01 03 62 01 61', { items: [{ text: 'a' }] });
  expect(parseError(Outer, '00 03 63 01 61')).toMatchObject({ code: 'checksum', path: 'items[0].sum' });
});

test('one that covers another is computed after it, wherever it lies', () => {
  const Two = Struct.define('Two', {
    all: u8({ checksum: { algorithm: sum8 } }),
    part: u8({ checksum: { algorithm: sum8, over: 'data' } }),
    data: rest(),
  });
  roundTrip(Two, '06 03 0102', { data: fromHex('0102') });
});

test('it may be little-endian, bytes, a few bits, or optional', () => {
  const text = '123456789';
  const after = (sum: object) =>
    Struct.define('Summed', { text: string({ length: 9 }), sum: sum as ReturnType<typeof u8> });
  roundTrip(
    after(u32({ endian: 'little', checksum: { algorithm: crc32, over: 'text' } })),
    '313233343536373839 2639f4cb',
    { text },
  );
  const ends = (covered: Uint8Array) => Uint8Array.of(covered[0], covered[8]);
  roundTrip(
    after(bytes({ length: 2, checksum: { algorithm: ends, over: 'text' } })),
    '313233343536373839 3139',
    { text },
  );
  roundTrip(after(u8({ when: () => false, checksum: { algorithm: sum8 } })), '313233343536373839', { text });
  const Nibble = Struct.define('Nibble', {
    a: bits(4),
    sum: bits(4, { checksum: { algorithm: (covered) => covered[0] >> 4 } }),
  });
  roundTrip(Nibble, '55', { a: 5 });
});

test('a result that does not fit is refused', () => {
  const Narrow = Struct.define('Narrow', { text: cstring(), sum: u16({ checksum: { algorithm: crc32 } }) });
  expect(createError(Narrow, { text: 'a' })).toMatchObject({ code: 'range', path: 'sum' });
});

test('the algorithm sees the record and its parent, with their lengths up to date', () => {
  const algorithm = (covered: Uint8Array, { n }: { n?: unknown }, { parent }: Scope<{ size: number }>) =>
    sum8(covered) + Number(n) + parent.size;
  const Inner = Struct.define('Inner', {
    n: u8(),
    data: bytes({ length: 'n' }),
    sum: u8({ checksum: { algorithm } }),
  });
  roundTrip(Struct.define('Outer', { size: u8(), inner: Inner }, { size: 'size' }), '04 01 10 16', {
    inner: { data: fromHex('10') },
  });
});
