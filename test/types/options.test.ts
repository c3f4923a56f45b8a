import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bytes,
  computed,
  cstring,
  flag,
  fromHex,
  pin,
  type Scope,
  Struct,
  string,
  struct,
  sum8,
  toHex,
  u8,
  u16,
  u32,
  u64,
} from 'wirestruct';
import {
  createError,
  holding,
  parseError,
  roundTrip,
  valueTrip,
  writeError,
  writesBack,
} from '../support/round-trip.js';

const Point = Struct.define('Point', { x: u16(), y: u8() });

describe('default', () => {
  test('is a value, a function or an initialiser, and is for create only', () => {
    let made = 0;
    class Defaults extends Struct {
      @u8({ default: 1 }) a!: number;
      @u8({ default: (record: Defaults) => record.a + ++made }) b!: number;
      @u8() c = 3;
      @struct(Point, { default: { y: 4 } }) point!: InstanceType<typeof Point>;
    }
    expect(Defaults.create({ a: 5 }).toHex()).toBe('050603000004');
    expect(Defaults.parse(new Uint8Array(6)).toObject()).toEqual({ a: 0, b: 0, c: 0, point: { x: 0, y: 0 } });
    expect(Defaults.create({ b: 0, c: undefined }).toHex()).toBe('010003000004');
    expect(made).toBe(1);
  });

  test('is never shared between records', () => {
    class Lists extends Struct {
      @array(u8(), { prefix: u8(), default: [1] }) a!: number[];
      @array(u8(), { prefix: u8() }) b = [2];
      @bytes({ length: 1, default: Uint8Array.of(3) }) c!: Uint8Array;
      @bytes({ length: 1, const: Uint8Array.of(4) }) d!: Uint8Array;
    }
    const { a, b, c, d } = Lists.create();
    for (const list of [a, b, c, d]) list[0] = 9;
    expect(Lists.create().toHex()).toBe('010101020304');
  });

  test('that does not fit is reported with its field', () => {
    expect(createError(holding(u8({ default: 300 })), {}).path).toBe('value');
  });
});

describe('enum', () => {
  enum Level {
    Low = 1,
    High = 2,
  }
  const Alarm = holding(u8({ enum: Level }));

  test('holds the number, takes names, and lets unknown numbers pass', () => {
    const alarm = Alarm.create({ value: 'High' });
    expect([alarm.value, alarm.field('value').label, alarm.toJSON()]).toEqual([2, 'High', { value: 2 }]);
    expect(alarm.assign({ value: 'Low' }).value).toBe(1);
    expect(Alarm.fromJSON({ value: 'Low' }).value).toBe(1);
    expect(roundTrip(Alarm, '09', { value: 9 }).field('value').label).toBeUndefined();
  });

  test('refuses unknown names, and suggests one', () => {
    expect(createError(Alarm, { value: 'high' }).message).toMatch(/did you mean .High./);
    for (const value of ['1', 'toString', '__proto__'])
      expect(createError(Alarm, { value }).path).toBe('value');
  });

  test('works on bigints, on items, and in default and const', () => {
    expect(
      holding(u64({ enum: { one: 1 } }))
        .create({ value: 'one' })
        .field('value').label,
    ).toBe('one');
    const list = holding(array(u8({ enum: Level }), { toEnd: true })).create({ value: ['Low', 2] });
    expect([list.value, list.field('value[1]').label]).toEqual([[1, 2], 'High']);
    expect(holding(u8({ enum: Level, default: 'High' })).create().value).toBe(2);
    expect(holding(u8({ enum: Level, const: 'High' })).create().value).toBe(2);
  });
});

