import { deflateSync, inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  array,
  Bitfield,
  bits,
  bool,
  bytes,
  choice,
  crc32,
  cstring,
  defineType,
  f16,
  f32,
  f64,
  flag,
  from,
  i8,
  i64,
  ipv6Address,
  layout,
  mac,
  map,
  rest,
  type Scope,
  Struct,
  StructError,
  sleb128,
  string,
  struct,
  tlv,
  transform,
  u8,
  u16,
  u32,
  uleb128,
  variant,
} from 'wirestruct';
import { sample } from 'wirestruct/testing';
import { holding, type RecordClass, unchecked } from '../support/round-trip.js';

/** Samples for some seeds, each checked to be valid. */
function samples<Instance extends Struct>(type: RecordClass<Instance>, count = 25): Instance[] {
  return Array.from({ length: count }, (_, seed) => {
    const record = sample(type, { seed });
    expect(type.parse(record.toBytes(), { exact: true })).toStrictEqual(record);
    return record;
  });
}

const distinct = (values: unknown[]) => new Set(values.map((value) => JSON.stringify(value))).size;

const pascal = defineType({
  name: 'pascal',
  read: (input) => String.fromCharCode(...input.bytes(input.byte())),
  write: (output, text) => output.bytes(Uint8Array.of(text.length, ...Buffer.from(text, 'latin1'))),
  default: '',
});
const Point = Struct.define('Point', { x: i8(), y: u16() });

test.each(
  Object.entries({
    numbers: { a: i64(), b: f16(), c: f32(), d: f64(), e: uleb128(), f: sleb128({ bigint: true }) },
    bits: { a: bits(3, { signed: true }), b: flag(), c: bits(68), d: bool() },
    addresses: { a: mac(), b: ipv6Address() },
    text: {
      a: string({ length: 5, pad: ' ' }),
      b: cstring({ maxLength: 4, encoding: 'utf-16le' }),
      c: cstring({ length: 3, encoding: 'ascii' }),
      d: string({ terminator: 'a', encoding: 'shift_jis' }),
    },
    'one count for two arrays': { n: u32(), a: array(u8(), { count: 'n' }), b: array(Point, { count: 'n' }) },
    'a scaled length': { ihl: u8(), options: bytes({ length: from('ihl', { scale: 4, add: -20 }) }) },
    'a narrow length': { n: bits(2), other: bits(6), text: string({ length: 'n' }) },
    'lengths by function': {
      a: u32(),
      b: u32(),
      c: bytes({ length: (record) => (record.a as number) * 2 }),
      d: array(Point, { count: (record) => (record.b as number) - 1 }),
    },
    'offsets by function': {
      a: u32(),
      b: u8({ skip: ({ a }) => Number(a) }),
      c: u8({ at: ({ a }) => Number(a) + 9 }),
    },
    'limits by function': {
      a: u32(),
      b: struct(Struct.define('Names', { a: cstring(), b: cstring() }), { length: ({ a }) => Number(a) - 4 }),
      c: array(Struct.define('Block', { words: u16(), data: rest() }, { size: ({ words }) => words * 4 }), {
        count: 3,
      }),
    },
    'the rest of a set size': {
      a: Struct.define('Sector', { name: cstring(), data: rest() }, { size: 512 }),
      b: struct(Struct.define('Words', { id: u16(), words: array(u16(), { toEnd: true }) }), { length: 40 }),
    },
    'a length from a ref': { a: cstring(), b: bytes({ length: (_, scope) => scope.field('a').size % 3 }) },
    'a derived value': {
      n: u8({ value: (record) => (record.data as Uint8Array).length + 3 }),
      data: bytes({ length: (record) => (record.n as number) - 3 }),
    },
    'every ending': {
      a: array(u16(), { until: (item) => item === 0xbeef }),
      b: array(u8(), { until: (_, scope) => scope.index === 9 }),
      c: array(u8(), { terminator: 0 }),
      d: array(Point, { lengthPrefix: u8() }),
      e: array(u16(), { length: 6, typed: true }),
      f: rest(),
    },
    'a tight limit': { a: struct(Struct.define('Names', { a: cstring(), b: cstring() }), { length: 4 }) },
    pointers: { at: u16(), gap: u8({ align: 4 }), target: struct(Point, { at: 'at' }) },
    'a magic value and a checksum': {
      a: u16({ const: 7 }),
      b: cstring(),
      c: u32({ checksum: { algorithm: crc32 } }),
    },
    'a Bitfield': { a: Bitfield.define('Flags', { a: flag(), b: bits(4, { bitOffset: 9 }) }) },
    'a map and a custom type': {
      a: map(u32(), { decode: (raw) => new Date(raw * 1000), encode: (date) => date.getTime() / 1000 }),
      b: pascal(),
    },
    'a transform': {
      a: transform(Point, {
        decode: (stored) => inflateSync(stored),
        encode: (raw) => deflateSync(raw),
        prefix: u8(),
      }),
    },
    'a field that is there if bytes remain': { a: u8(), b: u8({ when: (_, scope) => scope.remaining > 0 }) },
  }),
)('valid and varied: %s', (_, shape) => {
  expect(distinct(samples(unchecked(shape)))).toBeGreaterThan(10);
});

