// Derived fields are patched into the bytes: one pass writes a record, and does not touch it.
import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bytes,
  choice,
  crc32,
  defineType,
  f32,
  from,
  fromHex,
  ipv4Address,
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
  uleb128,
} from 'wirestruct';
import { COMPILED, onThisEngine } from '../support/engine.js';
import { packed, type RecordClass, writeError } from '../support/round-trip.js';
import { tally } from '../support/tally.js';

/** Makes every store to a record's fields an error. */
function lock(record: object): void {
  for (const [name, value] of Object.entries(record)) {
    const set = () => expect.fail(`${name} was set`);
    Object.defineProperty(record, name, { get: () => value, set });
  }
}

describe('a stale', () => {
  test.each([
    ['length', { n: u16({ endian: 'little' }), data: bytes({ length: 'n' }) }, {}, '0300 010203'],
    ['count', { n: u64(), data: array(u8(), { count: 'n' }) }, {}, '0000000000000003 010203'],
    [
      'length in bits',
      {
        a: bits(3, { default: 7 }),
        n: bits(7),
        b: bits(6, { default: 63 }),
        data: bytes({ length: from('n', { add: -1 }) }),
      },
      {},
      'e13f 010203',
    ],
    ['size', { n: u8(), data: bytes({ toEnd: true }) }, { size: 'n' }, '05 010203'],
    [
      'checksum',
      { n: u8({ checksum: { algorithm: sum8 } }), data: bytes({ prefix: u8() }) },
      {},
      '09 03010203',
    ],
  ])('%s costs no second pass and no store', (kind, shape, layout, hex) => {
    const { count, type } = tally();
    const Message = Struct.define(
      'Message',
      { first: type(), ...shape } as never,
      layout as never,
    ) as unknown as RecordClass;
    const record = Message.create({ data: [1] });
    record.toBytes();
    Object.assign(record, { data: kind === 'count' ? [1, 2, 3] : Uint8Array.of(1, 2, 3) });
    lock(record);
    for (const write of [() => record.toHex(), () => record.toHex({ recompute: true })]) {
      count.writes = 0;
      expect(onThisEngine(write)).toBe(packed(`00 ${hex}`));
      expect(count.writes).toBe(1);
    }
  });
});

describe('what looks at a length before it is patched sees it in the end', () => {
  const edited = (shape: object) => {
    const type = Struct.define('Message', {
      n: u8(),
      ...shape,
      data: bytes({ length: 'n' }),
    } as never) as unknown as RecordClass;
    const record = Object.assign(type.create({ data: [1] }), { data: Uint8Array.of(1, 2, 3) });
    const results = [record.toHex(), record.toHex(), toHex(type.encode({ data: [1, 2, 3] }))];
    expect(record).toHaveProperty('n', 1);
    expect(new Set(results).size).toBe(1);
    return results[0];
  };

  test('a function of the record', () => {
    expect(edited({ twice: u8({ value: ({ n }) => Number(n) * 2 }) })).toBe('0306010203');
  });

  test("a nested record's function or checksum", () => {
    const n = (scope: Scope<{ n: number }>) => scope.parent.n;
    const Inner = Struct.define('Inner', {
      copy: u8({ value: (_, scope: Scope<{ n: number }>) => n(scope) }),
    });
    const Summed = Struct.define('Summed', {
      sum: u8({ checksum: { algorithm: (_, __, scope: Scope<{ n: number }>) => n(scope) } }),
    });
    expect([edited({ inner: Inner }), edited({ summed: Summed })]).toEqual(['0303010203', '0303010203']);
  });

  test('a custom type that reads what has been written', () => {
    const echo = defineType<number>({
      name: 'echo',
      default: 0,
      keeps: true,
      read: (input) => input.byte(),
      write: (output) => output.byte(output.buffer[output.position - 1]),
    });
    expect(edited({ echo: echo() })).toBe('0303010203');
  });
});

