// What a user's function sees does not depend on how it is written, on the direction, or on the engine.
import { describe, expect, test, vi } from 'vitest';
import {
  array,
  bytes,
  cstring,
  defineType,
  fromHex,
  layout,
  map,
  type Scope,
  Struct,
  string,
  struct,
  transform,
  u8,
  u16,
  variant,
} from 'wirestruct';
import { onThisEngine } from '../support/engine.js';
import { holding, mistakeIn, roundTrip } from '../support/round-trip.js';

describe('the end of a variant of fixed size', () => {
  const Name = Struct.define('Name', { text: cstring() });
  class Entry extends Struct {
    @u8() type!: number;
  }
  @variant({ type: 1 })
  class Named extends Entry {
    @struct(Name, { length: 4 }) name!: InstanceType<typeof Name>;
    @u8() last!: number;
  }
  @variant({ type: 2 })
  class Checked extends Entry {
    @u16({ check: () => Entry.parse(fromHex('00')).type === 0 }) value!: number;
  }

  test.each([
    ['a record of varying size inside it', '01 61000000 09', Named],
    ['a function that parses', '02 0102', Checked],
  ])('is not moved by %s', (_, hex, type) => {
    const size = fromHex(hex).length;
    for (let round = 0; round < 2; round++)
      expect(onThisEngine(() => Entry.read(fromHex(`${hex} ff`))).end).toBe(size);
    const { records } = Entry.parseAll(fromHex(hex + hex));
    expect(records.map((record) => record.constructor)).toEqual([type, type]);
    expect(Entry.decoder().push(fromHex(hex + hex))).toEqual(records);
    const Outer = Struct.define('Outer', { entry: Entry, after: u8() });
    expect(onThisEngine(() => Outer.parse(fromHex(`${hex} 2a`))).after).toBe(42);
  });
});

describe('a function gets its scope', () => {
  const offsetOf = (_: unknown, scope?: Scope) => scope?.offset ?? 0;
  const spellings = {
    'when it is bound': offsetOf.bind(null),
    'when it has a default for it': (_: unknown, scope = { offset: 0 }) => scope.offset,
    'through a rest parameter': (...all: [unknown, Scope]) => offsetOf(...all),
    'behind a proxy': new Proxy(() => 0, { apply: (_, __, [record, scope]) => offsetOf(record, scope) }),
    'as a mock': vi.fn(offsetOf),
    'when it catches what goes wrong': (...all: [unknown, Scope]) => {
      try {
        return offsetOf(...all);
      } catch {
        return 0;
      }
    },
  };

  test.each(Object.entries(spellings))('%s', (_, length) => {
    const declare = () => Struct.define('Twice', { head: u16(), data: bytes({ length }) });
    roundTrip(declare(), '0001 aabb', { head: 1, data: fromHex('aabb') });
    expect(onThisEngine(() => declare().encode({ data: [1, 2] }))).toEqual(fromHex('0000 0102'));
  });

  test('whatever its text says', () => {
    const plain = defineType<number>({
      name: 'plain',
      read: (input) => input.byte() /* no scope, no ...rest, no arguments */,
      write: (output, value) => output.byte(value),
      default: 0,
    });
    roundTrip(holding(plain()), '07', { value: 7 });
  });
});

describe('both directions see the same offset', () => {
  test('in a transform', () => {
    const mask = (stored: Uint8Array, { scope }: { scope: Scope }) =>
      stored.map((byte) => byte ^ scope.offset);
    const Masked = Struct.define('Masked', {
      head: u8(),
      fixed: transform(u16(), { decode: mask, encode: mask, length: 2 }),
      prefixed: transform(u8(), { decode: mask, encode: mask, prefix: u8() }),
    });
    roundTrip(Masked, '00 0104 0104', { fixed: 5, prefixed: 7 });
  });

  test('in a map', () => {
    const relative = map(u16(), {
      decode: (raw, _, scope) => raw + scope.offset,
      encode: (target: number, _, scope) => target - scope.offset,
    });
    roundTrip(Struct.define('Jump', { opcode: u8(), target: relative }), '00 0004', { target: 5 });
  });

  test('in a checksum', () => {
    const algorithm = (_: Uint8Array, __: unknown, scope: Scope) => scope.offset;
    const Summed = Struct.define('Summed', { sum: u8({ checksum: { algorithm } }), data: u16() });
    roundTrip(Summed, '03 0102', { data: 0x0102 });
  });

  test("in a record's size", () => {
    @layout<Sized>({ size: (record, scope) => scope.offset + record.more })
    class Sized extends Struct {
      @u16() more!: number;
      @bytes({ toEnd: true }) data!: Uint8Array;
    }
    roundTrip(Sized, '0001 aa', { more: 1, data: fromHex('aa') }, { anyEngine: true });
  });
});

test("until reaches its record's fields through scope.field", () => {
  const until = (item: number, scope: Scope) => item === scope.field('stop').value;
  const Run = Struct.define('Run', { stop: u8(), items: array(u8(), { until }) });
  const run = roundTrip(Run, '09 01 02 09', { stop: 9, items: [1, 2, 9] }, { anyEngine: true });
  expect(run.inspect({ maxItems: 1 })).toContain('items');
  expect(run.field('items[2]').absOffset).toBe(3);
});

test('a transform without an extent is asked for its own', () => {
  const same = (stored: Uint8Array) => stored;
  const lacking = () => transform(string({ toEnd: true }), { decode: same, encode: same });
  expect(mistakeIn(() => holding(lacking()))).toMatch(/value: transform needs to know where it ends/);
  expect(mistakeIn(() => holding(array(lacking(), { count: 2 })))).toMatch(/each transform in it/);
});

test.each(['parse', 'read'] as const)(
  'a spy on %s of a base class sees calls on a subclass in use',
  (name) => {
    const Base = Struct.define('Base', { a: u8() });
    const Sub = Base.define('Sub', { b: u8() });
    const input = fromHex('0102');
    const expected = [Base, Sub, Sub].map((type) => type[name](input)).at(-1);
    const spy = vi.spyOn(Base, name);
    expect(Sub[name](input)).toEqual(expected);
    expect(spy).toHaveBeenCalledTimes(1);
    spy.mockRestore();
    expect(Sub[name](input)).toEqual(expected);
  },
);

test("a spy on a base class's toBytes sees calls on a subclass in use", () => {
  const Base = Struct.define('Base', { a: u8() });
  const record = Base.define('Sub', { b: u8() }).create({ a: 1, b: 2 });
  record.toBytes();
  const spy = vi.spyOn(Base.prototype, 'toBytes');
  expect(record.toBytes()).toEqual(fromHex('0102'));
  expect(spy).toHaveBeenCalledTimes(1);
});
