// Every way to give a record its values leads to the same bytes.
import { describe, expect, test } from 'vitest';
import { array, bytes, fromHex, Struct, u8 } from 'wirestruct';
import { createError, holding, packed, roundTrip, writeError, writesBack } from '../support/round-trip.js';

describe('a field whose when reads its own length', () => {
  const data = fromHex('0102030405');
  const isFar = (entry: { count: number }) => entry.count > 4;
  const far = { offset: u8({ when: isFar }), data: bytes({ length: 'count', at: 'offset', when: isFar }) };
  const near = { inline: bytes({ length: 'count', when: (entry: { count: number }) => !isFar(entry) }) };

  test.each([
    ['alone', { ...far }],
    ['after its alternative', { ...near, ...far }],
    ['before its alternative', { ...far, ...near }],
  ])('%s', (_, shape) => {
    const Entry = Struct.define('Entry', { count: u8(), ...(shape as typeof far) });
    roundTrip(Entry, '05 02 0102030405', { data }, { anyEngine: true });
    expect(Entry.create().assign({ data }).toHex()).toBe('05020102030405');
    expect(createError(Entry, { data: fromHex('01') })).toMatchObject({ path: 'data' });
  });

  test('does not push out an alternative that was given too', () => {
    const Entry = Struct.define('Entry', { count: u8(), ...near, ...far });
    expect(createError(Entry, { inline: fromHex('01'), data }).path).toBe('data');
  });
});

describe("a length that is a function of the parent's value field", () => {
  const Child = Struct.define('Child', {
    data: bytes({ length: (_, scope) => (scope.root as { size: number }).size }),
  });
  const Parent = Struct.define('Parent', {
    size: u8({ value: (parent: { child: { data: Uint8Array } }) => parent.child.data.length }),
    child: Child,
  });
  const data = fromHex('aabbcc');

  test.each([
    ['assign on the parent', (parent) => parent.assign({ child: { data } })],
    ['assign on the child', (parent) => parent.child.assign({ data })],
    ['a ref from the parent', (parent) => Object.assign(parent.field('child.data'), { value: data })],
    ['a ref from the child', (parent) => Object.assign(parent.child.field('data'), { value: data })],
  ] as [string, (parent: InstanceType<typeof Parent>) => unknown][])('follows %s', (_, change) => {
    const parent = Parent.parse(fromHex('01 07'));
    change(parent);
    expect([parent.toHex(), parent.toHex({ recompute: false })]).toEqual(['03aabbcc', '03aabbcc']);
  });

  test('follows from further down', () => {
    const Top = Struct.define('Top', {
      size: u8({
        value: (top: { rows: { value: { data: Uint8Array } }[] }) => top.rows[0].value.data.length,
      }),
      rows: array(holding(Child), { count: 1 }),
    });
    const top = Top.parse(fromHex('01 07'));
    top.rows[0].value.assign({ data });
    expect(top.toHex()).toBe('03aabbcc');
  });

  test('is refused where the parent cannot follow, and nothing changes', () => {
    const parent = Parent.parse(fromHex('01 07'));
    expect(writeError(() => parent.child.assign({ data: new Uint8Array(256) })).path).toBe('data');
    expect(parent.toHex({ recompute: false })).toBe('0107');
    const Plain = Struct.define('Plain', { size: u8(), child: Child });
    expect(writeError(() => Plain.parse(fromHex('01 07')).child.assign({ data })).code).toBe('length');
  });
});

describe('scope.remaining that counted bytes after the record', () => {
  const Short = holding(bytes({ length: (_, scope) => scope.remaining - 2 }));

  test('counts them again for the bytes that were read, and for the views', () => {
    const record = Short.parse(fromHex('01020304'));
    expect([record.toHex({ recompute: false }), record.clone().toHex({ recompute: false })]).toEqual([
      '0102',
      '0102',
    ]);
    expect(record.field('value').size).toBe(2);
  });

  test('is refused by a write whose bytes have to parse alone', () => {
    expect(writeError(() => Short.parse(fromHex('01020304')).toBytes()).code).toBe('length');
  });

  test('is kept for each record in a row of them', () => {
    const Pair = Struct.define('Pair', { a: u8(), b: u8({ when: (_, scope) => scope.remaining > 1 }) });
    const { records } = Pair.parseAll(fromHex('0102 03 04'));
    expect(records.map((record) => record.toHex({ recompute: false }))).toEqual(['0102', '03', '04']);
    expect(writesBack(Pair, '03').toHex()).toBe(packed('03'));
  });
});
