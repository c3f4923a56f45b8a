// UI stores hand out proxies of records. Those give the record's own bytes, or are refused.
import { describe, expect, test } from 'vitest';
import { bytes, fromHex, pin, type Scope, Struct, string, u8, u16, uleb128 } from 'wirestruct';

/** Wraps every object that it hands out, as Vue's `reactive` does. */
function reactive<Target extends object>(target: Target): Target {
  return new Proxy(target, {
    get(holder, key, receiver) {
      const value = Reflect.get(holder, key, receiver);
      return typeof value === 'object' && value && !ArrayBuffer.isView(value) ? reactive(value) : value;
    },
  });
}

const Text = Struct.define('Text', { length: u8(), text: string({ length: 'length' }) });
const Word = Struct.define('Word', { word: u16() });
const Sized = Struct.define('Sized', {
  data: bytes({ length: (_, { context }: Scope) => context as number }),
});

describe.each([
  ['a bare proxy', <Target extends object>(target: Target) => new Proxy(target, {})],
  ['a deep one', reactive],
])('%s', (_, wrap) => {
  test.each([
    ['a pin', () => Text.create({ length: pin(9), text: 'a' }), '0961'],
    [
      'a nested pin',
      () => Struct.define('Outer', { inner: Text }).create({ inner: { length: pin(9) } }),
      '09',
    ],
    ['odd bytes', () => Struct.define('Long', { value: uleb128() }).parse(fromHex('8100')), '8100'],
    ['a byte order', () => Word.parse(fromHex('0102'), { endian: 'little' }), '0102'],
    ['a context', () => Sized.parse(fromHex('0102'), { context: 2 }), '0102'],
    ['nothing but values', () => Word.parse(fromHex('0102')), '0102'],
  ])('keeps %s', (_, make, hex) => {
    const proxy: Struct = wrap(make());
    expect([proxy.toHex(), proxy.toHex(), proxy.clone().toHex()]).toEqual([hex, hex, hex]);
    expect(proxy.field().bytes).toEqual(fromHex(hex));
  });

  test('shares pins with its record', () => {
    const record = Text.create({ text: 'a' });
    const proxy = wrap(record);
    proxy.field('length').pin(5);
    expect(record.toHex()).toBe('0561');
    record.field('length').unpin();
    expect(proxy.toHex()).toBe('0161');
  });

  test('of a nested record is refused where it would lose its byte order', () => {
    const Inner = Struct.define('Inner', { word: u16() });
    const outer = Struct.define('Outer', { inner: Inner }, { endian: 'little' }).parse(fromHex('0102'));
    expect(Inner.parse(fromHex('0102')).toHex()).toBe('0102');
    for (const use of ['toHex', 'clone'] as const)
      expect(() => wrap(outer.inner)[use]()).toThrow(/Inner: a proxy hides the record around/);
    expect([wrap(outer).toHex(), outer.inner.toHex()]).toEqual(['0102', '0102']);
    expect(Object.getPrototypeOf(Inner.prototype)).toBe(Struct.prototype);
  });

  test('of a nested record is refused where a function would miss the parent', () => {
    const Inner = Struct.define('Inner', { depth: u8({ value: (_, scope) => (scope.parent ? 1 : 0) }) });
    const outer = Struct.define('Outer', { inner: Inner }).parse(fromHex('01'));
    expect(Inner.create().toHex()).toBe('00');
    expect(() => wrap(outer.inner).toHex()).toThrow(/a proxy hides/);
  });
});

test("a copy of a record's property descriptors has its pins, and does not share them", () => {
  const record = Text.create({ length: pin(9), text: 'a' });
  const copy: typeof record = Object.create(Text.prototype, Object.getOwnPropertyDescriptors(record));
  expect(copy.toHex()).toBe('0961');
  copy.field('length').unpin();
  expect([copy.toHex(), record.toHex()]).toEqual(['0161', '0961']);
});

test('a sealed record takes a pin', () => {
  const record = Object.seal(Text.create({ text: 'a' }));
  expect(record.toHex()).toBe('0161');
  record.field('length').pin(5);
  expect(record.toHex()).toBe('0561');
});
