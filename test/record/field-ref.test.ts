import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  choice,
  cstring,
  type FieldRef,
  flag,
  fromHex,
  Struct,
  StructError,
  string,
  struct,
  sum8,
  toHex,
  u8,
  u16,
} from 'wirestruct';
import { holding, writeError } from '../support/round-trip.js';

class Entry extends Struct {
  @u8({ enum: { file: 1, folder: 2 }, default: 1 }) kind!: number;
  @cstring({ tag: 'title' }) name!: string;
}
class Archive extends Struct {
  @bits(3, { group: 'word' }) version!: number;
  @flag({ group: 'word' }) sorted!: boolean;
  @bits(12, { group: 'word', signed: true }) shift!: number;
  @u8() readonly count!: number;
  @array(Entry, { count: 'count' }) entries!: Entry[];
  @u8({ when: (archive: Archive) => archive.version > 1 }) extra?: number;
  @struct(Entry) last!: Entry;
}
const HEX = '3fff 02 01 6100 02 626300 01 00';
const archive = () => Archive.parse(fromHex(`eeee ${HEX}`), { offset: 2 });
const paths = (refs: Iterable<FieldRef | undefined>) => [...refs].map((ref) => ref?.path);

describe('places', () => {
  test('count from the input and from the enclosing record or array', () => {
    expect(archive().field('entries[1].name')).toMatchObject({
      name: 'name',
      path: 'entries[1].name',
      value: 'bc',
      present: true,
      bytes: fromHex('626300'),
      size: 3,
      absOffset: 9,
      absEnd: 12,
      relOffset: 1,
      relEnd: 4,
      bitOffset: 0,
      bitSize: 24,
    });
    expect(archive().field(['entries', 1])).toMatchObject({ absOffset: 8, relOffset: 3, type: 'Entry' });
    expect(archive().field()).toMatchObject({ path: '', absOffset: 2, size: 12, parent: undefined });
    expect(Archive.create(archive().toObject()).field('last').absOffset).toBe(10);
  });

  test('of bits, absent fields and plain items', () => {
    expect(archive().field('shift')).toMatchObject({ absOffset: 2, bitOffset: 4, bitSize: 12, size: 2 });
    expect(archive().field('extra')).toMatchObject({
      present: false,
      value: undefined,
      absOffset: 12,
      size: 0,
    });
    const list = holding(array(u16(), { prefix: u8() })).create({ value: [1, 2] });
    expect(list.field('value[1]')).toMatchObject({ absOffset: 3, relOffset: 3, bytes: fromHex('0002') });
  });

  test('a nested record knows its own', () => {
    for (const record of [
      archive(),
      archive().clone(),
      Archive.decoder().push(fromHex(`${HEX} ${HEX}`))[1],
    ]) {
      const ref = record.entries[1].field('name');
      expect([ref.absOffset, ref.root.value]).toEqual([record.field('entries[1].name').absOffset, record]);
    }
  });

  test('follow the current values', () => {
    const record = archive();
    const [first, second] = record.entries;
    first.name = 'longer';
    expect(second.field().absOffset).toBe(13);
    record.entries.shift();
    expect([second.field().path, first.field().absOffset, toHex(record.field('count').bytes)]).toEqual([
      'entries[0]',
      0,
      '01',
    ]);
  });

  test('show the bytes that were read, a wrong checksum too', () => {
    const Summed = Struct.define('Summed', { a: u8(), sum: u8({ checksum: { algorithm: sum8 } }) });
    expect(toHex(Summed.parse(fromHex('01 ff'), { verify: false }).field().bytes)).toBe('01ff');
  });

  test('behind a value that cannot be written are an error, not a guess', () => {
    const record = archive();
    record.entries[0].name = 5 as never;
    expect(record.field('count').absOffset).toBe(4);
    expect(writeError(() => record.field('last').absOffset).path).toBe('entries[0].name');
  });

  test('fieldAt gives the innermost field', () => {
    const record = archive();
    expect(paths([1, 2, 3, 9, 13, 14].map((offset) => record.fieldAt(offset)))).toEqual([
      undefined,
      'version',
      'shift',
      'entries[1].name',
      'last.name',
      undefined,
    ]);
  });

  test('a path that leads nowhere says why', () => {
    for (const [path, message] of [
      ['entires', /did you mean .entries./],
      ['entries[2]', /no item 2; it has 2/],
      ['count.x', /it is a u8/],
    ] as const) {
      expect(() => archive().field(path)).toThrow(StructError);
      expect(() => archive().field(path)).toThrow(message);
    }
    expect(() => archive().field('entries[')).toThrow(/is not a path/);
  });
});

