import { expect, test } from 'vitest';
import {
  array,
  Bitfield,
  bits,
  choice,
  cstring,
  f32,
  flag,
  i8,
  ipv4Address,
  Struct,
  string,
  sum8,
  toHex,
  transform,
  u8,
  u16,
  uleb128,
} from 'wirestruct';
import { mutations } from 'wirestruct/testing';
import { holding } from '../support/round-trip.js';

const hexFor = (record: Struct, path: string) =>
  [...mutations(record)].filter((bytes) => bytes.path === path).map((bytes) => toHex(bytes));

test('integers take their boundaries and neighbours, one field at a time', () => {
  const record = Struct.define('Pair', { a: u16({ endian: 'little' }), b: i8() }).create({ a: 9, b: 0 });
  expect(hexFor(record, 'a').join(' ')).toBe('000000 010000 feff00 ffff00 ff7f00 008000 080000 0a0000');
  expect(hexFor(record, 'b').join(' ')).toBe('090080 0900ff 090001 09007e 09007f 090081');
});

test('a mutation is plain bytes that also say what was changed', () => {
  const [first] = mutations(holding(u8()).create({ value: 5 }));
  expect(first).toStrictEqual(Uint8Array.of(0));
  expect([first.path, first.value]).toEqual(['value', 0]);
});

test('lengths, prefixes, pointers, selectors and magic values are forged and nothing follows them', () => {
  const record = Struct.define('Forged', {
    magic: u8({ const: 7 }),
    length: u8(),
    name: string({ length: 'length' }),
    kind: u8(),
    body: choice('kind', { 1: string({ prefix: u8() }) }),
    at: u8(),
    target: u8({ at: 'at', check: (value) => value < 5 }),
  }).create({ name: 'a', body: 'b', target: 3 });
  expect(record.toHex()).toBe('0701610101620703');
  expect(hexFor(record, 'magic')).toContain('ff01610101620703');
  expect(hexFor(record, 'length')).toContain('07ff610101620703');
  expect(hexFor(record, 'kind')).toContain('070161ff01620703');
  expect(hexFor(record, 'body')).toContain('07016101ff620703');
  expect(hexFor(record, 'at')).toContain('070161010162ff03');
  expect(hexFor(record, 'target')).toContain('07016101016207ff');
});

test('a value of another size takes its length along', () => {
  const Named = Struct.define('Named', { length: u8(), name: string({ length: 'length' }) });
  expect(hexFor(Named.create({ name: 'a' }), 'name')).toEqual(['00', `ff${'41'.repeat(255)}`]);
  expect(hexFor(holding(cstring({ maxLength: 3 })).create({ value: 'b' }), 'value')).toEqual([
    '00',
    '414100',
  ]);
  expect(hexFor(holding(uleb128()).create(), 'value')).toEqual(expect.arrayContaining(['7f', '8001']));
});

test('checksums stay right, except the one being changed', () => {
  const Summed = Struct.define('Summed', { a: u8(), b: u16(), sum: u8({ checksum: { algorithm: sum8 } }) });
  const all = [...mutations(Summed.create({ a: 5, b: 6 }))];
  expect(new Set(all.map(({ path }) => path))).toEqual(new Set(['a', 'b', 'sum']));
  for (const bytes of all) expect(Summed.isValid(bytes)).toBe(bytes.path !== 'sum');
});

test('bits, floats, addresses and what lies inside a transform', () => {
  const invert = (bytes: Uint8Array) => bytes.map((byte) => ~byte);
  const record = Struct.define('Mixed', {
    flags: Bitfield.define('Flags', { on: flag(), level: bits(9) }, { endian: 'little' }),
    ratio: f32(),
    host: ipv4Address(),
    packed: transform(u8(), { decode: invert, encode: invert, length: 1 }),
  }).create();
  expect(hexFor(record, 'flags.on')).toEqual(['00800000000000000000ff']);
  expect(hexFor(record, 'flags.level')).toContain('c07f0000000000000000ff');
  expect(hexFor(record, 'ratio')).toContain('00007fc0000000000000ff');
  expect(hexFor(record, 'host')).toEqual(['000000000000ffffffffff']);
  expect(hexFor(record, 'packed')).toContain('0000000000000000000000');
});

test('of a long array only some items are changed, the first and the last among them', () => {
  const record = holding(array(u8(), { prefix: u16() })).create({ value: new Array(500).fill(5) });
  const paths = new Set([...mutations(record, { seed: 1 })].map(({ path }) => path));
  expect([...paths]).toEqual(expect.arrayContaining(['value', 'value[0]', 'value[499]']));
  expect(paths.size).toBeLessThan(30);
});

test('the seed decides the order, and the record and its class stay as they were', () => {
  const Pair = Struct.define('Pair', { n: u8(), items: array(u16(), { count: 'n' }) });
  const record = Object.freeze(Pair.create({ items: [1, 2] }));
  const run = (seed: number) => [...mutations(record, { seed })].map((bytes) => toHex(bytes));
  expect(run(1)).toEqual(run(1));
  expect(run(1)).not.toEqual(run(2));
  expect(run(1).sort()).toEqual(run(2).sort());
  expect(run(1)).not.toContain('0200010002');
  expect(record.toHex()).toBe('0200010002');
  expect(() => mutations(Pair as never)).toThrow(/takes a record/);
});