describe.each([0, 1, 127, 128, 300, 20_000])('a varint for %d bytes', (size) => {
  const data = new Uint8Array(size).fill(7);
  const Inner = Struct.define('Inner', { data: bytes({ toEnd: true }) });
  const expected = toHex(Struct.define('Plain', { n: uleb128() }).encode({ n: size })) + toHex(data);
  test.each([
    ['as a field', { n: uleb128(), value: bytes({ length: 'n' }) }, data],
    ['for a record', { n: uleb128(), value: struct(Inner, { length: 'n' }) }, { data }],
    ['as a prefix', { value: struct(Inner, { prefix: uleb128() }) }, { data }],
  ])('%s', (_, shape, value) => {
    const type = Struct.define('Message', shape as never) as unknown as RecordClass;
    for (let round = 0; round < 2; round++) {
      const created = type.create({ value }) as Struct & { value: unknown };
      const other = type.parse(fromHex(`c801${'00'.repeat(200)}`));
      const edited = Object.assign(other, { value: created.value });
      expect([toHex(type.encode({ value })), created.toHex({ recompute: false }), edited.toHex()]).toEqual([
        expected,
        expected,
        expected,
      ]);
    }
  });
});

describe('encode, once it goes straight to bytes, still', () => {
  const Item = Struct.define('Item', { size: u8(), name: string({ length: 'size' }) });
  const Message = Struct.define('Message', {
    magic: u8({ const: 0x7e }),
    kind: u8({ enum: { number: 1, item: 2 } }),
    body: choice('kind', { 1: u64(), 2: Item }),
    count: u8(),
    items: array(Item, { count: 'count' }),
    crc: u32({ checksum: { algorithm: crc32 } }),
  });
  const usual = { kind: 2, body: { name: 'a' }, items: [{ name: 'bc' }] };
  const encode = (changes: object) => {
    Message.encode(usual);
    return Message.encode({ ...usual, ...changes });
  };

  test.each([
    {},
    { kind: 'item' },
    { kind: undefined },
    { kind: 'number', body: 5 },
    { count: 1 },
    { count: pin(9) },
    { magic: 0x7e },
    { items: undefined },
    { items: [Item.create({ name: 'x' }), {}] },
    { items: [{ size: 2, name: 'é' }] },
  ])('gives the bytes of create for %o', (changes) => {
    expect(encode(changes)).toEqual(Message.create({ ...usual, ...changes } as never).toBytes());
  });

  test.each([
    [{ count: 2 }, 'derived', 'count'],
    [{ magic: 1 }, 'derived', 'magic'],
    [{ crc: 1 }, 'derived', 'crc'],
    [{ kind: 'other' }, 'range', 'kind'],
    [{ items: [{ name: 'a', nmae: 'b' }] }, 'unknown-key', 'items[0].nmae'],
    [{ items: [{ size: 3, name: 'a' }] }, 'derived', 'items[0].size'],
    [{ items: [{ name: 'a'.repeat(256) }] }, 'range', 'items[0].name'],
    [{ items: [null] }, 'type', 'items[0]'],
  ])('refuses %o', (changes, code, path) => {
    expect(writeError(() => encode(changes))).toMatchObject({ code, path });
  });

  test('goes by the usual spelling of a terminator or a selector', () => {
    const List = Struct.define('List', { items: array(f32(), { terminator: 0.1 }) });
    const Routed = Struct.define('Routed', {
      to: ipv4Address(),
      body: choice('to', { '10.0.0.1': u8() }, { default: u16() }),
    });
    for (let round = 0; round < 2; round++) {
      expect(writeError(() => List.encode({ items: [0.1] })).code).toBe('encoding');
      expect(toHex(Routed.encode({ to: '10.0.0.1', body: 1 }))).toBe('0a00000101');
    }
  });

  test.runIf(COMPILED)('needs no walker', () => {
    expect(toHex(onThisEngine(() => encode({})))).toMatch(/^7e02016101026263/);
  });
});
