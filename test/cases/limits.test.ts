// Small input that asks for much. The defaults are tried under a small heap in toolchain/heap.test.ts.
import { deflateSync, inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { array, bytes, cstring, Struct, type TypeLike, transform, u8, u32 } from 'wirestruct';
import { createError, holding, parseError, writeError } from '../support/round-trip.js';

const One = Struct.define('One', { a: u8() });
const Tlv = Struct.define('Tlv', { type: u8(), size: u8(), data: bytes({ length: 'size' }) });
const zlib = { decode: inflateSync, encode: deflateSync };
const zeros = (count: number) => deflateSync(new Uint8Array(count));

const ELEMENTS: [string, TypeLike][] = [
  ['numbers', u8()],
  ['records', One],
  ['strings', cstring()],
  ['byte strings', bytes({ length: 1 })],
  ['arrays', array(u8(), { count: 1 })],
];

describe('decoded content', () => {
  const packed = (element: TypeLike) =>
    holding(transform(array(element, { toEnd: true }), { ...zlib, toEnd: true }));

  test.each(ELEMENTS)('%s count towards limits.items', (_, element) => {
    const error = parseError(packed(element), zeros(2000), { limits: { items: 1000 } });
    expect([error.code, error.offset]).toEqual(['too-large', 0]);
    expect(error.message).toContain('limits.items (1000)');
    expect(packed(element).parse(zeros(2000)).value).toHaveLength(2000);
  });

  test('records beyond one for each stored byte count towards limits.expansion', () => {
    expect(parseError(packed(One), zeros(600_000)).message).toContain('limits.expansion (500000)');
    const limits = { expansion: 700_000 };
    expect(packed(One).parse(zeros(600_000), { limits }).value).toHaveLength(600_000);
  });

  test('records that are handed out together share their limits', () => {
    const Bomb = holding(transform(bytes({ toEnd: true }), { ...zlib, prefix: u8() }));
    const one = [zeros(5000).length, ...zeros(5000)];
    const row = Uint8Array.from([...one, ...one, ...one]);
    const limits = { expansion: 8000 };
    expect(Bomb.parse(row, { limits }).value).toHaveLength(5000);
    expect(() => Bomb.parseAll(row, { limits })).toThrow('limits.expansion (8000)');
    const decoder = Bomb.decoder({ limits });
    expect(decoder.push(row)).toHaveLength(1);
    expect(() => decoder.end()).toThrow('limits.expansion (8000)');
  });

  test('a stream that hands them out one by one does not add them up', async () => {
    const Bomb = holding(transform(bytes({ toEnd: true }), { ...zlib, prefix: u8() }));
    const one = [zeros(5000).length, ...zeros(5000)];
    let count = 0;
    for await (const _ of Bomb.stream([Uint8Array.from([...one, ...one, ...one])], {
      limits: { expansion: 8000 },
    }))
      count++;
    expect(count).toBe(3);
  });
});

describe('a record of a stream', () => {
  test.each([...ELEMENTS.slice(0, 2), ['TLVs', Tlv] as const])('of endless %s is refused', (_, element) => {
    const decoder = holding(array(element, { until: () => false })).decoder({ limits: { items: 5000 } });
    const feed = () => {
      for (let round = 0; round < 100; round++) decoder.push(new Uint8Array(256).fill(2));
    };
    expect(feed).toThrow('limits.items (5000)');
  });

  test('is refused in one chunk too', () => {
    const List = holding(array(u8(), { prefix: u32() }));
    const input = List.encode({ value: new Array(6000).fill(1) });
    expect(() => List.decoder({ limits: { items: 5000 } }).push(input)).toThrow('limits.items');
    expect(List.decoder().push(input)[0].value).toHaveLength(6000);
  });

  test('does not pay for the records before it', () => {
    expect(One.decoder({ limits: { items: 100 } }).push(new Uint8Array(5000))).toHaveLength(5000);
  });
});

describe('values that create, encode and fromJSON make up', () => {
  const n = (record: { n: number }) => record.n;
  const sized = (type: TypeLike) => Struct.define('Sized', { n: u32(), value: type });

  test.each([
    ['a count of numbers', array(u8(), { count: n }), 'items'],
    ['a count of records', array(One, { count: n }), 'items'],
    ['a length of bytes', bytes({ length: n }), 'expansion'],
    ['a gap', u8({ skip: n }), 'expansion'],
    ['a start', u8({ startAt: n }), 'expansion'],
  ] as [string, TypeLike, string][])('%s is bounded, and the bound can be raised', (_, type, limit) => {
    const Sized = sized(type);
    for (const make of [
      () => Sized.create({ n: 4294967280 }),
      () => Sized.encode({ n: 4294967280 }),
      () => Sized.fromJSON('{"n":4294967280}'),
      () => Sized.create({ n: 2000 }, { limits: { [limit]: 1000 } }),
    ]) {
      const error = writeError(make);
      expect([error.code, error.path.slice(0, 5)]).toEqual(['too-large', 'value']);
      expect(error.message).toContain(`limits.${limit}`);
    }
    expect(Sized.encode({ n: 2000 }, { limits: { [limit]: 100_000 } }).length).toBeGreaterThan(2000);
  });

  test('a target far away is bounded', () => {
    const error = createError(sized(u8({ at: n })), { n: 2094967280 });
    expect([error.code, error.path]).toEqual(['too-large', 'value']);
  });

  test('counts that multiply are added up', () => {
    const Square = sized(array(array(u8(), { count: n }), { count: n }));
    expect(writeError(() => Square.create({ n: 100 }, { limits: { items: 5000 } })).code).toBe('too-large');
  });

  test('what JSON leaves out of each item is counted', () => {
    const List = holding(array(holding(array(u8(), { count: 100 })), { toEnd: true }));
    const json = { value: new Array(100).fill({}) };
    expect(writeError(() => List.fromJSON(json, { limits: { items: 5000 } })).code).toBe('too-large');
    expect(List.fromJSON(json).byteLength()).toBe(10_000);
  });

  test('values that were given are not counted', () => {
    const List = holding(array(u8(), { toEnd: true }));
    expect(List.encode({ value: new Array(2000).fill(1) }, { limits: { items: 10 } })).toHaveLength(2000);
  });
});
