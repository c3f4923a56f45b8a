import { deepStrictEqual } from 'node:assert';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bytes,
  configure,
  cstring,
  flag,
  fromHex,
  ParseError,
  pin,
  Struct,
  StructError,
  toHex,
  u8,
  u16,
  WriteError,
} from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  holding,
  parseError,
  writeError,
} from '../support/round-trip.js';
import { HEX, Item, Order, order, PLAIN } from './order.js';

test('records are plain: bookkeeping shows nowhere', () => {
  const created = Order.create({
    id: 7,
    count: pin(2),
    items: [{ name: 'a' }, { name: 'bc' }],
    note: { name: 'n' },
  });
  const shifted = Order.parse(fromHex(`00${HEX}`), { offset: 1, context: {} });
  for (const record of [order(), created, shifted]) {
    record.field('items[1]');
    expect(Object.getOwnPropertyNames(record)).toEqual(['id', 'count', 'items', 'note']);
    expect(Reflect.ownKeys({ ...record })).toEqual(['id', 'count', 'items', 'note']);
    expect(Reflect.ownKeys(record.items[0])).toEqual(['length', 'name']);
    expect([structuredClone(record), JSON.parse(JSON.stringify(record))]).toEqual([PLAIN, PLAIN]);
    deepStrictEqual(record, order());
    expect([record.constructor, record.note.constructor]).toEqual([Order, Item]);
  }
});

describe('create', () => {
  test('refuses an unknown key at any depth, and what is no object', () => {
    expect(createError(Order, { items: [{ nmae: 'a' }] })).toMatchObject({
      code: 'unknown-key',
      path: 'items[0].nmae',
      message: expect.stringMatching(/did you mean .name./),
    });
    for (const values of [5, 'a', null, [], fromHex(HEX), new Map([['id', 1]])])
      expect(createError(Order, values).code).toBe('type');
    for (const note of [5, null, [], Order.create()]) expect(createError(Order, { note }).path).toBe('note');
  });

  test('takes a right derived value, and offers both ways out for a wrong one', () => {
    expect(Order.create(PLAIN).toHex()).toBe(HEX);
    for (const step of [
      () => Item.create({ length: 9 }),
      () => Item.encode({ length: 9 }),
      () => Item.create().assign({ length: 9 }),
    ])
      expect(writeError(step)).toMatchObject({
        code: 'derived',
        path: 'length',
        message: expect.stringMatching(/omit it.*pin\(9\)/),
      });
  });

  test('leaves its argument alone, and takes a record or a spread one', () => {
    const values = { items: [{ name: 'a' }] };
    Order.create(values);
    expect(values).toStrictEqual({ items: [{ name: 'a' }] });
    expect([Order.create(order()).toHex(), Order.create({ ...order(), id: 7 }).toHex()]).toEqual([HEX, HEX]);
  });

  test('adopts a free record, and copies one that has a place', () => {
    const [free, other] = [Item.create({ name: 'a' }), order()];
    const made = Order.create({ items: [free, free], note: other.note });
    expect([made.items[0] === free, made.items[1] === free, made.note === other.note]).toEqual([
      true,
      false,
      false,
    ]);
    expect([other.note.field().absOffset, made.items[1].field().absOffset]).toEqual([8, 5]);
  });

  test('that fails, and encode, leave the records that they were given as they were', () => {
    const free = Item.create({ name: 'a' });
    createError(Order, { id: -1, note: free });
    Order.encode({ note: free });
    expect(free.field().absOffset).toBe(0);
    expect(Order.create({ note: free }).note).toBe(free);
  });
});

describe('pins', () => {
  test('last through writes, copies and edits until they are lifted', () => {
    const item = Item.create({ length: pin(99), name: 'a' });
    expect([item.length, item.toHex(), item.clone().recompute().toHex()]).toEqual([99, '6361', '6361']);
    expect([item.assign({ name: 'bb' }).toHex(), toHex(Item.encode({ length: pin(3) }))]).toEqual([
      '636262',
      '03',
    ]);
    item.field('length').unpin();
    expect(item.toHex()).toBe('026262');
    expect(
      item
        .assign({ length: pin(1) })
        .assign({ length: 2 })
        .field('length').pinned,
    ).toBe(false);
  });

  test('still have to fit', () => {
    expect(createError(Item, { length: pin(256) })).toMatchObject({ code: 'range', path: 'length' });
  });
});

