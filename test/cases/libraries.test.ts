// Examples in the manner of the libraries that users come from.
import { describe, expect, test } from 'vitest';
import {
  array,
  Bitfield,
  bits,
  bytes,
  cstring,
  defineType,
  flag,
  fromHex,
  i8,
  layout,
  oui,
  type Scope,
  Struct,
  string,
  struct,
  sum8,
  tlv,
  toHex,
  u8,
  u16,
  u32,
  u64,
  uleb128,
} from 'wirestruct';
import { holding, parseError, roundTrip, valueTrip, writeError } from '../support/round-trip.js';

describe('BinStruct', () => {
  test('an IPv4 header', () => {
    class Header extends Struct {
      @bits(4) version!: number;
      @bits(4) ihl!: number;
      @u8() tos!: number;
      @u16() length!: number;
      @u16() id!: number;
      @bits(3) flags!: number;
      @bits(13) fragment!: number;
      @u8() ttl!: number;
      @u8() protocol!: number;
      @u16() checksum!: number;
      @array(u8(), { count: 4 }) src!: number[];
      @array(u8(), { count: 4 }) dst!: number[];
    }
    const local = [127, 0, 0, 1];
    const values = {
      version: 4,
      ihl: 5,
      length: 20,
      id: 0x4321,
      ttl: 64,
      protocol: 1,
      src: local,
      dst: local,
    };
    roundTrip(Header, '4500 0014 4321 0000 4001 0000 7f000001 7f000001', values);
  });

  test('integers of mixed byte order and a string with a prefix', () => {
    const Mixed = Struct.define('Mixed', {
      a: u8(),
      b: u8(),
      c: u16(),
      d: u32({ endian: 'little' }),
      e: string({ prefix: u8() }),
    });
    roundTrip(Mixed, '01 02 0003 04000000 03616263', { a: 1, b: 2, c: 3, d: 4, e: 'abc' });
  });

  test('a string stops at its length', () => {
    const Named = Struct.define('Named', { length: u8(), name: string({ length: 'length' }) });
    const record = Named.parse(fromHex('03 61626364'));
    expect([record.name, record.toHex()]).toEqual(['abc', '03616263']);
    roundTrip(Named, '03 616263', { name: 'abc' });
  });

  test('a group of bit fields is one integer', () => {
    const group = 'word';
    const Word = Struct.define('Word', {
      a: bits(16, { group }),
      b: bits(4, { group }),
      c: bits(4, { group }),
      d: bits(8, { group }),
    });
    const record = roundTrip(Word, '12345678', { a: 0x1234, b: 5, c: 6, d: 0x78 });
    expect(record.field('word').value).toBe(0x12345678);
  });

  test('three kinds of string', () => {
    valueTrip(string({ prefix: u16({ endian: 'little' }) }), '0400 61626364', 'abcd');
    valueTrip(cstring(), '6162636400', 'abcd');
    valueTrip(string({ length: 6 }), '616200000000', 'ab');
  });

  test('a TLV with an OUI', () => {
    const Vendor = tlv({ type: u16(), length: u16(), value: oui() });
    roundTrip(Vendor, '0001 0003 010203', { type: 1, length: 3, value: '01:02:03' });
  });

  test('TLVs with another cover and another order', () => {
    const values = { type: 1, value: fromHex('6162') };
    roundTrip(tlv({ lengthCovers: 'TLV' }), '01 04 6162', values);
    roundTrip(tlv({ order: 'LTV' }), '02 01 6162', values);
  });

  test('an enum', () => {
    const Level = holding(u8({ enum: { low: 0, medium: 1, high: 2 } }));
    expect(roundTrip(Level, '01', { value: 1 }).field('value').label).toBe('medium');
    const unknown = roundTrip(Level, '05', { value: 5 });
    expect(unknown.field('value').label).toBeUndefined();
    expect(writeError(() => unknown.assign({ value: 'unknown' as never })).path).toBe('value');
    expect(writeError(() => (unknown.field('value').value = 'unknown')).path).toBe('value');
  });
});

