// Cut and mutated input. Set WIRESTRUCT_RUNS for a longer search, and WIRESTRUCT_SEED for another one.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromHex, ParseError, type Struct, type StructClass, toHex } from 'wirestruct';
import * as net from 'wirestruct/net';
import { mutations } from 'wirestruct/testing';
import { captureBytes, captureNames } from '../support/captures.js';
import { COMPILED } from '../support/engine.js';
import { chunked, outcomeOf, pieceByPiece, streamed } from './reading.js';
import { specimens } from './specimens.js';

const { Dns, Packet, parseCapture, writeCapture } = net;

const numRuns = Number(process.env.WIRESTRUCT_RUNS ?? 1000);
const settings = { numRuns, seed: Number(process.env.WIRESTRUCT_SEED ?? 1) + (COMPILED ? 1_000_000 : 0) };
const LONG = { timeout: 120_000 + numRuns * 50 };
const AS_STORED = { recompute: false };

const built = specimens().map(([, packet]) => packet);

/** One real packet of each shape, where the captures are there. */
function captured(): net.Packet[] {
  const packets = captureNames().flatMap((name) =>
    Array.from(parseCapture(captureBytes(name)), ({ packet }) => packet),
  );
  const shapeOf = (packet: net.Packet) =>
    [
      packet.layers.map((layer) => layer.constructor.name),
      packet.get(Dns)?.answers.map(({ type }) => type),
    ].join();
  return [...new Map(packets.map((packet) => [shapeOf(packet), packet])).values()].filter(
    (packet) => packet.byteLength() < 2000,
  );
}

const classOf = (layer: Struct) => layer.constructor as StructClass;

/** Each layer with those above it, as input for its class. */
const inputs = [...built, ...captured()].flatMap(({ layers }) =>
  layers.map((layer) => ({
    type: classOf(layer),
    bytes: layer.toBytes(AS_STORED),
    [fc.toStringMethod]: () => `${classOf(layer).name} ${layer.toHex(AS_STORED)}`,
  })),
);

const TELLING_BYTES = [0, 1, 2, 4, 6, 8, 12, 17, 41, 43, 44, 0x3f, 0x40, 0x7f, 0x80, 0xc0, 0xfe, 0xff];

/** Headers are at the start, so half of the edits are too. */
const place = fc.oneof(fc.nat(63), fc.noBias(fc.nat(4095)));
const byte = fc.oneof(fc.nat(255), fc.constantFrom(...TELLING_BYTES));
const edit = fc.record({
  kind: fc.constantFrom('set', 'set', 'set', 'flip', 'point', 'insert', 'drop', 'cut'),
  place,
  byte,
});
const edits = fc.array(edit, { minLength: 1, maxLength: 4 });

function edited(original: Uint8Array, changes: { kind: string; place: number; byte: number }[]): Uint8Array {
  const bytes = [...original];
  for (const { kind, place, byte } of changes) {
    const at = place % (bytes.length + 1);
    if (kind === 'set') bytes[at] = byte;
    if (kind === 'flip') bytes[at] ^= 1 << (byte & 7);
    if (kind === 'point') bytes.splice(at, 2, 0xc0, byte);
    if (kind === 'insert') bytes.splice(at, 0, byte);
    if (kind === 'drop') bytes.splice(at, 1);
    if (kind === 'cut') bytes.length = at;
  }
  return Uint8Array.from(bytes);
}

/** A `ParseError` with a cause stands for an exception in a protocol's own functions. */
function checkError(error: unknown, bytes: Uint8Array): void {
  if (!(error instanceof ParseError) || error.cause !== undefined) throw error;
  expect(error.offset).toBeLessThanOrEqual(bytes.length);
}

function checkAlone(type: StructClass, bytes: Uint8Array): void {
  const result = type.safeParse(bytes);
  if (!result.ok) checkError(result.error, bytes);
  else expect(result.value.toHex(AS_STORED) + toHex(result.rest)).toBe(toHex(bytes));
}

function checkPacket(type: StructClass, bytes: Uint8Array): net.Packet {
  const packet = Packet.parse(bytes, type);
  for (const error of packet.errors) checkError(error, bytes);
  expect(packet.toHex(AS_STORED)).toBe(toHex(bytes));
  return packet;
}

test('every protocol has inputs here', () => {
  const carried = built.flatMap(({ layers }) => layers.map(classOf));
  const carriers = Object.values(net).filter((type) =>
    (type as StructClass).fields?.some(({ name }) => name === 'payload'),
  );
  expect(carried).toEqual(expect.arrayContaining([...carriers, net.Arp, Dns, net.Dhcp, net.Eap, net.Ike]));
});

test('every cut of every built layer is refused or writes back', () => {
  for (const layer of built.flatMap(({ layers }) => layers)) {
    const bytes = layer.toBytes();
    const step = Math.ceil(bytes.length / 100);
    for (let length = 0; length <= bytes.length; length += step)
      checkAlone(classOf(layer), bytes.subarray(0, length));
  }
});

