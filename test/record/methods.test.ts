import { describe, expect, test } from 'vitest';
import { array, bytes, f32, fromHex, pin, rest, Struct, sum8, toHex, u8, u64 } from 'wirestruct';
import { holding, writeError, writesBack } from '../support/round-trip.js';
import { HEX, Item, order, PLAIN } from './order.js';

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
