// Bytes that no field covers, after edits that change a size.
import { deflateSync, inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bytes,
  choice,
  cstring,
  fromHex,
  map,
  pin,
  rest,
  Struct,
  struct,
  toHex,
  transform,
  u8,
  variant,
} from 'wirestruct';
import { holding, packed, type RecordClass, writeError, writesBack } from '../support/round-trip.js';

const One = Struct.define('One', { at: u8(), text: cstring({ at: 'at' }) });
const Two = Struct.define('Two', {
  aAt: u8(),
  bAt: u8(),
  a: cstring({ at: 'aAt' }),
  b: cstring({ at: 'bAt' }),
});

/** Changes one field by every route, each of which has to give these bytes. */
function expectEdit(type: RecordClass, before: string, path: string, value: unknown, after: string): void {
  const keys = path.split('.');
  const name = keys.pop() as string;
  const edited = (change: (root: Struct, owner: Struct) => unknown) => {
    const root = writesBack(type, before);
    change(root, root.field(keys).value as Struct);
    return root;
  };
  const values = keys.reduceRight((inner, key) => ({ [key]: inner }), { [name]: value });
  const assigned = edited((root) => root.assign(values));
  expect({
    direct: edited((_, owner) => Object.assign(owner, { [name]: value })).toHex(),
    onOwner: edited((_, owner) => owner.assign({ [name]: value })).toHex(),
    ref: edited((root) => Object.assign(root.field(path), { value })).toHex(),
    assigned: assigned.toHex(),
    stored: assigned.toHex({ recompute: false }),
    clone: assigned.clone().toHex(),
  }).toEqual(
    Object.fromEntries(
      ['direct', 'onOwner', 'ref', 'assigned', 'stored', 'clone'].map((route) => [route, packed(after)]),
    ),
  );
  expect(type.parse(fromHex(after)).toJSON()).toEqual(assigned.toJSON());
}

describe('around targets', () => {
  test.each([
    ['the last target grows where it is', One, '04 aabbcc 6100', 'text', 'ab', '04 aabbcc 616200'],
    ['the last target shrinks', One, '04 aabbcc 6100', 'text', '', '04 aabbcc 00'],
    [
      'one that no longer fits moves to the end',
      Two,
      '0306 aa 6100 bb 6200',
      'a',
      'xy',
      '0806 aa 0000 bb 6200 787900',
    ],
    ['one that shrinks leaves zeros', Two, '0307 aa 616100 bb 6200', 'a', '', '0307 aa 000000 bb 6200'],
    [
      'one grows into the zeros after it',
      Two,
      '0307 aa 6100 00 bb 6200',
      'a',
      'xy',
      '0307 aa 787900 bb 6200',
    ],
    ['one does not grow into the next', Two, '0305 aa 6100 6200', 'a', 'xy', '0705 aa 0000 6200 787900'],
    ['a shared one is split', Two, '0303 aa 6100', 'b', 'b', '0305 aa 6100 6200'],
    [
      'with only zeros between them, they are packed',
      Two,
      '0307 00 6100 0000 6200',
      'a',
      'xy',
      '0205 787900 6200',
    ],
  ] as [string, RecordClass, string, string, unknown, string][])('%s', (_, ...edit) => expectEdit(...edit));

  test('they stay when the fields before them shrink, and move along when those grow into them', () => {
    const Named = Struct.define('Named', { name: cstring(), ...One.shape });
    expectEdit(Named, '6e00 05 aabb 6100', 'name', '', '00 05 00 aabb 6100');
    expectEdit(Named, '6e00 05 aabb 6100', 'name', 'no', '6e6f00 06 aabb 6100');
    expectEdit(Named, '6e00 05 00bb 6100', 'name', 'no', '6e6f00 05 bb 6100');
  });

  test('a target that is gone leaves nothing behind', () => {
    const List = Struct.define('List', { items: array(struct(One), { prefix: u8() }) });
    const list = writesBack(List, '02 03 04 aa 6100 6200');
    list.items.shift();
    expect(list.toHex()).toBe(packed('01 05 00 aa 0000 6200'));
  });

  test('a new target goes to the end, after which one that reads to the end has to move', () => {
    const Open = Struct.define('Open', { restAt: u8(), tail: rest({ at: 'restAt' }), ...One.shape });
    expectEdit(Open, '0502 6100 aa 0102', 'text', 'xy', '0805 0000 aa 787900 0102');
  });

  test('bits beside a target stay', () => {
    const Half = Struct.define('Half', { halfAt: u8(), half: bits(4, { at: 'halfAt' }), ...One.shape });
    expectEdit(Half, '0203 7e 6100', 'text', 'xy', '0203 7e 787900');
  });

  test('a pinned pointer takes its target along, and no other', () => {
    const two = writesBack(Two, '0306 aa 6100 bb 6200').assign({ aAt: pin(9) });
    expect(two.toHex()).toBe(packed('0906 aa 0000 bb 6200 00 6100'));
  });

  test('a variant that drops a pointer keeps the bytes that its base class took for a target', () => {
    class Base extends Struct {
      @u8({ at: 3 }) peek!: number;
      @u8() kind!: number;
    }
    @variant({ kind: 1 })
    class Far extends Base {
      @u8() override peek = 0;
      @u8() readonly at!: number;
      @u8({ at: 'at' }) far!: number;
    }
    expect(writesBack(Base, '01 01 04 bb cc')).toBeInstanceOf(Far);
  });
});