test('boundary values in every field are refused or write back', () => {
  const layers = new Map(
    built.flatMap((packet) => packet.layers.map((layer) => [classOf(layer), layer] as const)),
  );
  for (const [type, layer] of layers)
    for (const bytes of mutations(type.parse(layer.toBytes()))) checkPacket(type, bytes);
});

test('a mutated header is refused or writes back, alone and in a packet', LONG, () => {
  fc.assert(
    fc.property(fc.noBias(fc.constantFrom(...inputs)), edits, ({ type, bytes }, changes) => {
      const input = edited(bytes, changes);
      checkAlone(type, input);
      checkPacket(type, input);
    }),
    settings,
  );
});

test('the short way of dissecting finds what the general one does', LONG, () => {
  const outcome = (packet: net.Packet) => ({
    json: packet.toJSON(),
    errors: packet.errors.map(({ message }) => message),
    offsets: packet.layers.map((layer) => layer.field().absOffset),
    recomputed: packet.toHex(),
  });
  fc.assert(
    fc.property(fc.noBias(fc.constantFrom(...inputs)), edits, ({ type, bytes }, changes) => {
      const input = edited(bytes, changes.slice(1));
      // Any limit on records rules the short way out.
      const general = Packet.parse(input, type, { limits: { depth: 100 } });
      expect(outcome(Packet.parse(input, type))).toEqual(outcome(general));
    }),
    { ...settings, numRuns: Math.ceil(numRuns / 2) },
  );
});

test('whatever is dissected can be shown, verified, recomputed and turned into JSON and back', LONG, () => {
  fc.assert(
    fc.property(fc.noBias(fc.constantFrom(...inputs)), edits, ({ type, bytes }, changes) => {
      const packet = checkPacket(type, edited(bytes, changes));
      expect(packet.summary()).not.toMatch(/\p{Cc}/u);
      expect(packet.inspect()).toContain('offset');
      const json = JSON.stringify(packet);
      expect(Packet.fromJSON(json, AS_STORED).toHex(AS_STORED)).toBe(packet.toHex(AS_STORED));
      expect(packet.clone().recompute().verify().length).toBeLessThanOrEqual(packet.verify().length);
      expect(packet.reply().layers.length).toBeLessThanOrEqual(packet.layers.length);
    }),
    { ...settings, numRuns: Math.ceil(numRuns / 4) },
  );
});

test('the names of a mutated DNS message stay right when its records move', LONG, () => {
  const messages = inputs.filter(({ type }) => type === Dns);
  fc.assert(
    fc.property(fc.noBias(fc.constantFrom(...messages)), edits, ({ bytes }, changes) => {
      const result = Dns.safeParse(edited(bytes, changes));
      if (!result.ok) return checkError(result.error, new Uint8Array(bytes.length + changes.length * 2));
      const dns = result.value;
      expect(dns.toHex(AS_STORED) + toHex(result.rest)).toBe(toHex(edited(bytes, changes)));
      dns.questions.push(net.DnsQuestion.create({ name: 'a.org' }));
      dns.answers.reverse();
      expect(JSON.stringify(Dns.parse(dns.toBytes()))).toBe(JSON.stringify(dns.recompute()));
    }),
    settings,
  );
});

test(
  'a mutated capture gives frames and then at most a ParseError, the same from every reader',
  LONG,
  async () => {
    const files = [
      writeCapture(built.slice(0, 4)),
      writeCapture(built.slice(-6), { format: 'pcapng' }),
      ...captureNames()
        .map(captureBytes)
        .filter(({ length }) => length < 3000),
    ];
    await fc.assert(
      fc.asyncProperty(
        fc.noBias(fc.constantFrom(...files)),
        edits,
        fc.integer({ min: 16, max: 600 }),
        async (file, changes, size) => {
          const input = edited(file, changes);
          const outcome = outcomeOf(input);
          expect(await streamed(chunked(input, size))).toEqual(outcome);
          expect(pieceByPiece(input)).toEqual(outcome);
          for (const { data, linkType } of outcome.frames.slice(0, 2))
            expect(Packet.parse(fromHex(data), linkType).toHex(AS_STORED)).toBe(data);
        },
      ),
      settings,
    );
  },
);

test('small input cannot ask for much work', () => {
  const header = (count: number) => `0000 0000 ${count.toString(16).padStart(4, '0')} 0000 0000 0000`;
  expect(Dns.safeParse(fromHex(header(65535)))).toMatchObject({ error: { code: 'truncated' } });
  // Each name points at the one before, so that following them all would take the square of their number.
  const chain = Array.from(
    { length: 2000 },
    (_, index) => `${(0xc000 + (index === 0 ? 12 : 11 + index * 6)).toString(16)} 00010001`,
  );
  expect(Dns.safeParse(fromHex(`${header(2001)} 00 00010001 ${chain.join(' ')}`))).toMatchObject({
    error: { code: 'encoding', path: 'questions[129].name' },
  });
  const promise = fromHex(
    'd4c3b2a1 02000400 0000000000000000 ffff0000 01000000 0000000000000000 f0ffffff f0ffffff',
  );
  expect(outcomeOf(promise).error?.code).toBe('truncated');
});
