import { PassThrough, Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import {
  array,
  bytes,
  choice,
  cstring,
  defineType,
  fromHex,
  map,
  ParseError,
  rest,
  Struct,
  string,
  struct,
  sum8,
  toHex,
  u8,
  u16,
  u32,
  uleb128,
} from 'wirestruct';
import { holding, type RecordClass } from '../support/round-trip.js';

const Frame = Struct.define('Frame', {
  magic: u8({ const: 0x7e }),
  name: cstring(),
  parts: array(bytes({ prefix: uleb128() }), { prefix: u8() }),
  sum: u8({ checksum: { algorithm: sum8 } }),
});
const FRAMES = [{ name: 'é', parts: [[1, 2], []] }, {}, { name: 'last', parts: [[3]] }].map((values) =>
  Frame.create(values),
);
const INPUT = Uint8Array.from(FRAMES.flatMap((frame) => [...frame.toBytes()]));

function* chunks(input: Uint8Array, size: number) {
  for (let at = 0; at < input.length; at += size) yield input.subarray(at, at + size);
}

function decode<Instance extends Struct>(
  type: RecordClass<Instance>,
  parts: Iterable<Uint8Array>,
): Instance[] {
  const decoder = type.decoder();
  return [...[...parts].flatMap((part) => decoder.push(part)), ...decoder.end()];
}

async function collect<Item>(source: AsyncIterable<Item>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of source) items.push(item);
  return items;
}

describe('decoder', () => {
  test('gives the same records and offsets wherever the chunks are cut', () => {
    for (let first = 0; first <= INPUT.length; first++) {
      for (let second = first; second <= INPUT.length; second++) {
        const records = decode(Frame, [
          INPUT.subarray(0, first),
          INPUT.subarray(first, second),
          INPUT.subarray(second),
        ]);
        expect(records).toStrictEqual(FRAMES);
        expect(records.map((record) => record.field('name').absOffset)).toEqual([1, 11, 15]);
      }
    }
  });

  test.each([
    ['a checksum', Frame, toHex(FRAMES[0].toBytes())],
    ['a terminator', holding(string({ terminator: '\r\n' })), '0a 0d 0d0a'],
    ['a wide NUL', holding(cstring({ encoding: 'utf-16be' })), '0100 0001 0000'],
    ['a last item', holding(array(u16(), { until: (item) => item === 0 })), '0001 0000'],
    ['an empty value', holding(bytes({ prefix: u16() })), '0000'],
    ['an item shorter than others', holding(array(cstring(), { count: 2 })), '616200 00'],
    ['an absent field', Struct.define('Short', { a: u8(), b: u32({ when: ({ a }) => a }) }), '00'],
    ['the rest of its size', Struct.define('Sized', { n: u8(), data: rest() }, { size: 'n' }), '03 aabb'],
    ['a target', Struct.define('Far', { at: u8(), value: u8({ at: 'at' }) }), '02 00 07'],
  ])('hands out a record that ends in %s with its last byte', (_, type, hex) => {
    const decoder = (type as RecordClass).decoder();
    const counts = [...fromHex(hex)].map((byte) => decoder.push(Uint8Array.of(byte)).length);
    expect(counts).toEqual([...new Array(counts.length - 1).fill(0), 1]);
  });

  test('records stay right when the caller reuses its chunk', () => {
    for (const size of [3, INPUT.length]) {
      const decoder = Frame.decoder();
      const memory = Buffer.alloc(size);
      const records = [...chunks(INPUT, size)].flatMap((chunk) => {
        memory.set(chunk);
        const finished = decoder.push(memory.subarray(0, chunk.length));
        memory.fill(0xee);
        return finished;
      });
      expect(records).toStrictEqual(FRAMES);
    }
  });

  test('end gives a record that runs to the end, and throws at an unfinished one', () => {
    expect(decode(holding(rest()), chunks(INPUT, 4))).toMatchObject([{ value: INPUT }]);
    expect(decode(Frame, [])).toEqual([]);
    const decoder = Frame.decoder();
    decoder.push(INPUT.subarray(0, 17));
    expect(() => decoder.end()).toThrow(
      expect.objectContaining({ code: 'truncated', path: 'name', offset: 15 }),
    );
  });

  test('the records before a corrupt one are not lost, and it stays failed', () => {
    const decoder = Frame.decoder();
    expect(decoder.push(Uint8Array.of(...INPUT, 0))).toHaveLength(3);
    for (const step of [() => decoder.push(INPUT), () => decoder.end()])
      expect(step).toThrow(expect.objectContaining({ code: 'check', offset: INPUT.length }));
  });

  test('takes nothing after its end, and no text', () => {
    const decoder = Frame.decoder();
    expect(() => decoder.push('7e' as never)).toThrow(/Expected bytes/);
    decoder.end();
    expect(() => decoder.push(INPUT)).toThrow(/has ended/);
  });

  test('offsets go on counting, and little is held, in a long stream', () => {
    const decoder = Frame.decoder({ limits: { recordSize: 16 } });
    const input = Buffer.concat(new Array(2000).fill(INPUT));
    const records = [...chunks(input, 7)].flatMap((chunk) => decoder.push(chunk));
    expect([records.length, records.at(-1)?.field().absEnd]).toEqual([6000, input.length]);
  });
});