describe('when', () => {
  const Optional = Struct.define('Optional', {
    has: flag(),
    low: bits(7),
    extra: u16({ when: ({ has }) => has }),
    last: u8(),
  });

  test('leaves the field undefined', () => {
    const record = roundTrip(Optional, '00 09', { last: 9 });
    expect([record.extra, record.field('extra').present, record.field('extra').size]).toEqual([
      undefined,
      false,
      0,
    ]);
    expect(Object.keys(record.toObject())).not.toContain('extra');
    roundTrip(Optional, '80 0005 09', { has: true, extra: 5, last: 9 });
  });

  test('create and assign add and drop a field that they were not given', () => {
    expect(Optional.create({ has: true }).extra).toBe(0);
    expect(Optional.create().assign({ has: true }).extra).toBe(0);
    expect(Optional.create({ has: true, extra: 5 }).assign({ has: false }).extra).toBeUndefined();
  });

  test('a value is never dropped or made up in silence', () => {
    expect(createError(Optional, { extra: 5 })).toMatchObject({ code: 'presence', path: 'extra' });
    expect(writeError(() => Object.assign(Optional.create(), { has: true }).toBytes()).code).toBe('presence');
    expect(writeError(() => Optional.create({ has: true }).assign({ extra: undefined })).code).toBe(
      'presence',
    );
  });

  test('may depend on a length that depends on the field', () => {
    const Short = Struct.define(
      'Short',
      { length: u8(), id: u8(), type: u8({ when: ({ length }) => Number(length) > 2 }) },
      { size: 'length' },
    );
    roundTrip(Short, '02 01', { id: 1 });
    const record = roundTrip(Short, '03 01 05', { id: 1, type: 5 });
    expect(record.assign({ id: 2 }).toHex()).toBe('030205');
    expect(record.assign({ type: undefined }).toHex()).toBe('0202');
    expect(record.assign({ type: 6 }).toHex()).toBe('030206');
  });

  test('may depend on what remains', () => {
    const more = (_: unknown, scope: Scope) => scope.remaining > 0;
    const Growing = Struct.define('Growing', {
      a: u8(),
      b: u8({ when: more }),
      mark: u8({ const: 7, when: more }),
    });
    const options = { anyEngine: true };
    roundTrip(Growing, '01', { a: 1 }, options);
    roundTrip(Growing, '01 02', { a: 1, b: 2 }, options);
    const record = roundTrip(Growing, '01 02 07', { a: 1, b: 2, mark: 7 }, options);
    expect(record.assign({ a: 3 }).toHex()).toBe('030207');
  });

  test('an optional length comes and goes with its data', () => {
    const when = ({ has }: { has?: unknown }) => has;
    const Named = Struct.define('Named', { has: u8(), n: u8({ when }), name: string({ length: 'n', when }) });
    const record = roundTrip(Named, '00', {});
    expect(Object.assign(record, { has: 1, name: 'a' }).toHex()).toBe('010161');
  });
});

describe('const', () => {
  test.each([
    [u32({ const: 0xcafebabe }), 'cafebabe', 0xcafebabe],
    [u64({ const: 1n }), '0000000000000001', 1n],
    [u8({ const: 0 }), '00', 0],
    [flag({ const: false }), '00', false],
    [string({ length: 2, const: 'MZ' }), '4d5a', 'MZ'],
    [bytes({ length: 2, const: [1, 2] }), '0102', Uint8Array.of(1, 2)],
    [array(u8(), { count: 2, const: [1, 2] }), '0102', [1, 2]],
  ])('%#: is written and verified', (type, hex, value) => {
    valueTrip(type, hex, value);
    expect(toHex(holding(type).encode())).toBe(hex);
    const wrong = fromHex(hex).map((byte) => byte ^ (typeof value === 'boolean' ? 0x80 : 1));
    expect(parseError(holding(type), wrong)).toMatchObject({ code: 'check', path: 'value', offset: 0 });
  });

  test('on bytes or text needs no length', () => {
    valueTrip(bytes({ const: [1, 2] }), '0102', Uint8Array.of(1, 2));
    valueTrip(string({ const: 'é\0' }), 'c3a900', 'é\0');
  });

  test('is derived, and can be forged', () => {
    const Magic = holding(u8({ const: 7 }));
    expect(createError(Magic, { value: 8 }).code).toBe('derived');
    expect(Object.assign(Magic.create(), { value: 8 }).toHex()).toBe('07');
    expect(Magic.create({ value: pin(8) }).toHex()).toBe('08');
  });
});

describe('check', () => {
  const Span = Struct.define('Span', {
    low: u8(),
    high: u8({ check: (high, { low }) => high >= Number(low) }),
  });

  test('holds in both directions, unless the value is pinned', () => {
    roundTrip(Span, '01 02', { low: 1, high: 2 });
    expect(parseError(Span, '02 01')).toMatchObject({ code: 'check', path: 'high', offset: 1 });
    expect(createError(Span, { low: 2, high: 1 })).toMatchObject({ code: 'check', path: 'high' });
    expect(Span.create({ low: 2, high: pin(1) }).toHex()).toBe('0201');
  });

  test('on items names the item', () => {
    const Odd = holding(array(u8({ check: (value) => value % 2 === 1 }), { toEnd: true }));
    expect(parseError(Odd, '01 02').path).toBe('value[1]');
  });

  test('what it throws becomes the cause', () => {
    const cause = new RangeError('mine');
    const Throwing = holding(
      u8({
        check: () => {
          throw cause;
        },
      }),
    );
    expect(parseError(Throwing, '00')).toMatchObject({ code: 'check', cause });
    expect(createError(Throwing, {})).toMatchObject({ code: 'check', cause });
  });
});

