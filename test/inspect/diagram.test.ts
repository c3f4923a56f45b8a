import { expect, test } from 'vitest';
import { bits, bytes, choice, cstring, flag, mac, rest, Struct, u8, u16, u32 } from 'wirestruct';
import { lines, Message, message, Point } from './samples.js';

test('a class has names, and open sides where the size varies', () => {
  expect(lines(Message.diagram())).toMatchInlineSnapshot(`
    "
    Message
     0                   1                   2                   3
     0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    |  V  |U|      nameLength       |             kind              |
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    /                             name                              /
    /                           (string)                            /
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    /                            points                             /
    /                           (Point[])                           /
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    |                             sums                              |
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    V: version
    U: urgent

    Point
     0                   1
     0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    |       x       |       y       |
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    "
  `);
});

test('a record has values', () => {
  expect(lines(message().diagram({ bits: 16, depth: 0 }))).toMatchInlineSnapshot(`
    "
    Message (13 bytes)
      0  1  2  3  4  5  6  7  8  9 10 11 12 13 14 15
    +--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+
    |version |ur|            nameLength             |
    |        |ge|                                   |
    |        |nt|                                   |
    |   1    |0 |                 2                 |
    +--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+
    |                     kind                      |
    |                    2 Data                     |
    +--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+
    |                     name                      |
    |                     "hi"                      |
    +--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+
    |                    points                     |
    |                   (1 item)                    |
    +                       +--+--+--+--+--+--+--+--+
    |                       |                       |
    +--+--+--+--+--+--+--+--+                       +
    |                     sums                      |
    |                      [7]                      |
    +                       +--+--+--+--+--+--+--+--+
    |                       |
    +--+--+--+--+--+--+--+--+
    read downwards: urgent
    "
  `);
});

test('fields across rows, long ones, optional ones, choices and pointers', () => {
  const Mixed = Struct.define('Mixed', {
    address: mac(),
    at: Point,
    key: bytes({ length: 64 }),
    pointer: u16(),
    extra: u16({ when: () => true }),
    target: cstring({ at: 'pointer' }),
    body: choice('pointer', { 1: u32() }, { default: rest() }),
  });
  expect(lines(Mixed.diagram())).toMatchInlineSnapshot(`
    "
    Mixed
     0                   1                   2                   3
     0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5 6 7 8 9 0 1
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    |                            address                            |
    +                               +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    |                               |       x       |       y       |
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    /                              key                              /
    /                          (64 bytes)                           /
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    |            pointer            |             extra             |
    |                               |          (optional)           |
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    /                             body                              /
    /                        (u32 or bytes)                         /
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    target (cstring) lies at pointer, from the start of the record
    "
  `);
});

test('small fields get 16 bits a row, unless told otherwise', () => {
  const Flags = Struct.define('Flags', { qr: flag(), opcode: bits(7), code: u8() });
  expect(lines(Flags.create({ qr: true }).diagram())).toMatchInlineSnapshot(`
    "
    Flags (2 bytes)
      0  1  2  3  4  5  6  7  8  9 10 11 12 13 14 15
    +--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+
    |qr|       opcode       |         code          |
    |1 |         0          |           0           |
    +--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+--+
    "
  `);
  expect(lines(Flags.diagram({ bits: 32 }))).toMatchInlineSnapshot(`
    "
    Flags
     0                   1
     0 1 2 3 4 5 6 7 8 9 0 1 2 3 4 5
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    |q|   opcode    |     code      |
    |r|             |               |
    +-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+-+
    read downwards: qr
    "
  `);
});

test('a value too wide for its box goes under the picture', () => {
  const Narrow = Struct.define('Narrow', { s: bits(1, { signed: true }), other: bits(31) });
  expect(Narrow.create({ s: -1 }).diagram()).toMatch(/\|S\|[\s\S]*\nS: s = -1$/);
});

test('a recursive class is drawn once', () => {
  class Node extends Struct {
    @u8() more!: number;
    @choice('more', { 0: bytes({ length: 0 }), 1: () => Node }) next!: unknown;
  }
  expect(Node.diagram().match(/^Node$/gm)).toHaveLength(1);
});

test('a wrong width is refused', () => {
  expect(() => Point.diagram({ bits: 12 as 16 })).toThrow('bits must be 8, 16, 32 or 64, not 12');
});