describe('one long record in small chunks is read once', () => {
  const COUNT = 3000;
  let reads = 0;
  const counted = () => u16({ check: () => ++reads > 0 });
  const Item = Struct.define('Item', { value: counted() });
  const items = new Array(COUNT).fill([0, 1]).flat();
  const copy = (list: unknown[]) => list;

  test.each([
    ['a count', array(counted(), { count: COUNT }), items],
    ['until', array(Item, { until: (_, scope) => scope.index === COUNT - 1 }), items],
    ['a terminator', array(Item, { terminator: 0xff }), [...items, 0xff]],
    ['the end', array(Item, { toEnd: true }), items],
    ['a length', array(Item, { length: COUNT * 2 }), items],
    ['nested arrays', array(array(Item, { count: 100 }), { count: COUNT / 100 }), items],
    [
      'a choice',
      choice(() => 1, { 1: struct(holding(array(Item, { terminator: 0xff }))) }),
      [...items, 0xff],
    ],
    [
      'a map',
      map(array(Item, { terminator: 0xff }), { decode: copy, encode: copy as never }),
      [...items, 0xff],
    ],
    ['a pointer', array(Item, { terminator: 0xff, at: 1 }), [0, ...items, 0xff]],
    ['a gap', array(Item, { terminator: 0xff, skip: 1 }), [0, ...items, 0xff]],
  ])('%s', (_, type, input) => {
    reads = 0;
    expect(decode(holding(type), chunks(Uint8Array.from(input), 3))).toHaveLength(1);
    expect(reads).toBeLessThan(COUNT + 10);
  });

  test('a custom type is not asked again before the bytes that it wants have come', () => {
    let asked = 0;
    const block = defineType({
      name: 'block',
      read: (input) => input.bytes(++asked && 5000),
      write: (output, value) => output.bytes(value),
      default: () => new Uint8Array(5000),
    });
    expect(decode(holding(block()), chunks(new Uint8Array(5000), 1))).toHaveLength(1);
    expect(asked).toBeLessThan(5);
  });
});

describe('stream', () => {
  const webStream = (parts: Uint8Array[], cancel?: () => void) =>
    new ReadableStream<Uint8Array>({
      pull: (controller) =>
        parts.length > 0 ? controller.enqueue(parts.shift() as Uint8Array) : controller.close(),
      cancel,
    });

  test('takes Node streams, web streams, iterables and plain bytes', async () => {
    const parts = () => [...chunks(INPUT, 4)];
    const readerOnly = { getReader: () => webStream(parts()).getReader() };
    for (const source of [
      Readable.from(parts()),
      webStream(parts()),
      readerOnly,
      parts(),
      chunks(INPUT, 1),
      INPUT,
    ])
      expect(await collect(Frame.stream(source))).toStrictEqual(FRAMES);
    for (const source of [5, undefined, 'text', {}])
      await expect(collect(Frame.stream(source as never))).rejects.toThrow(/Expected a stream/);
  });

  test('pulls a chunk only when the records before it have been taken', async () => {
    let pulled = 0;
    function* endless() {
      for (;;) {
        pulled++;
        yield INPUT;
      }
    }
    const records = Frame.stream(endless());
    const counts = [];
    for (let taken = 0; taken < 4; taken++) counts.push((await records.next()) && pulled);
    expect(counts).toEqual([1, 1, 1, 2]);
  });

  test('does not wait for more input, and leaving early closes the source', async () => {
    const socket = new PassThrough();
    socket.write(FRAMES[0].toBytes());
    for await (const frame of Frame.stream(socket)) {
      expect(frame).toStrictEqual(FRAMES[0]);
      break;
    }
    let cancelled = false;
    const source = webStream([INPUT, INPUT, INPUT], () => {
      cancelled = true;
    });
    for await (const _ of Frame.stream({ getReader: () => source.getReader() })) break;
    expect([socket.destroyed, cancelled, source.locked]).toEqual([true, true, false]);
  });

  test("gives the good records and then the error, the source's own too", async () => {
    const seen: unknown[] = [];
    const run = async (source: Iterable<Uint8Array>) => {
      for await (const frame of Frame.stream(source)) seen.push(frame);
    };
    await expect(run([Uint8Array.of(...INPUT, 0x7e)])).rejects.toThrow(ParseError);
    function* broken() {
      yield INPUT;
      throw new Error('unplugged');
    }
    await expect(run(broken())).rejects.toThrow('unplugged');
    expect(seen).toStrictEqual([...FRAMES, ...FRAMES]);
  });
});
