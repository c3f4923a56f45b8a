import { deepStrictEqual } from 'node:assert';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bytes,
  configure,
  cstring,
  f32,
  flag,
  fromHex,
  ParseError,
  pin,
  rest,
  Struct,
  StructError,
  string,
  struct,
  sum8,
  toHex,
  u8,
  u16,
  u64,
  WriteError,
} from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  holding,
  parseError,
  writeError,
  writesBack,
} from '../support/round-trip.js';

class Item extends Struct {
  @u8() readonly length!: number;
  @string({ length: 'length' }) name!: string;
}
class Order extends Struct {
  @u16() id!: number;
  @u8() readonly count!: number;
  @array(Item, { count: 'count' }) items!: Item[];
  @struct(Item) note!: Item;
}
const HEX = '0007020161026263016e';
const order = () => Order.parse(fromHex(HEX));
const PLAIN = {
  id: 7,
  count: 2,
  items: [
    { length: 1, name: 'a' },
    { length: 2, name: 'bc' },
  ],
  note: { length: 1, name: 'n' },
};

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
    expect(Reflect.ownKeys(record)).toEqual(['id', 'count', 'items', 'note']);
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

describe('writing', () => {
  test('never changes the record, so a frozen one writes too', () => {
    const item = Object.freeze(Object.assign(Item.create(), { name: 'ab' }));
    expect([item.toHex(), item.byteLength(), item.field('name').size, item.length]).toEqual([
      '026162',
      3,
      2,
      0,
    ]);
    expect(() => item.recompute()).toThrow(/frozen/);
  });

  test('without recomputing, stored values are written as they are', () => {
    expect(Object.assign(Item.create(), { name: 'ab' }).toHex({ recompute: false })).toBe('006162');
  });

  test('each result has memory of its own', () => {
    const [first, second] = [order().toBytes(), Item.create({ name: 'zz' }).toBytes()];
    expect([toHex(first), toHex(second), first.constructor]).toEqual([HEX, '027a7a', Uint8Array]);
    expect([first.byteOffset, first.buffer.byteLength]).toEqual([0, 10]);
  });

  test('writeTo gives the end, touches nothing else, and writes nothing if it fails', () => {
    const target = new Uint8Array(6).fill(0xff);
    const item = Item.create({ name: 'a' });
    expect(item.writeTo(new DataView(target.buffer, 1), 1)).toBe(3);
    for (const offset of [5, -1, 0.5])
      expect(writeError(() => item.writeTo(target, offset)).code).toBe('length');
    writeError(() => Object.assign(order(), { id: -1 }).writeTo(target));
    expect(toHex(target)).toBe('ffff0161ffff');
  });

  test('writeTo may write over the bytes that the record is a view of', () => {
    const memory = fromHex('02 aabb 00');
    holding(bytes({ prefix: u8() }))
      .parse(memory)
      .writeTo(memory, 1);
    expect(toHex(memory)).toBe('0202aabb');
  });

  test('one record may stand in two places', () => {
    const Numbered = Struct.define('Numbered', { index: u8({ value: (_, scope) => scope.index }) });
    const list = holding(array(Numbered, { toEnd: true })).create({ value: [{}] });
    list.value.push(list.value[0]);
    expect(list.toHex()).toBe('0001');
  });
});

describe('assign', () => {
  test('recomputes, merges into nested records and gives the record', () => {
    const record = order();
    const { note } = record;
    expect(record.assign({ items: [], note: { name: 'xy' } })).toBe(record);
    expect([record.count, record.note === note, note.length]).toEqual([0, true, 2]);
  });

  test('changes nothing if it fails', () => {
    const record = order();
    for (const values of [
      { id: 1, items: [{ name: 5 }] },
      { count: pin(5), note: { name: 'x'.repeat(256) } },
      { id: 1, other: 2 },
    ])
      writeError(() => record.assign(values as never));
    expect([record.toObject(), record.field('count').pinned]).toEqual([PLAIN, false]);
  });
});

describe('copies', () => {
  const Blob = Struct.define('Blob', {
    big: u64(),
    ratio: f32(),
    sum: u8({ checksum: { algorithm: sum8, verify: false } }),
    data: rest(),
  });
  const hex = 'ffffffffffffffff 7f800000 00 aabb';

  test('clone shares nothing', () => {
    const input = fromHex(hex);
    const copy = Blob.parse(input).clone();
    input.fill(0);
    expect(toHex(copy.data)).toBe('aabb');
    const record = order();
    record.clone().items[0].name = 'z';
    expect([record.toHex(), record.note.clone().field().absOffset]).toEqual([HEX, 0]);
  });

  test('equals goes by class and values', () => {
    const Twin = Item.define('Twin', {});
    expect([order().equals(order()), order().equals(order().assign({ note: { name: '' } }))]).toEqual([
      true,
      false,
    ]);
    expect(
      [Twin.create(), { length: 0, name: '' }, null, 0].some((other) => Item.create().equals(other)),
    ).toBe(false);
    expect(Blob.create({ ratio: Number.NaN }).equals(Blob.create({ ratio: Number.NaN }))).toBe(true);
  });

  test('toObject has no records in it', () => expect(order().toObject()).toStrictEqual(PLAIN));

  test('JSON spells bigints in decimal and bytes in hex', () => {
    const json = writesBack(Blob, hex).toJSON();
    expect(json).toStrictEqual({ big: '18446744073709551615', ratio: 'Infinity', sum: 0, data: 'aabb' });
    expect(Blob.fromJSON(json).sum).toBe(0x5c);
    expect(Blob.fromJSON(json, { recompute: false }).sum).toBe(0);
  });

  test('fromJSON recomputes after an edit, and refuses what is misspelt', () => {
    expect(Item.fromJSON('{"length":1,"name":"abc"}').toHex()).toBe('03616263');
    for (const json of [
      { data: 'abc' },
      { data: 'zz' },
      { big: '1.5' },
      { big: 2 ** 60 },
      { ratio: 'one' },
      { size: 1 },
    ])
      expect(writeError(() => Blob.fromJSON(json)).path).toBe(Object.keys(json)[0]);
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
