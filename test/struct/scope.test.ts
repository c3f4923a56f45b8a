import { expect, test } from 'vitest';
import { array, bytes, fromHex, type Scope, Struct, StructError, struct, u8 } from 'wirestruct';
import { holding, parseError, roundTrip, writeError } from '../support/round-trip.js';

test('functions see the same surroundings when reading and when writing', () => {
  const seen = new Map<number, unknown>();
  const look = (value: number, _: unknown, scope: Scope<{ id: number }, unknown, { value: number }>) => {
    const { parent, root, index, items, offset, remaining, ancestors } = scope;
    seen.set(value, [
      parent.id,
      (root as { id: number }).id,
      ancestors.length,
      index,
      items.map((item) => item.value),
      offset,
      remaining,
    ]);
    return true;
  };
  const Item = Struct.define('Item', { value: u8({ check: look }) });
  const List = Struct.define('List', { id: u8(), items: array(Item, { toEnd: true }) });
  const File = Struct.define('File', { id: u8(), list: struct(List, { prefix: u8() }), last: u8() });
  const expected = [
    [2, 1, 2, 0, [], 5, 1],
    [2, 1, 2, 1, [7], 6, 0],
  ];
  const file = File.parse(fromHex('ff 01 03 02 07 08 09'), { offset: 1 });
  expect([...seen.values()]).toEqual(expected);
  seen.clear();
  file.toBytes();
  expect([...seen.values()]).toEqual(expected);
});

test('outside any record or array there is no parent and no index', () => {
  const check = (_: number, record: unknown, scope: Scope) =>
    scope.parent === undefined && scope.root === record && scope.index === -1 && scope.items.length === 0;
  roundTrip(holding(u8({ check })), '01', { value: 1 });
});

test('a function gets its scope however its parameters are written', () => {
  const lengths = [
    (...args: [unknown, Scope]) => args[1].offset,
    (_: unknown, scope: Scope = {} as Scope) => scope.offset,
    (_ = String(), { offset }: Scope = {} as Scope) => offset,
    ((_: unknown, scope: Scope) => scope.offset).bind(null),
  ];
  for (const length of lengths)
    roundTrip(Struct.define('Echo', { a: u8(), data: bytes({ length: length as never }) }), '00 aa', {
      data: fromHex('aa'),
    });
});

test('a length function sees the offset at which its field starts', () => {
  const Padded = Struct.define('Padded', {
    padding: bytes({ length: (_, { offset }) => (4 - (offset % 4)) % 4 }),
  });
  expect(writeError(() => Object.assign(Padded.create(), { padding: fromHex('0000') }).toBytes()).code).toBe(
    'length',
  );
});

test('field gives what has been read so far, and only to look at', () => {
  const using = (length: (scope: Scope) => number) =>
    Struct.define('Peek', {
      a: bytes({ prefix: u8() }),
      b: bytes({ length: (_, scope) => length(scope) }),
      c: u8(),
    });
  const values = { a: fromHex('aa'), b: fromHex('bbcc') };
  roundTrip(
    using((scope) => scope.field('a').size),
    '01aa bbcc 00',
    values,
    { anyEngine: true },
  );
  expect(
    parseError(
      using((scope) => scope.field('c').size),
      '00 00',
    ).message,
  ).toContain('has not got as far');
  expect(
    parseError(
      using((scope) => scope.field('a').reset().size),
      '00 00',
    ).cause,
  ).toBeInstanceOf(StructError);
});

test('context holds parameters, and the record remembers it', () => {
  const Row = holding(
    bytes({ length: (_, scope: Scope<unknown, { width: number }>) => scope.context.width }),
  );
  const row = roundTrip(Row, 'aabb', { value: fromHex('aabb') }, { context: { width: 2 }, anyEngine: true });
  expect(row.field('value').size).toBe(2);
  expect(() => row.toBytes({ context: { width: 3 } })).toThrow(/gives 3/);
  expect(Row.decoder({ context: { width: 1 } }).push(fromHex('aabb'))).toHaveLength(2);
});

test('a running total is counted once, by reading and by writing, and not by looking', () => {
  const add = (value: number, _: unknown, { context }: Scope<unknown, { total: number }>) => {
    context.total += value;
    return true;
  };
  const List = Struct.define('List', { n: u8(), items: array(u8({ check: add }), { count: 'n' }) });
  const [read, written, streamed] = [{ total: 0 }, { total: 0 }, { total: 0 }];
  const list = List.parse(fromHex('02 01 02'), { context: read });
  list.inspect();
  list.items.push(4);
  list.toBytes({ context: written });
  const decoder = List.decoder({ context: streamed });
  for (const byte of fromHex('02 01 02 01 05')) decoder.push(Uint8Array.of(byte));
  expect([read.total, written.total, streamed.total]).toEqual([3, 7, 8]);
});
