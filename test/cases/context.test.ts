import { describe, expect, test } from 'vitest';
import { array, bytes, fromHex, map, type Scope, Struct, u8 } from 'wirestruct';
import { sample } from 'wirestruct/testing';
import { holding } from '../support/round-trip.js';

test("every operation hands functions the caller's own object", () => {
  const context = { table: new Map([[1, 'a']]) };
  const seen = new Set<unknown>();
  const note = (value: number, _: unknown, scope: Scope) => {
    seen.add(scope.context);
    return value;
  };
  const Item = holding(map(u8(), { decode: note, encode: note }));
  const List = Struct.define('List', { count: u8(), items: array(Item, { count: 'count' }) });
  const input = fromHex('01 07');
  const records = [
    List.parse(input, { context }),
    ...List.parseAll(input, { context }).records,
    ...List.decoder({ context }).push(input),
    List.create({ items: [{}] }, { context }),
    List.fromJSON({ items: [{ value: 7 }] }, { context }),
    sample(List, { context, seed: 1 }).assign({ items: [{}] }),
  ];
  for (const record of records) {
    record.assign({ items: [{ value: 1 }, { value: 2 }] });
    record.field('items[0].value').value = 3;
    expect([record.toHex(), record.clone().toHex({ context }), record.items[1].clone().toHex()]).toEqual([
      '020302',
      '020302',
      '02',
    ]);
    record.inspect();
    record.toJSON();
  }
  expect(seen.size).toBe(1);
  expect(seen.has(context)).toBe(true);
});

test('a later change to the context is seen', () => {
  const context = { width: 1 };
  const Row = holding(bytes({ length: (_, scope: Scope<unknown, typeof context>) => scope.context.width }));
  const row = Row.parse(fromHex('aa'), { context });
  context.width = 2;
  expect(row.assign({ value: [1, 2] }).toHex()).toBe('0102');
});

test('a table in the context is not gone through for each record', () => {
  let visits = 0;
  const counted = <Method extends () => unknown>(method: Method) =>
    function (this: unknown) {
      visits++;
      return method.call(this);
    };
  const table = new Map(Array.from({ length: 1000 }, (_, index) => [index, index]));
  Object.assign(table, {
    entries: counted(table.entries),
    keys: counted(table.keys),
    [Symbol.iterator]: counted(table.entries),
  });
  const names = new Proxy(Object.fromEntries([...table]), {
    ownKeys(target) {
      visits++;
      return Reflect.ownKeys(target);
    },
  });
  visits = 0;
  for (const context of [table, { table, names }]) {
    const { records } = holding(u8()).parseAll(new Uint8Array(100), { context });
    expect(records.map((record) => record.toHex()).join('')).toHaveLength(200);
  }
  expect(visits).toBeLessThanOrEqual(1);
});

describe('state that one record leaves for the next', () => {
  const kinds = {
    'a number': { make: () => ({ total: 0 }), add: (state: { total: number }) => state.total++ },
    'a nested number': {
      make: () => ({ inner: { total: 0 } }),
      add: (state: { inner: { total: number } }) => state.inner.total++,
    },
    'an array': { make: () => [], add: (state: number[]) => state.push(0) - 1 },
    'a map': {
      make: () => ({ table: new Map() }),
      add: ({ table }: { table: Map<number, number> }) => table.set(table.size, 0).size - 1,
    },
    'a set': { make: () => new Set(), add: (state: Set<number>) => state.add(state.size).size - 1 },
  };

  test.each(Object.entries(kinds))('in %s', (_, { make, add }) => {
    const Numbered = Struct.define('Numbered', {
      serial: u8({ check: (serial, _, scope) => serial === add(scope.context as never) }),
      length: u8(),
      data: bytes({ length: 'length' }),
    });
    const serials = Array.from({ length: 40 }, (_, serial) => serial);
    const [written, read] = [make(), make()];
    const frames = serials.map((serial) => Numbered.encode({ serial, data: [7] }, { context: written }));
    const { records } = Numbered.parseAll(Uint8Array.from(frames.flatMap((frame) => [...frame])), {
      context: read,
    });
    for (const record of records) {
      expect(record.toBytes()).toEqual(frames[record.serial]);
      expect(record.assign({ data: [] }).byteLength()).toBe(2);
    }
    expect(() => Numbered.create({ serial: 0 }, { context: written })).toThrow(/check/);
    expect([add(written as never), add(read as never)]).toEqual([40, 40]);
  });
});

test('a default may take from a counter', () => {
  const Request = holding(u8({ default: (_, scope: Scope<unknown, { id: number }>) => scope.context.id++ }));
  const context = { id: 5 };
  expect([1, 2].map(() => Request.create({}, { context }).toHex())).toEqual(['05', '06']);
});
