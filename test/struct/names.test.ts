// Users' names reach generated code and plain objects. Each works, or is refused when it is declared.
import { afterEach, describe, expect, test } from 'vitest';
import {
  array,
  choice,
  cstring,
  fromHex,
  map,
  Struct,
  string,
  sum8,
  tlv,
  u8,
  u16,
  WriteError,
} from 'wirestruct';
import { createError, holding, mistakeIn, parseError, roundTrip, unchecked } from '../support/round-trip.js';

const HARMLESS = [
  'a"); b(',
  "a'); b('",
  '`$' + '{b}`',
  'a\\',
  'a\nb',
  'a\u2028',
  '*/',
  'a b',
  'a[0]',
  'class',
  'é😀',
  'then',
  'prototype',
];
const INHERITED = ['__proto__', 'constructor', 'toString', 'hasOwnProperty'];

afterEach(() => expect(Object.keys(Object.prototype)).toEqual([]));

describe.each(HARMLESS)('%j', (name) => {
  test('is a field, a length, a group and an alias', () => {
    const type = unchecked(
      {
        [name]: u8({ alias: `${name}2` }),
        text: string({ length: name, group: `${name}3` }),
        sum: u8({ checksum: { algorithm: sum8, over: `${name}3` } }),
      },
      { groups: { [`${name}3`]: { length: `${name}2` } } },
    );
    const record = roundTrip(type, '01 61 61', { [name]: 1, text: 'a' } as never);
    expect(record.field([name]).value).toBe(1);
    expect(record.field(parseError(type, '').path).name).toBe(name);
  });
});

describe.each([...HARMLESS, ...INHERITED])('%j', (name) => {
  test('is a class', () => {
    const type = Struct.define(name, { a: u16() });
    roundTrip(holding(array(type, { count: 1 })), '0001', { value: [{ a: 1 }] });
    expect([type.name, type.create().field().type]).toEqual([name, name]);
  });

  test('is an enum label', () => {
    const type = holding(u8({ enum: { [name]: 1 } }));
    expect(type.create({ value: name as never }).field('value').label).toBe(name);
    expect(Object.entries(type.fields[0].enum ?? {})).toEqual([[name, 1]]);
  });

  test('is a case, a magic value and a group', () => {
    const type = unchecked({
      key: cstring({ const: name, group: name }),
      body: choice('key', { [name]: u8() }),
    });
    expect(type.parse(type.encode({ body: 7 } as never))).toMatchObject({ key: name, body: 7 });
  });
});

describe.each(INHERITED)('%j', (name) => {
  test('is refused as a field or an alias', () => {
    expect(mistakeIn(() => unchecked({ [name]: u8() }))).toContain(name);
    expect(mistakeIn(() => unchecked({ a: u8({ alias: name }) }))).toContain(name);
  });

  test('is no case, key or path unless declared', () => {
    const Tagged = Struct.define('Tagged', { key: cstring(), body: choice('key', { a: u8() }) });
    expect(parseError(Tagged, Buffer.from(`${name}\0\0`)).code).toBe('no-case');
    expect(createError(Tagged, { [name]: {} }).code).toBe('unknown-key');
    expect(() => Tagged.create().field(name)).toThrow(/has no field/);
  });
});

test('names that an object would lose or reorder are refused', () => {
  expect(mistakeIn(() => unchecked({ __proto__: u8() }))).toContain('__proto__');
  expect(mistakeIn(() => unchecked({ b: u8(), 1: u8() }))).toContain('digits');
  expect(mistakeIn(() => unchecked({ '': u8() }))).toContain('cannot be called');
});

test('a name with a dot is reached by an array', () => {
  const record = roundTrip(unchecked({ 'a.b': u8() }), '01', { 'a.b': 1 } as never);
  expect(record.field(record.field(['a.b']).path).value).toBe(1);
});

test('the names that the design keeps free are free', () => {
  const names = ['length', 'size', 'type', 'name', 'value', 'offset', 'parent', 'data'];
  const type = unchecked(Object.fromEntries(names.map((name) => [name, u8({ default: 1 })])));
  expect(roundTrip(holding(type), '01'.repeat(8), {}).value.field('parent').absOffset).toBe(6);
});

test('JSON cannot touch a prototype', () => {
  const Option = tlv();
  const Outer = Struct.define('Outer', { option: Option, options: array(Option, { prefix: u8() }) });
  for (const attack of ['{"__proto__":{"polluted":1}}', '{"constructor":{"prototype":{"polluted":1}}}']) {
    for (const json of [attack, `{"option":${attack}}`, `{"options":[${attack}]}`]) {
      expect(() => Outer.fromJSON(json)).toThrow(WriteError);
      expect(() => Outer.create().assign(JSON.parse(json))).toThrow(WriteError);
    }
  }
  expect(['polluted' in Outer.prototype, 'polluted' in Option.prototype]).toEqual([false, false]);

  const Free = holding(
    map(cstring(), { decode: (text) => JSON.parse(text || '{}'), encode: (value) => JSON.stringify(value) }),
  );
  const { value } = Free.fromJSON('{"value":{"__proto__":{"polluted":1}}}').clone();
  expect([value.polluted, Object.keys(value)]).toEqual([undefined, ['__proto__']]);
  expect(Free.parse(fromHex('00')).value.polluted).toBeUndefined();
});
