// A getter may be all that JSON shows of some fields, so its setter has to bring them back.
import { expect, test } from 'vitest';
import { array, computed, fromHex, Struct, u8, u32, WriteError } from 'wirestruct';

class Split extends Struct {
  @u8({ hidden: true }) hi!: number;
  @u8({ hidden: true }) lo!: number;
  @computed() get value() {
    return this.hi * 256 + this.lo;
  }
  set value(value) {
    [this.hi, this.lo] = [value >> 8, value & 0xff];
  }
}

test('hidden fields come back through the setter, at any depth', () => {
  expect(Split.fromJSON(JSON.stringify(Split.parse(fromHex('a003')))).toHex()).toBe('a003');
  const Many = Struct.define('Many', { items: array(Split, { toEnd: true }) });
  expect(Many.fromJSON(JSON.stringify(Many.parse(fromHex('a0030001')))).toHex()).toBe('a0030001');
});

test("a setter gets a value of the getter's kind", () => {
  class Stamp extends Struct {
    @u32({ hidden: true }) seconds!: number;
    @computed() get time() {
      return new Date(this.seconds * 1000);
    }
    set time(time) {
      this.seconds = time.getTime() / 1000;
    }
  }
  expect(Stamp.fromJSON(JSON.stringify(Stamp.parse(fromHex('60000001')))).toHex()).toBe('60000001');
});

test('a field that JSON gives wins over a getter that is out of date', () => {
  class Half extends Split {
    @u8() override lo = 0;
  }
  expect(Half.fromJSON({ lo: 7, value: 0xa003 }).toHex()).toBe('a007');
});

test('what the setter makes is checked', () => {
  expect(() => Split.fromJSON({ value: 0x10000 })).toThrow(WriteError);
});

test('an unknown key of any length is refused at once', () => {
  expect(() => Split.fromJSON({ ['x'.repeat(60_000_000)]: 1 })).toThrow(/has no field/);
});