describe('BinData', () => {
  test('offsets in nested records', () => {
    const Tuple = Struct.define('Tuple', { a: i8(), b: i8() });
    const pair = Struct.define('Pair', { t1: Tuple, t2: Tuple }).create();
    expect(pair.field('t2.b')).toMatchObject({ absOffset: 3, relOffset: 1 });
    expect(pair.t2.field('b')).toMatchObject({ absOffset: 3, relOffset: 1 });
  });

  test('an offset behind a string', () => {
    const Padded = Struct.define('Padded', { text: string({ length: 10 }), a: i8(), b: i8() });
    expect(Padded.create().field('b').relOffset).toBe(11);
  });

  type Until = (item: number, scope: Scope<unknown, unknown, number>) => boolean;
  test.each<[string, Until, number[]]>([
    ['an item', (item) => item >= 6, [3, 4, 5, 6]],
    ['an index', (_, { index }) => index === 1, [3, 4]],
    ['the items so far', (item, { items }) => item + (items.at(-2) ?? 0) === 13, [3, 4, 5, 6, 7]],
  ])('an array that ends by %s', (_, until, items) => {
    const List = holding(array(i8(), { until }));
    expect(List.parse(fromHex('03040506070809')).value).toEqual(items);
    roundTrip(List, toHex(Uint8Array.from(items)), { value: items });
  });

  test('Pascal strings as a custom type', () => {
    const pascal = defineType({
      name: 'pascal',
      read: (input) => new TextDecoder().decode(input.bytes(input.byte())),
      write(output, text) {
        const encoded = new TextEncoder().encode(text);
        output.byte(encoded.length);
        output.bytes(encoded);
      },
      default: '',
    });
    class Favourites extends Struct {
      @pascal({ default: 'ruby' }) language!: string;
      @pascal({ default: 'unix' }) os!: string;
    }
    const record = Favourites.create();
    expect({ ...record }).toEqual({ language: 'ruby', os: 'unix' });
    record.os = 'freebsd';
    expect(record.toHex()).toBe('04727562790766726565627364');
    roundTrip(Favourites, '04 72756279 07 66726565627364', { language: 'ruby', os: 'freebsd' });
  });

  test('resetting an item', () => {
    const record = holding(array(u16(), { count: 5 })).create();
    record.value[3] = 42;
    const list = record.field('value');
    expect([list.size, list.isDefault, list.field('[3]').isDefault]).toEqual([10, false, false]);
    list.field('[3]').reset();
    expect([list.size, list.isDefault, list.field('[3]').isDefault]).toEqual([10, true, true]);
  });
});

describe('CTypes', () => {
  test('a Bitfield with a skipped bit and a signed field', () => {
    @layout({ bitOrder: 'lsb' })
    class Flags extends Bitfield {
      @bits(1) a!: number;
      @bits(2, { bitOffset: 2 }) b!: number;
      @bits(4, { signed: true }) c!: number;
    }
    roundTrip(Flags, 'f1', { a: 1, b: 0, c: -1 });
    roundTrip(Flags, '05', { a: 1, b: 1, c: 0 });
  });

  test('a little-endian Bitfield of two bytes', () => {
    @layout({ bitOrder: 'lsb', endian: 'little', size: 2 })
    class Flags extends Bitfield {
      @bits(1, { bitOffset: 9 }) bit!: number;
    }
    roundTrip(Flags, '0002', { bit: 1 });
  });
});

describe('RubyBits', () => {
  class Message extends Struct {
    @u8() start!: number;
    @u8() monitor!: number;
    @u8() model!: number;
    @bits(4) kind!: number;
    @bits(12) readonly length!: number;
    @string({ length: 'length' }) data!: string;
    @u8({ checksum: { algorithm: sum8 } }) readonly sum!: number;
  }
  const hex = '44 02 00 0005 68656c6c6f 5f';

  test('a message with a checksum', () => {
    roundTrip(Message, hex, { start: 0x44, monitor: 2, data: 'hello' });
    const error = parseError(Message, hex.replace(/5f$/, '60'));
    expect(error).toMatchObject({ code: 'checksum', path: 'sum', offset: 10 });
  });

  test('two messages and the start of a third', () => {
    const { records, rest } = Message.parseAll(fromHex(`${hex} ${hex} 44 02`));
    expect([records.map(({ data }) => data), toHex(rest)]).toEqual([['hello', 'hello'], '4402']);
  });

  test('text off a byte boundary', () => {
    const Packed = Struct.define(
      'Packed',
      { length: bits(4), data: string({ length: 'length' }), end: bits(4) },
      { packed: true },
    );
    roundTrip(Packed, '26 86 9f', { data: 'hi', end: 15 });
  });
});

