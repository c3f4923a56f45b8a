import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import {
  array,
  Bitfield,
  bits,
  bytes,
  computed,
  cstring,
  flag,
  fromHex,
  i8,
  pin,
  Struct,
  string,
  transform,
  u8,
  u16,
} from 'wirestruct';
import { holding } from '../support/round-trip.js';
import { lines, Message, message, Point } from './samples.js';

const lastLine = (text: string) => text.split('\n').at(-1);

test('a row for each field, with a group of bits whole and in parts', () => {
  expect(lines(message().inspect())).toMatchInlineSnapshot(`
    "
    Message (13 bytes)
    offset  type      name          value
       0    bits(16)  word          8194 (0x2002)
       0    bits(3)     version     1 (0x1)
       0.3  flag        urgent      false
       0.4  bits(12)    nameLength  2 (0x002)
       2    u16       kind          2 (0x0002) Data
       4    string    name          "hi"
       6    Point[]   points        1 item
       7    Point       [0]
       7    u8            x         1 (0x01)
       8    u8            y         2 (0x02)
       9    u32[]     sums          [7]
    "
  `);
});

test('a Bitfield, a pointer, a transform, and hidden, absent and computed fields', () => {
  const reverse = (stored: Uint8Array) => stored.reverse();
  class Mixed extends Struct.define('Mixed', {
    flags: Bitfield.define('Flags', { on: flag(), level: bits(7, { signed: true }) }, { bitOrder: 'lsb' }),
    pointer: u8(),
    target: cstring({ at: 'pointer' }),
    secret: u8({ hidden: true }),
    absent: u8({ when: () => false }),
    packed: transform(Point, { decode: reverse, encode: reverse, length: 2 }),
    signed: i8(),
  }) {
    @computed() get twice() {
      return this.signed * 2;
    }
  }
  expect(lines(Mixed.parse(fromHex('fd 06 00 0102 fe 6100')).inspect())).toMatchInlineSnapshot(`
    "
    Mixed (8 bytes)
    offset  type            name     value
       0    Flags           flags    253 (0xfd)
       0    flag              on     true
       0.1  signed bits(7)    level  -2 (0x7e)
       1    u8              pointer  6 (0x06)
       6    cstring         target   "a"
       3    Point           packed
      +0    u8                x      2 (0x02)
      +1    u8                y      1 (0x01)
       5    i8              signed   -2 (0xfe)
            computed        twice    -4
    "
  `);
});

test('says what is stale, pinned or wrong', () => {
  const record = message();
  record.name = 'hello';
  expect(record.inspect()).toMatch(/nameLength +2 \(0x002\) \(writes 5\)/);
  expect(Message.create({ nameLength: pin(9) }).inspect()).toMatch(/nameLength +9 \(0x009\) \(pinned\)/);
  Object.assign(record, { name: 5 });
  expect(lines(record.inspect())).toMatchInlineSnapshot(`
    "
    Message (cannot be written: Message.name: expected a string, got 5)
    offset  type      name          value
       0    bits(16)  word          8194 (0x2002)
       0    bits(3)     version     1 (0x1)
       0.3  flag        urgent      false
       0.4  bits(12)    nameLength  2 (0x002)
       2    u16       kind          2 (0x0002) Data
       4    string    name          5  <- expected a string, got 5
       ?    Point[]   points        1 item
       ?    Point       [0]
       ?    u8            x         1 (0x01)
       ?    u8            y         2 (0x02)
       ?    u32[]     sums          [7]
    "
  `);
});

test('long values are shortened, unless asked for', () => {
  const data = holding(bytes({ length: 20 })).create();
  const text = holding(string({ toEnd: true })).create({ value: 'x'.repeat(70) });
  const list = holding(array(u16(), { count: 12 })).create();
  expect(lastLine(data.inspect({ maxBytes: 2 }))).toMatch(/ 00 00 … \(20 bytes\)$/);
  expect(lastLine(data.inspect({ maxBytes: Infinity }))).toMatch(/( 00){20}$/);
  expect(lastLine(text.inspect())).toMatch(/"x{60}"… \(70 characters\)$/);
  expect(lastLine(list.inspect())).toMatch(/\[(0, ){10}…\] \(12 items\)$/);
  expect(
    lastLine(
      holding(array(Point, { count: 12 }))
        .create()
        .inspect(),
    ),
  ).toMatch(/… +2 more$/);
});

test('depth closes nested records', () => {
  expect(message().inspect({ depth: 0 })).not.toContain('[0]');
  expect(message().inspect({ depth: 1 })).toMatch(/\[0\] +…/);
});

test.for([44, 60, 80])('fits in %i columns', (width) => {
  const record = message().assign({ name: 'a long name '.repeat(20) });
  expect(
    record
      .inspect({ width })
      .split('\n')
      .filter((line) => line.length > width),
  ).toEqual([]);
});

describe('a nested record', () => {
  test('has the offsets of its root', () => {
    expect(message().points[0].inspect()).toMatch(/^Point \(2 bytes\)\n.*\n +7 +u8 +x/);
  });

  test('of a large root stands alone, in the byte order of its place', () => {
    const List = holding(array(holding(u16()), { count: 20_000 }), { endian: 'little' });
    const item = List.parse(new Uint8Array(40_000).fill(1, 0, 201)).value[100];
    expect(item.inspect()).toMatch(/^One \(2 bytes, offsets from its own start\)\n.*\n +0 +u16 +value +1 /);
    expect(item.hexdump()).toContain('0000  01 00');
  });
});

describe('console.log', () => {
  test('shows the table', () => expect(inspect(message())).toBe(message().inspect()));

  test("follows Node's options", () => {
    expect(inspect(message(), { colors: true })).toBe(message().inspect({ colors: true }));
    expect(inspect(message(), { depth: 0 })).toBe(message().inspect({ depth: 0 }));
    expect(inspect({ deep: message() }, { depth: 0 })).toBe('{ deep: [Message] }');
  });

  test('of a prototype is not a table', () => expect(inspect(Point.prototype)).not.toContain('offset'));
});