describe('moving about', () => {
  test('parent, root, next, prev, children and closest', () => {
    const record = archive();
    const ref = record.field('entries[0].name');
    expect(paths([ref.parent, ref.root, ref.prev, ref.next, ref.parent?.next])).toEqual([
      'entries[0]',
      '',
      'entries[0].kind',
      undefined,
      'entries[1]',
    ]);
    expect(paths(record.field('entries').children)).toEqual(['entries[0]', 'entries[1]']);
    expect(paths([ref.closest(Entry), ref.closest(Archive), record.field('count').closest(Entry)])).toEqual([
      'entries[0]',
      '',
      undefined,
    ]);
    expect(ref.root.field('entries[-1].kind').label).toBe('folder');
  });

  test('walk goes in order', () => {
    expect(paths(archive().field('entries').walk()).join(' ')).toBe(
      'entries entries[0] entries[0].kind entries[0].name entries[1] entries[1].kind entries[1].name',
    );
  });

  test.each([
    ['Entry', 'entries[0] entries[1] last'],
    ['.kind', 'entries[0].kind entries[1].kind last.kind'],
    ['.entries #title', 'entries[0].name entries[1].name'],
    ['Entry.last cstring', 'last.name'],
    ['#nothing', ''],
  ])('select(%j)', (selector, found) =>
    expect(paths(archive().field().select(selector)).join(' ')).toBe(found),
  );

  test('a choice shows its case', () => {
    const Tagged = Struct.define('Tagged', {
      kind: u8(),
      body: choice('kind', { 1: Entry, 2: u8({ enum: { five: 5 } }) }),
    });
    const body = Tagged.create({ body: { name: 'a' } }).field('body');
    expect([body.type, body.field('name').absOffset]).toEqual(['Entry', 2]);
    body.value = 5;
    expect([body.type, body.label, body.children, toHex(body.root.bytes)]).toEqual([
      'u8',
      'five',
      [],
      '0205',
    ]);
  });

  test('visiting or setting every item writes each item a few times at most', () => {
    let writes = 0;
    const Counted = Struct.define('Counted', { name: cstring({ check: () => ++writes > 0 }) });
    const list = holding(array(Counted, { toEnd: true }))
      .parse(new Uint8Array(2000))
      .field('value');
    writes = 0;
    let total = 0;
    for (let ref: FieldRef | undefined = list.children[0]; ref; ref = ref.next)
      total += ref.field('name').absOffset;
    for (const ref of list.walk()) total += ref.size;
    for (const ref of list.select('.name')) ref.value = 'a';
    expect([total, list.size]).toEqual([1999 * 1000 + 6000, 4000]);
    expect(writes).toBeLessThan(2000 * 5);
  });
});

describe('editing', () => {
  test('takes what create takes, and moves the refs of the same family', () => {
    const record = archive();
    const root = record.field();
    const last = root.field('last');
    root.field('entries[0].name').value = 'abc';
    root.field('entries[0].kind').value = 'folder';
    root.field('entries[1]').value = { name: '' };
    expect([last.absOffset, record.entries[0].kind, record.entries[1]]).toEqual([12, 2, Entry.create()]);
    root.field('entries').value = [];
    expect([record.count, last.absOffset]).toEqual([0, 5]);
  });

  test('refuses a wrong value and leaves the old one', () => {
    const record = archive();
    for (const [path, value] of [
      ['version', 8],
      ['entries[0].kind', 'link'],
      ['entries[0]', { name: 5 }],
      ['count', 9],
      ['last', undefined],
    ] as const)
      expect(writeError(() => Object.assign(record.field(path), { value })).path).toMatch(
        /version|kind|name|count|last/,
      );
    expect(record).toStrictEqual(archive());
  });

  test('an error names the field from the root', () => {
    const ref = archive().field('entries[1].kind');
    expect(writeError(() => Object.assign(ref, { value: 300 })).path).toBe(ref.path);
  });

  test('pin, unpin and reset', () => {
    const Named = Struct.define('Named', { length: u8(), name: string({ length: 'length', default: 'ab' }) });
    const record = Named.create({ name: 'a' });
    expect([record.field('length').pin(9).pinned, record.toHex()]).toEqual([true, '0961']);
    expect([record.field('length').unpin().pinned, record.toHex()]).toEqual([false, '0161']);
    expect([record.field('name').isDefault, record.field('name').reset().isDefault, record.name]).toEqual([
      false,
      true,
      'ab',
    ]);
    const nested = archive().field('entries[1]');
    expect([nested.isDefault, nested.reset().isDefault, nested.root.reset().isDefault]).toEqual([
      false,
      true,
      true,
    ]);
  });

  test('a run of bits is an integer', () => {
    const record = archive();
    const word = record.field('word');
    expect(word).toMatchObject({ value: 0x3fff, absOffset: 2, size: 2 });
    expect(paths([...word.children, word.next])).toEqual(['version', 'sorted', 'shift', 'count']);
    word.value = 0x4800;
    expect(record).toMatchObject({ version: 2, sorted: false, shift: -2048, extra: 0 });
    expect(writeError(() => Object.assign(word, { value: 0x10000 })).code).toBe('range');
  });

  test('its first field is the least significant where the bits run that way', () => {
    const Low = Struct.define(
      'Low',
      { a: bits(4, { group: 'all' }), b: bits(60, { group: 'all' }) },
      { bitOrder: 'lsb' },
    );
    expect(Low.create({ a: 1, b: 2n }).field('all').value).toBe(0x21n);
  });
});