test('the seed decides', () => {
  expect(sample(Point, { seed: 1 })).toStrictEqual(sample(Point, { seed: 1 }));
  expect(distinct(['a', 'b', 0.5, 2 ** 40].map((seed) => sample(Point, { seed })))).toBe(4);
  expect(distinct(Array.from({ length: 20 }, () => sample(Point)))).toBeGreaterThan(1);
  expect(() => sample(Point, { seed: {} as never })).toThrow(/seed must be a number or a string/);
  expect(() => sample(Point.create() as never)).toThrow(/takes a class/);
});

test('an enum gets its named values', () => {
  const values = samples(holding(u16({ enum: { a: 300, b: 4000 } }))).map(({ value }) => value);
  expect(new Set(values)).toEqual(new Set([300, 4000]));
});

describe('reaches every', () => {
  test('case of a choice', () => {
    const Option = tlv({ value: { 17: Point, 99: cstring() } });
    const kinds = samples(Option).map(({ value }) => value.constructor);
    expect(new Set(kinds)).toEqual(new Set([Point, String, Uint8Array]));
  });

  test('side of a condition', () => {
    const Gated = Struct.define('Gated', { type: u32(), extra: u8({ when: ({ type }) => type === 0x86dd }) });
    expect(distinct(samples(Gated).map(({ extra }) => extra === undefined))).toBe(2);
  });

  test('variant', () => {
    @layout({ size: 'length' })
    class Message extends Struct {
      @u8() type!: number;
      @u8() length!: number;
    }
    @variant({ type: 8 })
    class Echo extends Message {
      @rest() data!: Uint8Array;
    }
    expect(new Set(samples(Message).map((record) => record.constructor))).toEqual(new Set([Message, Echo]));
    expect(samples(Echo).every(({ type }) => type === 8)).toBe(true);
  });
});

describe('checks', () => {
  const magic = 0xdeadbeef;

  test.each([
    ['a range', u32({ check: (value) => value >= 1000 && value < 1010 })],
    ['one number', u32({ check: (value) => value === 0xcafebabe })],
    ['a word', string({ length: 4, check: (text) => text === 'RIFF' || text === 'RIFX' })],
    ['a length', array(u8(), { prefix: u8(), check: (items) => items.length > 2 })],
    ['only the default', u32({ default: magic, check: (value) => value === magic })],
  ])('%s', (_, type) => {
    expect(samples(holding(type), 5)).toHaveLength(5);
  });

  test('one that compares two fields', () => {
    const Span = Struct.define('Span', {
      low: u16(),
      high: u16({ check: (high, { low }) => high > Number(low) }),
    });
    expect(samples(Span).every(({ low, high }) => low < high)).toBe(true);
  });

  test('one that nothing passes is reported with its field', () => {
    const Never = holding(cstring({ check: () => false }));
    expect(() => sample(Never, { seed: 1 })).toThrow(StructError);
    expect(() => sample(Never, { seed: 1 })).toThrow(/No valid One.*One\.value.*fails its check.*default/);
  });
});

describe('recursion ends', () => {
  test('through arrays', () => {
    class Tree extends Struct {
      @u8() count!: number;
      @array(() => Tree, { count: 'count' }) children!: Tree[];
    }
    expect(samples(Tree).some((tree) => tree.children.some(({ count }) => count > 0))).toBe(true);
  });

  test('through choices', () => {
    class Term extends Struct {
      @u8() kind!: number;
      @choice('kind', { 1: array(() => Term, { count: 2 }), 2: array(() => Term, { count: 3 }), 3: u8() })
      body!: Term[] | number;
    }
    expect(distinct(samples(Term).map(({ kind }) => kind))).toBe(3);
  });

  test('through conditions', () => {
    class Link extends Struct {
      @u16() more!: number;
      @struct(() => Link, { when: (link: Link) => link.more !== 0 }) next?: Link;
    }
    expect(samples(Link).some(({ next }) => next?.next)).toBe(true);
  });
});

test('the byte order and the context are passed on', () => {
  const Sized = Struct.define('Sized', {
    id: u16({ const: 1 }),
    data: bytes({ length: (_, scope: Scope<unknown, { size: number }>) => scope.context.size }),
  });
  expect(sample(Sized, { endian: 'little', context: { size: 3 } }).toHex()).toMatch(/^0100.{6}$/);
});

test('a class with private state', () => {
  class Counted extends Struct {
    readonly #unit = 2;
    @u8() words!: number;
    @bytes({ length: (record: Counted) => record.size }) data!: Uint8Array;
    get size() {
      return this.words * this.#unit;
    }
  }
  expect(samples(Counted).every(({ words, data }) => data.length === words * 2)).toBe(true);
});

test('an until that looks at a field through scope.field is satisfied', () => {
  const items = array(u8(), { until: (item, scope) => item === scope.field('stop').value });
  const record = sample(Struct.define('List', { stop: u8(), items }), { seed: 1 });
  expect(record.items.at(-1)).toBe(record.stop);
});
