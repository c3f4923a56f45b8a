import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bytes,
  computed,
  cstring,
  DefinitionError,
  flag,
  fromHex,
  layout,
  rest,
  Struct,
  string,
  struct,
  toHex,
  u8,
  u16,
  u32,
} from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  parseError,
  roundTrip,
  writesBack,
} from '../support/round-trip.js';

class Word extends Struct {
  @u16() value!: number;
}

describe('endian', () => {
  test('goes from the caller to the class to the field, and nested classes inherit it', () => {
    @layout({ endian: 'big' })
    class Big extends Word {}
    const Outer = Struct.define(
      'Outer',
      { a: Word, b: Big, c: struct(Word, { endian: 'big' }), d: u16() },
      { endian: 'little' },
    );
    const one = { value: 1 };
    const outer = roundTrip(
      Outer,
      '0100 0001 0001 0100',
      { a: one, b: one, c: one, d: 1 },
      { endian: 'big' },
    );
    expect([outer.a.toHex(), outer.a.clone().toHex(), outer.c.toHex()]).toEqual(['0100', '0100', '0001']);
    expect(roundTrip(Word, '0100', one, { endian: 'little' }).toHex({ endian: 'big' })).toBe('0001');
  });

  test('may be a function, asked when the first field needs it', () => {
    @layout({ endian: (file: Tiff) => (file.mark === 'II' ? 'little' : 'big') })
    class Tiff extends Struct {
      @string({ length: 2 }) mark!: string;
      @u16({ const: 42 }) readonly magic!: number;
      @array(Word, { prefix: u16() }) words!: Word[];
    }
    const words = [{ value: 1 }];
    roundTrip(Tiff, '4d4d 002a 0001 0001', { mark: 'MM', words });
    expect(roundTrip(Tiff, '4949 2a00 0100 0100', { mark: 'II', words }).assign({ mark: 'MM' }).toHex()).toBe(
      '4d4d002a00010001',
    );
    expect(parseError(Word.define('Odd', {}, { endian: () => 'middle' as never }), '0000').message).toContain(
      'middle',
    );
  });
});

describe('size', () => {
  const Block = Struct.define('Block', { type: u8(), length: u8(), name: cstring() }, { size: 'length' });

  test('is derived, and is a limit from the moment it is known', () => {
    roundTrip(Block, '01 04 6100', { type: 1, name: 'a' });
    expectEveryCutTruncated(Block, '01 04 6100');
    expect(parseError(Block, '01 03 6100')).toMatchObject({ code: 'limit', path: 'name', end: 3 });
    expect(parseError(Block, '01 01 00').code).toBe('range');
  });

  test('takes in bytes that no field reads', () => {
    expect(writesBack(Block, '01 05 00 eeff').toHex()).toBe('010500eeff');
    expect(Block.parseAll(fromHex('01 04 00 ee 02 03 00')).records.map(({ type }) => type)).toEqual([1, 2]);
  });

  test('as a number sizes the default of the rest', () => {
    const Sector = Struct.define('Sector', { name: cstring(), unused: rest() }, { size: 4 });
    roundTrip(Sector, '6100 0000', { name: 'a' }, { anyEngine: true });
    expect(createError(Sector, { unused: [1] }).code).toBe('length');
  });

  test('as a number pads, and as a function is checked', () => {
    const Padded = Struct.define('Padded', { name: cstring() }, { size: 4 });
    roundTrip(Padded, '61000000', { name: 'a' });
    expect([Padded.fixedSize, createError(Padded, { name: 'abcd' }).code]).toEqual([4, 'length']);
    const Words = Struct.define('Words', { words: u8(), data: rest() }, { size: ({ words }) => words * 2 });
    roundTrip(Words, '01 aa', { words: 1, data: fromHex('aa') });
    expect(createError(Words, { words: 2, data: [1] }).code).toBe('length');
  });
});

test('a group with a length limits its fields', () => {
  const Framed = Struct.define(
    'Framed',
    { n: u8(), id: u8({ group: 'body' }), data: rest({ group: 'body' }), last: u8() },
    { groups: { body: { length: 'n' } } },
  );
  const framed = roundTrip(Framed, '03 01 aabb 09', { id: 1, data: fromHex('aabb'), last: 9 });
  expect(framed.field('body')).toMatchObject({ absOffset: 1, size: 3, value: { id: 1 } });
  expectEveryCutTruncated(Framed, '03 01 aabb 09');
  expect(createError(Framed, { data: new Uint8Array(255) })).toMatchObject({ code: 'range', path: 'body' });
});

test.each([
  ['msb', '1 0203 01 61 4'],
  ['lsb', '21 30 10 10 46'],
] as const)('packed lets bytes start anywhere (%s)', (bitOrder, hex) => {
  const Packed = Struct.define(
    'Packed',
    { a: bits(4), b: u16(), c: string({ prefix: u8() }), d: bits(4) },
    { packed: true, bitOrder },
  );
  roundTrip(Packed, hex.replaceAll(' ', ''), { a: 1, b: 0x203, c: 'a', d: 4 });
});

test('a record of bits may share a byte with its neighbours', () => {
  const Pair = Struct.define('Pair', { on: flag(), level: bits(3) });
  const record = roundTrip(Struct.define('Two', { a: Pair, b: Pair }), '9a', {
    a: { on: true, level: 1 },
    b: { on: true, level: 2 },
  });
  expect(record.b.field('level')).toMatchObject({ absOffset: 0, bitOffset: 5, bitSize: 3 });
});