describe('parse and its kin', () => {
  test('take any view or buffer, also of another realm', () => {
    const padded = fromHex(`ffff${HEX}ffff`);
    const { buffer, byteOffset } = padded;
    const shared = new Uint8Array(new SharedArrayBuffer(10));
    shared.set(fromHex(HEX));
    const inputs = [
      new DataView(buffer, byteOffset + 2, 10),
      new Uint16Array(buffer, byteOffset + 2, 5),
      Buffer.from(padded).subarray(2, 12),
      padded.slice(2, 12).buffer,
      shared,
      runInNewContext(`Uint8Array.of(${[...fromHex(HEX)]})`),
    ];
    for (const input of inputs) expect(Order.parse(input, { exact: true }).toObject()).toEqual(PLAIN);
    for (const input of [HEX, [0], undefined])
      expect(() => Order.parse(input as never)).toThrow(/Expected bytes/);
  });

  test('offset, exact and the end', () => {
    const input = fromHex('ff 0161 ee');
    expect(Item.read(input, { offset: 1 })).toMatchObject({ value: { name: 'a' }, end: 3 });
    expect(parseError(Item, input, { offset: 1, exact: true })).toMatchObject({
      code: 'trailing',
      offset: 3,
      path: '',
    });
    expect(parseError(Item, input, { offset: 9 }).code).toBe('truncated');
    for (const offset of [-1, 0.5]) expect(() => Item.parse(input, { offset })).toThrow(TypeError);
  });

  test('safeParse and isValid do not throw at bad bytes', () => {
    expect(Item.safeParse(fromHex('00 ee'))).toEqual({ ok: true, value: Item.create(), rest: fromHex('ee') });
    expect(Item.safeParse(fromHex('01'))).toEqual({ ok: false, error: expect.any(ParseError) });
    expect(['00', '01', '00 00'].map((hex) => Item.isValid(fromHex(hex), { exact: true }))).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('parseAll hands back an incomplete record, and throws at a corrupt one', () => {
    const { records, rest } = Item.parseAll(fromHex('0161 00 0262'));
    expect([records.map((item) => item.field().absOffset), toHex(rest)]).toEqual([[0, 2], '0262']);
    expect(Item.parseAll(new Uint8Array(0))).toEqual({ records: [], rest: new Uint8Array(0) });
    expect(() => Item.parseAll(fromHex('00 01ff'))).toThrow(/at offset 2/);
  });

  test('a function may parse and write other records meanwhile', () => {
    const check = (data: Uint8Array) => Item.parse(data).toBytes().length > 0;
    const Wrapped = Struct.define('Wrapped', { a: u8(), data: bytes({ prefix: u8(), check }), b: u8() });
    const { value, end } = Wrapped.read(fromHex('01 02 0161 02'));
    expect([end, value.toHex()]).toEqual([5, '0102016102']);
  });

  test('a misspelt option is refused by every call', () => {
    const [input, options] = [fromHex('00'), { excat: true } as never];
    const calls = [
      () => Item.parse(input, options),
      () => Item.decoder(options),
      () => Item.create({}, options),
      () => Item.create().toBytes(options),
    ];
    for (const call of calls) expect(call).toThrow(/did you mean .exact./);
    expect(() => Item.parse(input, 1 as never)).toThrow(/\{ offset: 1 \}/);
    expect(() => configure({ compiled: false } as never)).toThrow(TypeError);
  });

  test('a method without its class says so', () => {
    const { parse } = Item;
    expect(() => (parse as (input: Uint8Array) => unknown)(fromHex('00'))).toThrow(/lost its class/);
  });
});

describe('errors', () => {
  test('a ParseError has a code, a path, an offset and the record so far', () => {
    const error = parseError(Order, 'ff 0007 02 0161 0262', { offset: 1 });
    expect(error).toBeInstanceOf(StructError);
    expect(error).toMatchObject({ name: 'ParseError', code: 'truncated', path: 'items[1].name', offset: 7 });
    expect(error.message).toBe('Order.items[1].name at offset 7: string needs 2 bytes, but only 1 is left');
    expect(error.partial).toBeInstanceOf(Order);
    expect(error.partial).toMatchObject({ id: 7, items: [{ name: 'a' }, { length: 2 }] });
    expectEveryCutTruncated(Order, HEX);
  });

  test('a WriteError has a code and a path', () => {
    const record = order();
    record.items[1].name = 5 as never;
    const error = writeError(() => record.toBytes());
    expect([error instanceof StructError, error instanceof WriteError]).toEqual([true, true]);
    expect(error).toMatchObject({ name: 'WriteError', code: 'type', path: 'items[1].name' });
    expect(error.message).toBe('Order.items[1].name: expected a string, got 5');
  });
});

test('a class describes itself', () => {
  const Header = Struct.define('Header', {
    version: bits(7, { doc: 'Always 1', enum: { one: 1 } }),
    more: flag(),
    n: u8({ skip: 1 }),
    items: array(u16(), { count: 'n' }),
    last: cstring({ when: ({ more }) => more }),
  });
  expect(Header.fields).toMatchObject([
    {
      name: 'version',
      type: 'bits(7)',
      offset: 0,
      bitOffset: 0,
      bitSize: 7,
      doc: 'Always 1',
      enum: { one: 1 },
    },
    { name: 'more', type: 'flag', offset: 0, bitOffset: 7, derived: false },
    { name: 'n', offset: 2, derived: true },
    { name: 'items', type: 'u16[]', offset: 3, bitSize: undefined },
    { name: 'last', offset: undefined, optional: true },
  ]);
  const sizes = [
    Header,
    holding(bits(9)),
    holding(array(holding(u16()), { count: 3 })),
    Struct.define('Empty', {}),
  ];
  expect(sizes.map((type) => type.fixedSize)).toEqual([undefined, 2, 6, 0]);
  expect(Object.keys(Header.shape)).toEqual(['version', 'more', 'n', 'items', 'last']);
});
