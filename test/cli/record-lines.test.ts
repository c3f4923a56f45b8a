import { expect, test } from 'vitest';
import { array, computed, cstring, fromHex, Struct, sum8, toHex, u8, uleb128 } from 'wirestruct';
import { recordBytes, recordLine } from '../../src/cli/record-lines.js';
import { packed } from '../support/round-trip.js';

const Item = Struct.define('Item', { id: u8(), secret: u8({ hidden: true }) });

class Odd extends Struct {
  @uleb128() number!: number;
  @cstring({ length: 3 }) name!: string;
  @u8() readonly count!: number;
  @array(Item, { count: 'count' }) items!: Struct[];
  @u8({ checksum: { algorithm: sum8, over: 'count' } }) readonly sum!: number;
  @computed() get twice() {
    return this.number * 2;
  }
}

/** An overlong varint, a byte after the NUL, hidden bytes and a wrong checksum. */
const ODD = '8100 6100ff 02 01aa 02bb 77';

const lineOf = (hex: string) => JSON.parse(recordLine(Odd, Odd.parse(fromHex(hex), { verify: false }), {}));
const built = (edit: object, options = {}) => toHex(recordBytes(Odd, { ...lineOf(ODD), ...edit }, options));

test('a usual record is just its JSON', () => {
  expect(lineOf('01 610000 00 00')).toEqual({ number: 1, name: 'a', count: 0, items: [], sum: 0, twice: 2 });
});

test.for([
  ['nothing', {}, ODD],
  ['a field', { name: 'bc' }, '8100 626300 02 01aa 02bb 02'],
  ['an item', { items: [{ id: 9 }, { id: 2 }] }, '8100 6100ff 02 09aa 02bb 02'],
  ['the order', { items: [{ id: 2 }, { id: 1 }] }, '8100 6100ff 02 02bb 01aa 02'],
  ['one item fewer', { items: [{ id: 2 }] }, '8100 6100ff 01 02bb 01'],
  ['an item twice', { items: [{ id: 2 }, { id: 2 }, { id: 1 }] }, '8100 6100ff 03 0200 02bb 01aa 03'],
] as const)('an edit of %s leaves the other bytes alone', ([, edit, hex]) =>
  expect(built(edit)).toBe(packed(hex)),
);

test('without recomputing, a count can be forged', () => {
  expect(built({ count: 9 }, { recompute: false })).toBe(packed('8100 6100ff 09 01aa 02bb 77'));
});

test('a wrong edit is refused', () => {
  expect(() => built({ nmae: 'b' })).toThrow('did you mean "name"?');
  expect(() => built({ items: [{ id: 256 }] })).toThrow('Odd.items[0].id');
  expect(() => built({ $bytes: 'xy' })).toThrow('"$bytes": "xy" is not hex');
});
