import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bytes,
  crc32,
  cstring,
  from,
  fromHex,
  i8,
  pin,
  rest,
  Struct,
  struct,
  u8,
  u16,
  u32,
  u64,
  uleb128,
} from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  holding,
  parseError,
  roundTrip,
  writeError,
  writesBack,
} from '../support/round-trip.js';

const Names = Struct.define('Names', {
  firstAt: u8(),
  first: cstring({ at: 'firstAt' }),
  secondAt: u8(),
  second: cstring({ at: 'secondAt' }),
  last: u8(),
});

test('targets follow the record in order, and the next field resumes in place', () => {
  const names = roundTrip(Names, '03 05 09 6100 6200', { first: 'a', second: 'b', last: 9 });
  expect(names.field('second')).toMatchObject({ absOffset: 5, size: 2 });
  expect([names.fieldAt(4)?.path, Names.fixedSize, Names.read(names.toBytes()).end]).toEqual([
    'first',
    undefined,
    7,
  ]);
  expectEveryCutTruncated(Names, '03 05 09 6100 6200');
});

test('parsed targets keep their places and the bytes between them', () => {
  const names = writesBack(Names, '07 04 09 ee 6200 ff 6100');
  expect(names.assign({ first: 'c' }).toHex()).toBe('070409ee6200ff6300');
  expect(names.assign({ first: 'cd' }).toHex()).toBe('070409ee6200ff636400');
});

test('a shared target is split when one of its values changes', () => {
  const names = writesBack(Names, '03 03 09 6100');
  expect(names.toHex()).toBe('0303096100');
  names.second = 'b';
  expect(Names.parse(names.toBytes())).toMatchObject({ first: 'a', second: 'b' });
  expect(writeError(() => names.toBytes({ recompute: false })).code).toBe('overlap');
});

test('an overlong pointer gives way when its target has to move', () => {
  const record = writesBack(Struct.define('Short', { at: uleb128(), value: u8({ at: 'at' }) }), '8100');
  expect(record.assign({ value: 7 }).toHex()).toBe('0107');
});

test('a pinned pointer moves its target', () => {
  expect(Names.create({ firstAt: pin(4), first: 'a', second: 'b' }).toHex()).toBe('0406000061006200');
});

test('a pointer that cannot reach its target is refused', () => {
  expect(createError(Names, { first: 'a'.repeat(300) })).toMatchObject({ code: 'range', path: 'second' });
});

test('a pointer out of the input is an error', () => {
  expect(parseError(Names, '09 03 00 00')).toMatchObject({ code: 'truncated', path: 'first', offset: 9 });
  expect(parseError(Struct.define('Back', { at: i8(), value: u8({ at: 'at' }) }), 'ff').code).toBe('range');
});

test('a pointer that no number can hold is an error at its own place', () => {
  const Wide = Struct.define('Wide', { at: u64(), value: u8({ at: 'at' }) });
  expect(parseError(Wide, 'ff'.repeat(8))).toMatchObject({ code: 'range', path: 'value', offset: 8 });
});

test('a pointer may be scaled, aligned, or zero for nothing', () => {
  const Paged = Struct.define('Paged', { page: u8(), value: u8({ at: from('page', { scale: 4 }) }) });
  roundTrip(Paged, '01 000000 07', { value: 7 });
  roundTrip(Struct.define('Aligned', { at: u8(), value: u8({ at: 'at', align: 2 }) }), '02 00 07', {
    value: 7,
  });
  const Nullable = Struct.define('Nullable', {
    at: u8(),
    value: u8({ at: 'at', when: ({ at }) => at !== 0 }),
  });
  roundTrip(Nullable, '00', {});
  const record = roundTrip(Nullable, '01 07', { value: 7 });
  expect(record.assign({ value: undefined }).toHex()).toBe('00');
});