describe('vtypes', () => {
  test('fields at offsets that overlap', () => {
    @layout({ size: 5 })
    class Second extends Struct {
      @u8({ at: 2 }) byte!: number;
    }
    @layout<Test>({ endian: 'little', size: (record) => record.f1 + 5 })
    class Test extends Struct {
      @u8({ at: 2 }) f1!: number;
      @struct(Second, { at: 4 }) f2!: Second;
      @u64({ at: 5 }) f3!: bigint;
      @struct(Second, { at: 'f1' }) f4!: Second;
    }
    const input = Uint8Array.from({ length: 32 }, (_, index) => index + 1);
    const { value, end } = Test.read(input, { offset: 2 });
    expect(value.toObject()).toEqual({ f1: 5, f2: { byte: 9 }, f3: 1084818905618843912n, f4: { byte: 10 } });
    expect([value.field().size, end]).toEqual([10, 12]);
    expect(value.field('f3')).toMatchObject({ absOffset: 7, size: 8 });
    expect(value.field('f2')).toMatchObject({ absOffset: 6, relOffset: 4, size: 5 });
    expect(value.toBytes({ recompute: false })).toEqual(input.subarray(2, 15));
    expect(value.toBytes()).toEqual(input.subarray(2, 15));
  });

  test('a UTF-16 C string', () => {
    const Text = holding(cstring({ encoding: 'utf-16le' }));
    expect(roundTrip(Text, '6800 6500 6c00 6c00 6f00 0000', { value: 'hello' }).field('value').size).toBe(12);
  });

  test('a varint', () => valueTrip(uleb128(), 'e58e26', 624485));
});

describe('packet', () => {
  test('a length limits a group', () => {
    const Limited = Struct.define(
      'Limited',
      { length: u32(), id: u32({ group: 'body' }), name: cstring({ group: 'body' }) },
      { groups: { body: { length: 'length' } } },
    );
    const error = parseError(Limited, '00000006 00000001 616263 00');
    expect(error).toMatchObject({ code: 'limit', end: 10, path: 'name', offset: 8, partial: { id: 1 } });
    roundTrip(Limited, '00000008 00000001 616263 00', { id: 1, name: 'abc' });
  });

  test('a running total sees each item once', () => {
    const add = (item: number, _: unknown, { context }: Scope<unknown, number[]>) => context.push(item) > 0;
    const Counted = Struct.define('Counted', { items: array(u8({ check: add }), { count: 3 }), end: u16() });
    const [read, failed, written]: number[][] = [[], [], []];
    const record = Counted.parse(fromHex('010203 0000'), { context: read });
    expect(parseError(Counted, '010203 00', { context: failed }).path).toBe('end');
    record.toBytes({ context: written });
    expect([read, failed, written]).toEqual(Array(3).fill([1, 2, 3]));
  });
});

test('Ruckus: padding worked out from a tagged field elsewhere', () => {
  class Head extends Struct {
    @u8() magic!: number;
    @u8({ tag: 'base' }) start!: number;
    @u8() kind!: number;
  }
  const toWord = (_: unknown, scope: Scope) => {
    const [base] = scope.field().root.select('#base');
    return (4 - ((scope.offset - base.absOffset) % 4)) % 4;
  };
  class Body extends Struct {
    @cstring() name!: string;
    @bytes({ length: toWord }) padding!: Uint8Array;
    @u8() end!: number;
  }
  const Whole = Struct.define('Whole', { head: Head, body: Body });
  const values = { head: { magic: 1, start: 2, kind: 3 }, body: { name: 'ab', end: 9 } };
  const record = roundTrip(Whole, '010203 616200 000000 09', values, { anyEngine: true });

  const [base] = record.field().select('#base');
  expect([base.path, base.prev?.name, base.next?.name]).toEqual(['head.start', 'magic', 'kind']);
  expect(base.closest(Head)?.value).toBe(record.head);
  expect(base.closest(Whole)?.value).toBe(base.root.value);
  expect(base.root.value).toBe(record);
});

test('PacketGen: setting a group sets its fields', () => {
  class Header extends Struct {
    @bits(4, { group: 'word' }) version!: number;
    @bits(8, { group: 'word' }) trafficClass!: number;
    @bits(20, { group: 'word' }) flowLabel!: number;
    @flag() other!: boolean;
  }
  const header = Header.create();
  header.field('word').value = 0x60280001;
  expect({ ...header }).toEqual({ version: 6, trafficClass: 2, flowLabel: 0x80001, other: false });
});
