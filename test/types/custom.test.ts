import { deflateSync, inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  array,
  bytes,
  cstring,
  defineType,
  fromHex,
  map,
  rest,
  Struct,
  string,
  sum8,
  toHex,
  transform,
  u8,
  u16,
  u32,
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

const refuse = (): never => {
  throw new Error('no good');
};

describe('map', () => {
  test('gives a value of your own', () => {
    const time = map(u32(), {
      decode: (raw) => new Date(raw * 1000),
      encode: (date) => date.getTime() / 1000,
    });
    valueTrip(time, '00000002', new Date(2000));
    expect(holding(time).create().value).toEqual(new Date(0));
    expect(createError(holding(time), { value: new Date(1) })).toMatchObject({
      code: 'range',
      path: 'value',
    });
  });

  test('over a class derives the fields of its records', () => {
    const Pascal = Struct.define('Pascal', {
      n: u8(),
      text: string({ length: 'n' }),
      sum: u8({ checksum: { algorithm: sum8 } }),
    });
    const type = holding(map(Pascal, { decode: ({ text }) => text, encode: (text) => ({ text }) }));
    roundTrip(type, '01 61 62', { value: 'a' }, { anyEngine: true });
    expect(parseError(type, '05 61')).toMatchObject({ code: 'truncated', path: 'value', offset: 0 });
  });

  test('values that JSON cannot spell still survive it', () => {
    const set = map(array(u8(), { prefix: u8() }), {
      decode: (items) => new Set(items),
      encode: (items) => [...items],
    });
    roundTrip(holding(set), '02 0102', { value: new Set([1, 2]) }, { anyEngine: true });
  });

  test('what decode loses is kept while the value stays', () => {
    const record = writesBack(
      holding(map(u8(), { decode: (raw) => raw >> 4, encode: (high) => high << 4 })),
      '1f',
    );
    expect(record.assign({ value: 2 }).toHex()).toBe('20');
  });

  test('a decode that works in place does not change the input', () => {
    const reverse = (raw: Uint8Array) => raw.reverse();
    const input = fromHex('0102');
    const record = holding(map(bytes({ length: 2 }), { decode: reverse, encode: reverse })).parse(input);
    expect([toHex(record.value), record.toHex(), toHex(record.value), toHex(input)]).toEqual([
      '0201',
      '0102',
      '0201',
      '0102',
    ]);
  });

  test('may be a length', () => {
    const words = map(u8(), { decode: (raw) => raw * 2, encode: (size) => size / 2 });
    const Sized = Struct.define('Sized', { size: words, data: bytes({ length: 'size' }) });
    roundTrip(Sized, '01 aabb', { data: fromHex('aabb') });
    expect(createError(Sized, { data: [1] }).path).toBe('size');
  });

  test('what its functions throw is reported with the field', () => {
    expect(parseError(holding(map(u8(), { decode: refuse, encode: Number })), '00').message).toMatch(
      /One\.value.*decode threw: no good/,
    );
    const Lossy = holding(map(u8(), { decode: () => new Map(), encode: refuse }));
    expect(createError(Lossy, {}).message).toMatch(/One\.value.*encode threw: no good/);
    expect(writeError(() => Lossy.parse(fromHex('00')).toJSON()).path).toBe('value');
  });
});

describe('transform', () => {
  const Body = Struct.define('Body', {
    n: u8(),
    text: string({ length: 'n' }),
    sum: u8({ checksum: { algorithm: sum8 } }),
  });
  const Zipped = Struct.define('Zipped', {
    size: u8(),
    body: transform(Body, { decode: inflateSync, encode: deflateSync, length: 'size' }),
    last: u8(),
  });
  const stored = (hex: string, level?: number) => {
    const packed = deflateSync(fromHex(hex), { level });
    return toHex(Uint8Array.of(packed.length, ...packed, 9));
  };

  test('derives the fields inside and the length outside', () => {
    roundTrip(Zipped, stored('01 61 62'), { body: { text: 'a' }, last: 9 }, { anyEngine: true });
    expectEveryCutTruncated(Zipped, stored('01 61 62'));
  });

  test("keeps another encoder's bytes until the content changes", () => {
    const zipped = writesBack(Zipped, stored('01 61 62', 0));
    expect(zipped.toHex()).toBe(stored('01 61 62', 0));
    expect(zipped.assign({ body: { text: 'b' } }).toHex()).toBe(stored('01 62 63'));
  });

  test('an error inside has the whole path and the offset of the stored bytes', () => {
    expect(parseError(Zipped, stored('05 61'))).toMatchObject({
      code: 'limit',
      path: 'body.text',
      offset: 1,
    });
    expect(parseError(Zipped, '02 ffff 09')).toMatchObject({
      code: 'encoding',
      path: 'body',
      cause: expect.any(Error),
    });
  });

  test('refs inside count in the decoded bytes', () => {
    const zipped = Zipped.create({ body: { text: 'ab' } });
    expect(zipped.field('body.text')).toMatchObject({ relOffset: 1, bytes: fromHex('6162') });
    expect(zipped.fieldAt(2)?.path).toBe('body');
  });

  test('pointers inside count in the decoded bytes, and keep their places', () => {
    const invert = (input: Uint8Array) => input.map((byte) => ~byte);
    const Far = Struct.define('Far', { at: u8(), value: u8({ at: 'at' }) });
    const record = writesBack(
      holding(transform(Far, { decode: invert, encode: invert, toEnd: true })),
      'fd11f822',
    );
    expect([record.value.value, record.toHex()]).toEqual([7, 'fd11f822']);
    const options = { decode: invert, encode: invert, toEnd: true };
    expect(writesBack(holding(transform(transform(Far, options), options)), '02ee07').toHex()).toBe('02ee07');
  });

  test('its functions see the record', () => {
    const mask = (input: Uint8Array, { record }: { record: { key?: unknown } }) =>
      input.map((byte) => byte ^ Number(record.key));
    const Masked = Struct.define('Masked', {
      key: u8(),
      data: transform(rest(), { decode: mask, encode: mask, toEnd: true }),
    });
    const masked = roundTrip(Masked, 'ff fe', { key: 0xff, data: fromHex('01') }, { anyEngine: true });
    expect(masked.assign({ key: 0x10 }).toHex()).toBe('1011');
  });
});

describe('defineType', () => {
  const varint = uleb128();
  const zigzag = defineType({
    name: 'zigzag',
    read(input) {
      const raw = input.read(varint);
      return raw % 2 ? -(raw + 1) / 2 : raw / 2;
    },
    write: (output, value) => output.write(varint, value < 0 ? -2 * value - 1 : 2 * value),
    default: 0,
  });
  const digit = defineType({
    name: 'digit',
    size: 1,
    read(input) {
      const value = input.byte() - 0x30;
      return value >= 0 && value <= 9 ? value : input.fail('is no digit', 'encoding');
    },
    write: (output, value) => (value > 9 ? output.fail('is too large', 'range') : output.byte(value + 0x30)),
    default: 0,
  });

  test('works wherever a built-in type does', () => {
    valueTrip(zigzag(), '03', -2);
    valueTrip(array(zigzag(), { prefix: digit() }), '32 01 8001', [-1, 64]);
    const Sized = Struct.define('Sized', {
      n: digit({ check: (n) => n > 0 }),
      text: string({ length: 'n' }),
    });
    roundTrip(Sized, '32 6162', { text: 'ab' });
    expect(createError(Sized, { text: 'a'.repeat(10) })).toMatchObject({ code: 'range', path: 'n' });
    expect([holding(digit()).fixedSize, holding(digit()).fields[0].type]).toEqual([1, 'digit']);
  });

  test('fails with path, offset and code', () => {
    const Digits = holding(array(digit(), { count: 2 }));
    expect(parseError(Digits, '30 41')).toMatchObject({ code: 'encoding', path: 'value[1]', offset: 1 });
    expectEveryCutTruncated(holding(zigzag()), '808001');
  });

  test('loses no odd spelling', () => {
    expect(writesBack(holding(zigzag()), '8300').assign({ value: 1 }).toHex()).toBe('02');
  });

  test('follows the byte order in force', () => {
    const word = u16();
    const plain = defineType({
      name: 'word',
      read: (input) => input.read(word),
      write: (output, value) => output.write(word, value),
      default: 0,
    });
    valueTrip(plain({ endian: 'little' }), '0201', 0x102);
  });

  test('cannot write what is no byte, or break its own size', () => {
    const sloppy = defineType({
      name: 'sloppy',
      size: 1,
      read: (input) => [input.byte()],
      write: (output, list) =>
        list.forEach((byte) => {
          output.byte(byte);
        }),
      default: [0],
    });
    expect(createError(holding(sloppy()), { value: [256] }).code).toBe('range');
    expect(createError(holding(sloppy()), { value: [1, 2] }).code).toBe('length');
  });

  test('is read again when a stream has more', () => {
    const decoder = Struct.define('Pair', { a: zigzag(), b: cstring() }).decoder();
    expect([...fromHex('8001 00')].flatMap((byte) => decoder.push(Uint8Array.of(byte)))).toMatchObject([
      { a: 64 },
    ]);
  });
});