describe('base', () => {
  const file = (base: 'record' | 'parent' | 'root') => {
    const Entry = Struct.define('Entry', {
      at: u8(),
      size: u8(),
      data: bytes({ at: 'at', length: 'size', base }),
    });
    return Struct.define('File', {
      magic: u8(),
      table: Struct.define('Table', { entries: array(Entry, { prefix: u8() }) }),
    });
  };
  const values = { table: { entries: [{ data: fromHex('aa') }, { data: fromHex('bbcc') }] } };

  test.each([
    ['record', '00 02 0401 0302 aa bbcc'],
    ['parent', '00 02 0501 0602 aa bbcc'],
    ['root', '00 02 0601 0702 aa bbcc'],
  ] as const)('%s', (base, hex) => {
    roundTrip(file(base), hex, values);
    const shifted = file(base).parse(fromHex(`ffff ${hex}`), { offset: 2 });
    expect([shifted.field('table.entries[1].data').absOffset, shifted.toHex()]).toEqual([
      9,
      hex.replaceAll(' ', ''),
    ]);
  });
});

test('a linked list is laid out node by node', () => {
  class Node extends Struct {
    @u8() value!: number;
    @u8() readonly nextAt!: number;
    @struct(() => Node, { at: 'nextAt', base: 'root', when: (node: Node) => node.nextAt !== 0 }) next?: Node;
  }
  roundTrip(Node, '0102 0204 0300', { value: 1, next: { value: 2, next: { value: 3 } } });
});

test('targets stay inside the limit around their record', () => {
  const Boxed = Struct.define('Boxed', { names: struct(Names, { prefix: u8() }), last: u8() });
  roundTrip(Boxed, '05 03 04 00 00 00 09', { last: 9 });
  expect(parseError(Boxed, '03 03 03 00 00').code).toBe('limit');
});

test('a target may not hold the terminator of the limit around it', () => {
  const Line = holding(struct(Names, { terminator: 0x0a }));
  roundTrip(Line, '03 05 00 6100 00 0a', { value: { first: 'a' } }, { anyEngine: true });
  expect(createError(Line, { value: { first: '\n' } })).toMatchObject({ code: 'encoding', path: 'value' });
});

test('a size that is derived takes the targets in, also from JSON that holds it', () => {
  const Sized = Struct.define('Sized', { size: u8(), names: Names }, { size: 'size' });
  const Outer = Struct.define('Outer', { sized: Sized, last: u8() });
  const outer = roundTrip(Outer, '06 03 04 00 00 00 09', { last: 9 });
  expect(Outer.fromJSON(outer.toJSON(), { recompute: false }).toHex({ recompute: false })).toBe(
    outer.toHex(),
  );
});

describe('fields at set offsets', () => {
  const Union = Struct.define('Union', { word: u16(), low: u8({ at: 1 }) });

  test('may overlap if they agree', () => {
    roundTrip(Union, '0102', { word: 0x102, low: 2 });
    expect(createError(Union, { word: 0x102, low: 3 })).toMatchObject({ code: 'overlap', path: 'low' });
  });

  test('may be some bits of a byte', () => {
    const Split = Struct.define('Split', { byte: u8(), high: bits(4, { at: 0 }), far: bits(4, { at: 1 }) });
    roundTrip(Split, 'ab c0', { byte: 0xab, high: 0xa, far: 0xc });
    expect(writesBack(Split, 'ab cd').assign({ far: 1 }).toHex()).toBe('ab1d');
  });

  test('leave zeros between them', () => {
    roundTrip(holding(u8({ at: 3 })), '000000 07', { value: 7 });
  });

  test('can look at refs while they point backwards', () => {
    const Back = Struct.define('Back', {
      a: u8(),
      b: u8(),
      c: u8({ at: (_, scope) => scope.field('a').absOffset }),
    });
    expect(writesBack(Back, '01 02').c).toBe(1);
  });
});

test('a checksum covers a pointer and its target as they end up', () => {
  const Summed = Struct.define('Summed', {
    sum: u32({ checksum: { algorithm: crc32, over: 'data' } }),
    at: u8(),
    data: rest({ at: 'at' }),
  });
  roundTrip(
    Summed,
    'cbf43926 05 313233343536373839',
    { data: fromHex('313233343536373839') },
    { anyEngine: true },
  );
});
