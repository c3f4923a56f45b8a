// After its first call a class may serve `parse`, `read` and `toBytes` with code of its own. Nothing may show.
import { expect, test } from 'vitest';
import { configure, defineType, fromHex, layout, Struct, string, struct, u8, u16, variant } from 'wirestruct';
import { engine } from '../../src/io/settings.js';
import { COMPILED, onThisEngine } from '../support/engine.js';
import { parseError, writeError } from '../support/round-trip.js';

function warmed() {
  class Base extends Struct {
    @u16() id!: number;
  }
  for (let round = 0; round < 2; round++) Base.read(Base.parse(fromHex('0102')).toBytes());
  return Base;
}

test('a subclass declared later reads and writes its own fields', () => {
  class Longer extends warmed() {
    @u8() more!: number;
  }
  expect(Longer.read(fromHex('010203'))).toEqual({ value: Longer.create({ id: 0x102, more: 3 }), end: 3 });
  expect(Longer.parse(fromHex('010203')).toHex()).toBe('010203');
});

test('a variant declared later is picked', () => {
  const Base = warmed();
  @variant({ id: 0x102 })
  class Special extends Base {}
  expect(Base.parse(fromHex('0102'))).toBeInstanceOf(Special);
});

test("a user's own methods are never passed over", () => {
  class Framed extends warmed() {
    override toBytes() {
      return Uint8Array.of(0x7e, ...super.toBytes());
    }
  }
  class Child extends Framed {}
  const child = Child.create({ id: 1 });
  expect([child.toHex(), child.toHex(), child.toHex()]).toEqual(['7e0001', '7e0001', '7e0001']);
});

test('options, errors and surroundings work as on the first call', () => {
  const Base = warmed();
  @layout({ endian: 'little' })
  class Outer extends Struct {
    @struct(Base) inner!: InstanceType<typeof Base>;
  }
  expect(Base.parse(fromHex('0102'), { endian: 'little' }).toHex()).toBe('0102');
  expect(Base.parse(fromHex('000102'), { offset: 1 }).field('id').absOffset).toBe(1);
  expect(Base.parse(fromHex('0102').buffer).id).toBe(0x102);
  expect(Outer.parse(fromHex('0102')).inner.toHex()).toBe('0102');
  expect(parseError(Base, '01')).toMatchObject({ code: 'truncated', path: 'id' });
  expect(writeError(() => Object.assign(Base.create(), { id: -1 }).toBytes()).path).toBe('id');
  expect(Object.keys(Base)).toEqual([]);
});

test('switching the compiler off switches them off', ({ onTestFinished }) => {
  const Base = warmed();
  onTestFinished(() => configure({ compile: COMPILED }));
  configure({ compile: false });
  const before = engine.walks;
  Base.parse(fromHex('0102')).toBytes();
  expect(engine.walks - before).toBeGreaterThanOrEqual(2);
});

test('a function may write another record in the middle of a write', () => {
  const Note = Struct.define('Note', { text: string({ prefix: u8() }) });
  const Sum = Struct.define('Sum', {
    first: string({ prefix: u8() }),
    size: u8({ value: () => Note.create({ text: 'xyz' }).toBytes().length }),
  });
  const sum = Sum.create({ first: 'ab' });
  expect(onThisEngine(() => [sum.toHex(), sum.toHex()])).toEqual(['02616204', '02616204']);
});

test('a custom type that hides its use of the scope still gets it', () => {
  const where = (cursor: object) =>
    (Reflect.get(cursor, ['sco', 'pe'].join('')) as { offset: number }).offset;
  const relative = defineType<number>({
    name: 'relative',
    read: (input) => where(input) + input.byte(),
    write: (output, value) => output.byte(value - where(output)),
    default: 0,
  });
  const Jump = Struct.define('Jump', { opcode: u16(), target: relative() });
  expect(Jump.parse(fromHex('000005')).target).toBe(7);
  expect(onThisEngine(() => Jump.parse(fromHex('000005')).toHex())).toBe('000005');
});