describe('inside a limit', () => {
  test('of a derived length, which grows', () => {
    const Boxed = Struct.define('Boxed', { two: struct(Two, { prefix: u8() }), last: u8() });
    expectEdit(Boxed, '09 0306 aa 6100 bb 6200 cc 09', 'two.a', 'xy', '0c 0906 aa 0000 bb 6200 cc 787900 09');
  });

  test("of a record's own size", () => {
    const Sized = Struct.define('Sized', { size: u8(), ...One.shape }, { size: 'size' });
    const Outer = Struct.define('Outer', { sized: Sized, last: u8() });
    expectEdit(Outer, '06 03 aa 6100 bb 09', 'sized.text', 'xy', '09 06 aa 0000 bb 787900 09');
    expectEdit(Outer, '03 05 aa 09 bb 6100', 'sized.text', 'xy', '03 05 aa 09 bb 787900');
  });

  test('of a set length, where a target takes any room that is left', () => {
    const Fixed = holding(struct(One, { length: 8 }));
    expectEdit(Fixed, '05 000000 aa 6100 bb', 'value.text', 'xy', '01 787900 aa 0000 bb');
    const full = writesBack(Fixed, '05 ccdd00 aa 6100 bb');
    full.value.text = 'xy';
    expect(writeError(() => full.toBytes()).code).toBe('length');
  });

  test('of a set length without pointers', () => {
    const Fixed = holding(struct(Struct.define('Name', { text: cstring() }), { length: 6 }));
    expectEdit(Fixed, '616200 00 aabb', 'value.text', 'a', '6100 0000 aabb');
    expectEdit(Fixed, '6100 aabb 0000', 'value.text', 'ab', '616200 aabb 00');
    expectEdit(Fixed, '616200 00 aabb', 'value.text', 'abcd', '6162636400 bb');
  });

  test('of decoded content', () => {
    const Packed = holding(transform(One, { decode: inflateSync, encode: deflateSync, toEnd: true }));
    const record = Packed.parse(deflateSync(fromHex('04 aabbcc 6100 dd')));
    record.value.assign({ text: 'ab' });
    expect(toHex(inflateSync(record.toBytes()))).toBe(packed('07 aabbcc 0000 dd 616200'));
  });
});

test('an edit of a nested record leaves a pointer alone that only the root can work out', () => {
  const Entry = Struct.define('Entry', { at: u8(), data: bytes({ at: 'at', length: 1, base: 'root' }) });
  const file = writesBack(Struct.define('File', { magic: u8(), entry: Entry }), '7f 03 aa 01');
  expect(file.entry.assign({ data: fromHex('02') }).at).toBe(3);
  expect(file.toHex({ recompute: false })).toBe('7f03aa02');
  expect(file.entry.assign({ at: 3 }).at).toBe(3);
  expect(writeError(() => file.entry.assign({ at: 1 })).code).toBe('derived');
});

test("a target that reads to the end cannot lie in a record's own size with more after it", () => {
  const Sized = Struct.define('Sized', { size: u8(), at: u8(), data: rest({ at: 'at' }) }, { size: 'size' });
  const Outer = Struct.define('Outer', { sized: Sized, last: u8() });
  expect(writeError(() => Outer.encode({ sized: { data: fromHex('01') } })).code).toBe('length');
});

test('a pointer in a record that a map has made is derived even without recomputing', () => {
  const Inner = Struct.define('Inner', { offset: u8(), target: u8({ at: 'offset' }) });
  const inner = map(Inner, { decode: (record) => record.target, encode: (target) => ({ target }) });
  const outer = Struct.define('Outer', { inner, last: u8() }).create({ inner: 7, last: 9 });
  expect(outer.toHex({ recompute: false })).toBe('020907');
});

test('a record with fields at set offsets in its size can be a target itself', () => {
  const Sparse = Struct.define('Sparse', { value: u8({ at: 2 }) }, { size: 4 });
  const Outer = Struct.define('Outer', { offset: u8(), sparse: struct(Sparse, { at: 'offset' }) });
  expect(Outer.create({ sparse: { value: 7 } }).toHex()).toBe('0100000700');
});

test('a new target goes after unread bytes in a size, whether that is derived or stored', () => {
  const fields = {
    size: u8(),
    offset: u8(),
    short: bytes({ prefix: u8() }),
    long: u8({ at: 'offset', when: ({ offset }) => offset !== 0 }),
  };
  const record = Struct.define('Sized', fields, { size: 'size' }).parse(fromHex('06 00 01aa bbcc'));
  record.assign({ offset: pin(5), short: [], long: 7 });
  record.field('offset').unpin();
  expect([record.toHex(), record.recompute().toHex({ recompute: false })]).toEqual([
    '060500bbcc07',
    '060500bbcc07',
  ]);
});

test("unread bytes after a list do not stand in the way of another case's value", () => {
  const value = choice('kind', { 1: array(u8(), { prefix: u8() }) }, { default: bytes(), prefix: u8() });
  const record = Struct.define('Option', { kind: u8(), value }).parse(fromHex('01 02 00 aa'));
  expect(record.assign({ kind: 2, value: Uint8Array.of(7) }).toHex()).toBe('020107');
});

test('a size that goes on to the end keeps what follows its targets', () => {
  const fields = { size: u8(), offset: u8(), target: u8({ at: 'offset' }) };
  writesBack(
    Struct.define('Open', fields, { size: 'size', toEnd: ({ size }) => size === 1 }),
    '01 02 07 aabb',
  );
});