describe('a subclass', () => {
  @layout({ endian: 'little' })
  class Base extends Struct {
    @u8() a = 1;
    @u16() b = 2;
    @u8() c = 3;
  }
  const names = (type: { fields: { name: string }[] }) => type.fields.map(({ name }) => name).join('');

  test('appends, inserts, replaces and omits, and leaves its parent alone', () => {
    @layout({ omit: ['c'] })
    class Changed extends Base {
      @u8() z = 9;
      @u8({ before: 'a' }) p = 4;
      @u8({ after: 'a' }) q = 5;
      @u8({ after: 'a' }) r = 6;
      @u32() override b = 7;
    }
    expect([names(Changed), names(Base)]).toEqual(['paqrbz', 'abc']);
    const changed = roundTrip(Changed, '04 01 05 06 07000000 09', {});
    expect([Object.keys(changed).join(''), Base.create().toHex()]).toEqual(['paqrbz', '01020003']);
    expect(createError(Changed, { c: 1 }).code).toBe('unknown-key');
    expect(new Changed().toHex()).toBe(changed.toHex());
  });

  test('changes a default with an initialiser', () => {
    class Other extends Base {
      override a = 8;
    }
    expect(Other.create().toHex()).toBe('08020003');
  });

  test('with other fields cannot stand where its parent would be read', () => {
    const Longer = Word.define('Longer', { more: u8() });
    expect(createError(Struct.define('Holder', { word: Word }), { word: Longer.create() }).message).toContain(
      '@variant',
    );
  });

  test('of a defined class, and a spread shape, keep fields and defaults', () => {
    class Extended extends Struct.define('Start', { first: u8({ default: 7 }) }) {
      @u8() second = 8;
    }
    expect(toHex(Struct.define('Spread', { ...Extended.shape, ...Base.shape }).encode())).toBe(
      '070801000203',
    );
  });
});

test('classes may hold each other', () => {
  class Folder extends Struct {
    @array(() => Entry, { prefix: u8() }) entries!: unknown[];
  }
  class Entry extends Struct {
    @cstring() name!: string;
    @struct(Folder) folder!: Folder;
  }
  roundTrip(Folder, '01 6100 01 6200 00', { entries: [{ name: 'a', folder: { entries: [{ name: 'b' }] } }] });
});

describe('new', () => {
  class Message extends Struct {
    @u8({ const: 7 }) readonly magic!: number;
    @u8() version = 1;
    @u8() readonly length!: number;
    @string({ length: 'length' }) name!: string;
    @struct(Word) word!: Word;
    @u8({ when: (message: Message) => message.version === 1 }) extra?: number;
  }

  test('gives a record that writes, equals the default and can be changed', () => {
    const message = new Message();
    expect([message.toHex(), message.equals(Message.create())]).toEqual(['070100000000', true]);
    expect(message.toJSON()).toEqual(Message.create().toJSON());
    message.name = 'a';
    expect([message.toHex(), message.clone().toHex(), message.field('word').absOffset]).toEqual([
      '07010161000000',
      '07010161000000',
      4,
    ]);
    expect(message.assign({ word: { value: 2 } })).toMatchObject({ length: 1, word: { value: 2 } });
  });

  test('an optional field that is switched off stays out', () => {
    const message = Object.assign(new Message(), { version: 2, extra: undefined });
    expect([message.toHex(), message.clone().toHex(), message.toJSON().extra]).toEqual([
      '0702000000',
      '0702000000',
      undefined,
    ]);
  });

  test('with values throws a hint', () => {
    expect(() => new Message({ name: 'a' } as never)).toThrow(DefinitionError);
    expect(() => new Message({ name: 'a' } as never)).toThrow(/Message\.create/);
  });
});

describe('state of its own', () => {
  class Private extends Struct {
    #reads = 0;
    @u8() words!: number;
    @bytes({ length: (record: Private) => record.size }) data!: Uint8Array;
    @computed() get size() {
      return this.#twice(this.words);
    }
    #twice(count: number) {
      return count * 2;
    }
    count() {
      return ++this.#reads;
    }
  }
  class Undecorated extends Struct {
    notes: string[] = [];
    describe = () => `value ${this.value}`;
    @u8() value = 5;
  }

  test('private members work however the record was made', () => {
    class Child extends Private {}
    const parsed = roundTrip(Child, '01 aabb', { words: 1, data: fromHex('aabb') });
    const [streamed] = Child.decoder().push(parsed.toBytes());
    const { inner } = Struct.define('Outer', { inner: Child }).parse(parsed.toBytes());
    for (const record of [parsed, parsed.clone(), streamed, inner, new Child(), Child.create()])
      expect(record.count()).toBe(1);
  });

  test('undecorated properties are made for each record, and are no fields', () => {
    const [a, b] = Undecorated.parseAll(fromHex('01 02')).records;
    a.notes.push('seen');
    expect([b.notes, b.describe(), a.toObject()]).toEqual([[], 'value 2', { value: 1 }]);
    const copy = a.clone().assign({ value: 3 });
    expect([copy.notes, copy.notes === a.notes, copy.describe()]).toEqual([['seen'], false, 'value 3']);
  });
});
