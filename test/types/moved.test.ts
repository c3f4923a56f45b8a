import { describe, expect, test } from 'vitest';
import { bits, cstring, from, Struct, u8 } from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  parseError,
  roundTrip,
  writesBack,
} from '../support/round-trip.js';

describe('skip, align and startAt', () => {
  const after = (options: object) => Struct.define('Gap', { n: u8(), value: u8(options) });

  test.each([
    [{ skip: 2 }, '00 0000 07', {}],
    [{ skip: ({ n }: { n: number }) => n }, '01 00 07', { n: 1 }],
    [{ align: 4 }, '00 000000 07', {}],
    [{ align: 1 }, '00 07', {}],
    [{ startAt: 3 }, '00 0000 07', {}],
    [{ startAt: 'n' }, '01 07', {}],
    [{ startAt: 3, align: 2 }, '00 000000 07', {}],
    [{ skip: ({ n }: { n: number }) => n, align: 2 }, '02 000000 07', { n: 2 }],
    [{ skip: 2, align: 2 }, '00 000000 07', {}],
  ])('%o', (options, hex, others) => {
    const record = roundTrip(after(options), hex, { value: 7, ...others });
    expect(record.field('value')).toMatchObject({ absOffset: record.byteLength() - 1, size: 1 });
    expectEveryCutTruncated(after(options), hex);
  });

  test('what lay in the gap is kept', () => {
    expect(
      writesBack(after({ align: 4 }), '00 aabbcc 07')
        .assign({ value: 8 })
        .toHex(),
    ).toBe('00aabbcc08');
    expect(writesBack(after({ startAt: 'n' }), '03 aabb 07').toHex()).toBe('03aabb07');
    writesBack(Struct.define('Bits', { a: bits(3), b: u8({ align: 1 }) }), 'ff 01');
  });

  test('startAt does not go back', () => {
    expect(parseError(after({ startAt: from('n', { scale: 4 }) }), '00 07').code).toBe('range');
    const Late = Struct.define('Late', { name: cstring(), value: u8({ startAt: 2 }) });
    expect(createError(Late, { name: 'abc' })).toMatchObject({ code: 'range', path: 'value' });
  });

  test('align counts from the record unless told', () => {
    const around = (base: 'record' | 'root') =>
      Struct.define('Outer', { a: u8(), inner: after({ align: 4, base }) });
    roundTrip(around('record'), '00 00 000000 07', { inner: { value: 7 } });
    roundTrip(around('root'), '00 00 0000 07', { inner: { value: 7 } });
  });
});
