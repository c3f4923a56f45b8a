import { expect, test } from 'vitest';
import { bytes, diff, f32, fromHex, Struct, u8 } from 'wirestruct';
import { holding } from '../support/round-trip.js';
import { message, Point } from './samples.js';

test('equal records have no differences', () => {
  const Float = holding(f32());
  const nan = () => Float.create({ value: Number.NaN });
  expect([diff(message(), message()), diff(nan(), nan())]).toEqual([[], []]);
});

test('lists the innermost fields in order, by the paths that field takes', () => {
  const other = message().assign({
    name: 'hey',
    points: [
      { x: 1, y: 3 },
      { x: 4, y: 5 },
    ],
  });
  const found = diff(message(), other);
  expect(found).toEqual([
    { path: 'nameLength', a: 2, b: 3 },
    { path: 'name', a: 'hi', b: 'hey' },
    { path: 'points[0].y', a: 2, b: 3 },
    { path: 'points[1]', a: undefined, b: other.points[1] },
  ]);
  for (const { path, b } of found) expect(other.field(path).value).toBe(b);
});

test('bytes differ as a whole, hidden ones too', () => {
  const Raw = holding(bytes({ length: 2, hidden: true }));
  const [a, b] = [fromHex('0102'), fromHex('0103')];
  expect(diff(Raw.parse(a), Raw.parse(b))).toEqual([{ path: 'value', a, b }]);
});

test('records of two classes differ even where their values agree', () => {
  const [a, b] = [Point.create(), Struct.define('Other', { x: u8(), y: u8() }).create()];
  expect(diff(a, b)).toEqual([{ path: '', a, b }]);
});

test('takes only records', () => expect(() => diff(message(), {})).toThrow('diff compares two records'));