describe('value', () => {
  class Counted extends Struct {
    @u8({ value: (record: Counted) => record.words * 2 }) readonly twice!: number;
    @u8({ value: (record: Counted) => record.text.split(' ').length }) readonly words!: number;
    @cstring() text!: string;
  }

  test('is derived on every write, whatever the order of the fields', () => {
    const record = roundTrip(Counted, '04 02 61206200', { text: 'a b' });
    expect([Object.assign(record, { text: '' }).toHex(), record.words]).toEqual(['020100', 2]);
  });

  test('is not verified on reading', () => {
    expect(writesBack(Counted, '09 09 00').toHex()).toBe('020100');
  });

  test('may use offsets of later fields', () => {
    const Indexed = Struct.define('Indexed', {
      at: u8({ value: (_, scope) => scope.field('b').absOffset }),
      a: cstring(),
      b: u8(),
    });
    expect(Indexed.create({ a: 'xy' }).at).toBe(4);
  });

  test('may ask its own record for sizes, offsets and bytes', () => {
    class Framed extends Struct {
      @u8({ value: (record: Framed) => record.byteLength() }) readonly size!: number;
      @u8() readonly n!: number;
      @string({ length: 'n' }) text!: string;
      @u8({ value: (record: Framed) => record.field('at').absOffset }) readonly at!: number;
      @u8({ value: (record: Framed) => sum8(record.toBytes().subarray(0, -1)) }) readonly sum!: number;
    }
    const framed = roundTrip(Framed, '05 01 61 03 6a', { text: 'a' }, { anyEngine: true });
    expect(toHex(Object.assign(framed, { text: '' }).toBytes())).toBe('04000206');
    expect(framed.field().size).toBe(4);
    expect(createError(holding(Framed), { value: { text: 5 } })).toMatchObject({
      code: 'type',
      path: 'value.text',
    });
  });

  test('may be the size that a length function then reads', () => {
    const size = u8({ value: (record) => (record as unknown as Struct).byteLength() });
    const Sized = Struct.define('Sized', { size, data: bytes({ length: ({ size }) => Number(size) - 1 }) });
    roundTrip(Sized, '03 aabb', { data: fromHex('aabb') }, { anyEngine: true });
  });

  test('a function that decides the size may not ask for it', () => {
    const Circular = holding(
      cstring({ when: (record) => (record as unknown as Struct).toBytes().length > 0 }),
    );
    expect(createError(Circular, { value: 'a' }).message).toContain('writes its own record');
    expect(parseError(Circular, '00').code).toBe('check');
  });

  test('that never settles is an error', () => {
    expect(createError(holding(u32({ value: ({ value }) => Number(value) + 1 })), {}).code).toBe('derived');
  });
});

describe('hidden, alias and computed', () => {
  class Box extends Struct {
    @u8({ alias: 'w' }) width!: number;
    @computed() get area() {
      return this.width * this.height;
    }
    @u8() height!: number;
    @u8({ hidden: true }) reserved!: number;
    declare w: number;
  }
  const box = () => Box.parse(fromHex('02 03 ff'));

  test('decide what is shown', () => {
    expect(Object.entries(box().toObject())).toEqual([
      ['width', 2],
      ['area', 6],
      ['height', 3],
    ]);
    expect(box().toJSON()).toEqual(box().toObject());
    expect(box().inspect()).not.toContain('reserved');
    expect([Object.keys(box()), box().toHex()]).toEqual([['width', 'height', 'reserved'], '0203ff']);
  });

  test('an alias reads, writes and names the field', () => {
    expect([box().w, Object.assign(box(), { w: 4 }).width, Box.create({ w: 5 }).width]).toEqual([2, 4, 5]);
    expect(box().field('w').path).toBe('width');
    expect(createError(Box, { w: 1, width: 1 }).message).toContain('twice');
  });

  test("a getter's value is ignored on the way in", () => {
    expect(Box.fromJSON(box().toJSON()).toHex()).toBe('020300');
    expect(box().field('area')).toMatchObject({ value: 6, size: 0 });
  });
});
