// What generated code does by itself, and how little it leaves to the walker.
import { describe, expect, test } from 'vitest';
import {
  array,
  cstring,
  defineType,
  fromHex,
  pin,
  type Scope,
  Struct,
  string,
  u8,
  u16,
  u32,
} from 'wirestruct';
import { engine } from '../../src/io/settings.js';
import { COMPILED, onThisEngine } from '../support/engine.js';
import { packed, roundTrip, writesBack } from '../support/round-trip.js';
import { tally } from '../support/tally.js';

describe('a context', () => {
  const Row = Struct.define('Row', {
    name: cstring({
      length: (_, { context }: Scope<unknown, { total: number }>) => (context.total++ < 0 ? 0 : 3),
    }),
  });
  const Table = Struct.define('Table', { rows: array(Row, { count: 2 }) });

  test('stays on the engine in force', () => {
    const context = { total: 0 };
    onThisEngine(() => Table.parse(fromHex('610000 620000'), { context }));
    expect(context.total).toBe(2);
  });

  test.each([
    ['a plain object', () => ({ total: 0 })],
    [
      'an instance of a class',
      () =>
        new (class {
          total = 0;
        })(),
    ],
  ])('counts once where the walker has to take over: %s', (_, make) => {
    const context = make();
    Table.parse(fromHex('610000 6200ff'), { context });
    expect(context.total).toBe(2);
  });
});

test('a custom type that uses its scope stays on the engine in force', () => {
  const indexed = defineType<number>({
    name: 'indexed',
    size: 1,
    default: 0,
    read: (input) => input.byte() - input.scope.index,
    write: (output, value) => output.byte(value + output.scope.index),
  });
  const List = Struct.define('List', {
    items: array(Struct.define('Item', { value: indexed() }), { count: 2 }),
  });
  roundTrip(List, '05 06', { items: [{ value: 5 }, { value: 5 }] });
});

test('odd bytes in one record do not make the others be read or written again', () => {
  const { count, type } = tally();
  const Row = Struct.define('Row', { id: u8(), name: cstring({ length: 3 }) });
  const Table = Struct.define('Table', { first: type(), rows: array(Row, { count: 3 }) });
  const hex = packed('00 01610000 026200ff 03630000');
  const table = Table.parse(fromHex(hex));
  expect([table.toHex(), count]).toEqual([hex, { reads: 1, writes: 1 }]);
  expect(table.rows[1].field('name').absOffset).toBe(6);
});

test('isValid runs no walker for input that is plainly invalid, and asks it about the unusual', () => {
  const Message = Struct.define('Message', { magic: u8({ const: 1 }), name: cstring({ length: 3 }) });
  expect(
    onThisEngine(() => ['016100', '02610000', '01ff0000'].map((hex) => Message.isValid(fromHex(hex)))),
  ).toEqual([false, false, false]);
  expect(Message.isValid(fromHex('016100ff'))).toBe(true);
});

describe('targets within a size', () => {
  const Sparse = Struct.define('Sparse', { kind: u8(), b: u32({ at: 6 }), a: u16({ at: 2 }) }, { size: 12 });
  const texts = { aAt: u8(), a: cstring({ at: 'aAt' }), bAt: u8(), b: string({ at: 'bAt', prefix: u8() }) };
  const Pointing = Struct.define('Pointing', { size: u8(), ...texts }, { size: 'size' });

  test('need no walker where they lie as writing puts them', () => {
    roundTrip(Sparse, '01 00 0002 0000 00000003 0000', { kind: 1, a: 2, b: 3 });
    const record = roundTrip(Pointing, '07 03 05 6100 0162', { a: 'a', b: 'b' });
    record.a = 'abc';
    expect(onThisEngine(() => record.toHex())).toBe(packed('09 03 07 61626300 0162'));
    expect(record.field('b').absOffset).toBe(7);
  });

  test('keep any other places, and the bytes between them', () => {
    writesBack(Sparse, '01 aa 0002 00bb 00000003 00cc');
    writesBack(Pointing, '07 05 03 0162 6100');
    writesBack(Pointing, '08 03 06 6100 ee 0162');
    expect(Pointing.read(fromHex('05 03 05 6100 0162')).value.b).toBe('b');
  });

  test('follow a pinned pointer', () => {
    expect(Pointing.parse(Pointing.encode({ a: 'a', b: 'b', bAt: pin(6) }))).toMatchObject({
      a: 'a',
      b: 'b',
      bAt: 6,
    });
  });
});

describe('one offset', () => {
  const walksOf = (step: () => unknown) => {
    const before = engine.walks;
    step();
    return engine.walks - before;
  };

  test('behind values of fixed size is worked out on either engine', () => {
    const List = Struct.define('List', {
      items: array(Struct.define('Point', { x: u16(), y: u16() }), { prefix: u8() }),
    });
    const list = List.create({ items: Array.from({ length: 100 }, () => ({})) });
    expect(
      walksOf(() =>
        expect(list.items[99].field('y')).toMatchObject({ absOffset: 399, relOffset: 2, absEnd: 401 }),
      ),
    ).toBe(0);
  });

  test('behind values of varying size follows a direct edit', () => {
    const Item = Struct.define('Item', { size: u8(), text: string({ length: 'size' }) });
    const list = Struct.define('List', { items: array(Item, { toEnd: true }) }).create({
      items: [{ text: 'a' }, { text: 'b' }],
    });
    list.items[0].text = 'été';
    expect(walksOf(() => expect(list.items[1].field('text').absOffset).toBe(7)) === 0).toBe(COMPILED);
    expect(list.items[0].size).toBe(1);
  });
});
