import { expect, test } from 'vitest';
import { bytes, cstring, fromHex, Struct, sum8, toHex, u8, u16 } from 'wirestruct';
import { holding, parseError } from '../support/round-trip.js';
import { lines, Message, message } from './samples.js';

test("each field's bytes are named", () => {
  expect(lines(message().hexdump())).toMatchInlineSnapshot(`
    "
    Message (13 bytes)
    0000  20 02         .    version = 1, urgent = false, nameLength = 2
    0002  00 02        ..    kind = 2 Data
    0004  68 69        hi    name = "hi"
    0006  01           .     points (prefix)
                             points[0]: Point
    0007  01           .       x = 1
    0008  02           .       y = 2
    0009  00 00 00 07  ....  sums = [7]
    "
  `);
});

test('the classic form', () => {
  expect(lines(message().hexdump({ names: false }))).toMatchInlineSnapshot(`
    "
    Message (13 bytes)
    0000  20 02 00 02 68 69 01 01  02 00 00 00 07           | ...hi.......|
    "
  `);
});

test('neighbours differ in colour, and a name has that of its bytes', () => {
  const colours = (line: string) => [...new Set(line.match(/\[(3[1-6]|94)m/g))];
  const rows = message().hexdump({ colors: true }).split('\n').slice(1, 4).map(colours);
  expect(rows.map((row) => row.length)).toEqual([1, 1, 1]);
  expect(new Set(rows.flat()).size).toBe(3);
});

test('gaps and targets come in the order of their offsets', () => {
  const Sparse = Struct.define('Sparse', {
    pointer: u8(),
    target: cstring({ at: 'pointer' }),
    last: u16({ align: 2 }),
  });
  expect(lines(Sparse.parse(fromHex('05 aa 0001 bb 6100')).hexdump())).toMatchInlineSnapshot(`
    "
    Sparse (7 bytes)
    0000  05     .   pointer = 5
    0001  aa     .   (other bytes)
    0002  00 01  ..  last = 1
    0004  bb     .   (other bytes)
    0005  61 00  a.  target = "a"
    "
  `);
});

test('a parsed record shows the bytes that were read, where they were read', () => {
  const Summed = Struct.define('Summed', {
    a: u8(),
    sum: u8({ checksum: { algorithm: sum8, verify: false } }),
  });
  expect(Summed.parse(fromHex('00 00 01 ff'), { offset: 2 }).hexdump()).toContain('0003  ff  .  sum = 255');
});

test('a long field is cut, unless asked for', () => {
  const record = holding(bytes({ length: 200 })).create();
  expect(record.hexdump()).toMatch(/… 72 more bytes$/);
  expect(toHex(fromHex(record.hexdump({ maxBytes: Infinity })))).toBe(record.toHex());
});

test('a ParseError marks its place', () => {
  const error = parseError(Message, `2020 0002 ${'61'.repeat(32)} 02 0102 03`);
  expect(lines(`${error.message}\n${error.hexdump()}`)).toMatchInlineSnapshot(`
    "
    Message.points[1].y at offset 40: u8 needs 1 byte, but none is left
    0010  61 61 61 61 61 61 61 61  61 61 61 61 61 61 61 61  |aaaaaaaaaaaaaaaa|
    0020  61 61 61 61 02 01 02 03                           |aaaa....|
                                   ^^ points[1].y (at the end of the input)
    "
  `);
});

test("a ParseError keeps its bytes when the caller's are reused", () => {
  const input = fromHex('2002 00');
  const error = parseError(Message, input);
  input.fill(0xff);
  expect(error.hexdump()).toContain('20 02 00');
});
