import { describe, expect, onTestFinished, test } from 'vitest';
import { array, computed, fromHex, Struct, type StructClass, toHex, u8 } from 'wirestruct';
import { bind, Ipv4, Packet, Udp } from 'wirestruct/net';
import { CaptureBuilder } from '../../src/cli/capture-builder.js';
import { packetLine } from '../../src/cli/frame-lines.js';
import { recordBytes, recordLine } from '../../src/cli/record-lines.js';

class Hidden extends Struct {
  @u8({ hidden: true }) hi!: number;
  @u8({ hidden: true }) lo!: number;
  @u8() other!: number;
  @computed() get word() {
    return this.hi * 256 + this.lo;
  }
  set word(value: number) {
    [this.hi, this.lo] = [value >> 8, value & 255];
  }
}

class Shown extends Struct {
  @u8() hi!: number;
  @u8() lo!: number;
  @computed() get word() {
    return this.hi * 256 + this.lo;
  }
  set word(value: number) {
    [this.hi, this.lo] = [value >> 8, value & 255];
  }
}

class List extends Struct {
  @u8() readonly count!: number;
  @array(Shown, { count: 'count' }) items!: Shown[];
  @computed() get size() {
    return this.count * 2;
  }
  set size(value: number) {
    Object.assign(this, { count: value / 2 });
  }
}

const lineOf = (type: StructClass, hex: string) => JSON.parse(recordLine(type, type.parse(fromHex(hex)), {}));
const built = (type: StructClass, hex: string, edit: object, options = {}) =>
  toHex(recordBytes(type, { ...lineOf(type, hex), ...edit }, options));

describe('in a line that dissect printed', () => {
  test.for([
    ['a getter over hidden fields', Hidden, 'a00307', { word: 0x0102 }, '010207'],
    ['a field beside it', Hidden, 'a00307', { other: 8 }, 'a00308'],
    ['a getter over shown fields', Shown, 'a003', { word: 0x0102 }, '0102'],
    ['a field under it', Shown, 'a003', { lo: 4 }, 'a004'],
    ['both, alike', Shown, 'a003', { lo: 4, word: 0x0104 }, '0104'],
    ["an item's getter", List, '01a003', { items: [{ hi: 0xa0, lo: 3, word: 5 }] }, '010005'],
    ['a new item', List, '00', { items: [{ word: 5 }] }, '010005'],
  ] as const)('an edit of %s takes effect', ([, type, hex, edit, result]) =>
    expect(built(type, hex, edit)).toBe(result),
  );

  test('edits that disagree are refused', () => {
    expect(() => built(Shown, 'a003', { lo: 4, word: 5 })).toThrow('"word" of Shown: it disagrees with "lo"');
  });

  test('what the setter makes is checked', () => {
    expect(() => built(Hidden, 'a00307', { word: 70_000 })).toThrow('Hidden.hi');
  });

  test('a setter cannot change a derived field, unless nothing is recomputed', () => {
    expect(() => built(List, '01a003', { size: 8 })).toThrow('List.count');
    expect(built(List, '01a003', { size: 8 }, { recompute: false })).toBe('04a003');
  });
});

test('without the bytes, a getter is set unless a field says otherwise', () => {
  expect(toHex(recordBytes(Hidden, { word: 0xa003 }, {}))).toBe('a00300');
  expect(toHex(recordBytes(Shown, { hi: 1, lo: 2, word: 0x0102 }, {}))).toBe('0102');
  expect(() => recordBytes(Shown, { hi: 1, lo: 2, word: 5 }, {})).toThrow('"word"');
});

test.for([
  [{ word: 0x0102 }, 0x0102],
  [{ lo: 4 }, 0xa004],
] as const)('the edit %j of a layer takes effect', ([edit, word]) => {
  onTestFinished(bind(Udp, Shown, { dstPort: 9000 }));
  const packet = Packet.of(Ipv4.create(), Udp.create(), Shown.create({ word: 0xa003 }));
  const line = JSON.parse(packetLine(packet, packet.toBytes()));
  Object.assign(line.layers[2], edit);
  const result = Packet.parse(new CaptureBuilder({}).bytesOf(line), Ipv4);
  expect([result.get(Shown)?.word, result.verify()]).toEqual([word, []]);
});
