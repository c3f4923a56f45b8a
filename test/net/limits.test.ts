import { describe, expect, test } from 'vitest';
import { Ethernet, Ipv4, Packet, parseCapture, readCapture, Udp, Vlan, writeCapture } from 'wirestruct/net';
import { writeError } from '../support/round-trip.js';

const tags = (count: number) => ({ layers: Array.from({ length: count }, () => ({ layer: 'Vlan' })) });
const tagged = (count: number) =>
  Packet.of(
    Ethernet.create(),
    ...Array.from({ length: count }, () => Vlan.create()),
    Ipv4.create(),
    Udp.create({ dstPort: 7 }),
    'hi',
  );

describe('fromJSON', () => {
  test('takes 256 layers, or as many as the limit says', () => {
    expect(Packet.fromJSON(tags(256)).layers).toHaveLength(256);
    const error = writeError(() => Packet.fromJSON(tags(257)));
    expect([error.code, error.path]).toEqual(['too-deep', 'layers']);
    expect(error.message).toContain('limits.layers (256)');
    expect(Packet.fromJSON(tags(257), { limits: { layers: 257 } }).layers).toHaveLength(257);
  });

  test('counts the layers before it builds any', () => {
    expect(() => Packet.fromJSON({ layers: Array(2000).fill({ layer: 'None' }) })).toThrow('limits.layers');
  });

  test('counts a row of Raw layers, and the framing that it adds', () => {
    expect(() => Packet.fromJSON({ layers: Array(2000).fill({ layer: 'Raw' }) })).toThrow('limits.layers');
    const layers = [{ layer: 'Tcp', dstPort: 53 }, { layer: 'Dns' }];
    expect(() => Packet.fromJSON({ layers }, { limits: { layers: 2 } })).toThrow('limits.layers (2)');
  });

  test("passes the core's limits to each layer", () => {
    const json = { layers: [{ layer: 'Dns', answers: Array(100).fill({}) }] };
    expect(() => Packet.fromJSON(json, { limits: { items: 50 } })).toThrow('limits.items (50)');
  });
});

describe('dissecting', () => {
  const bytes = tagged(100).toBytes();
  const limits = { layers: 103 };

  test('stops after 64 layers, and keeps the rest as bytes', () => {
    const packet = Packet.parse(bytes);
    expect([packet.layers.length, packet.errors[0].code]).toEqual([64, 'too-deep']);
    expect(packet.errors[0].message).toContain('limits.layers (64)');
    expect(packet.toBytes()).toEqual(bytes);
  });

  test('goes on if the limit is raised, also in a capture', async () => {
    const file = writeCapture([tagged(100)]);
    const packets = [Packet.parse(bytes, Ethernet, { limits })];
    for (const { packet } of parseCapture(file, { limits })) packets.push(packet);
    for await (const { packet } of readCapture([file], { limits })) packets.push(packet);
    expect(packets.map((packet) => [packet.get(Udp)?.dstPort, packet.errors])).toEqual(
      Array(3).fill([7, []]),
    );
  });

  test('refuses a limit that is unknown or no number', () => {
    expect(() => Packet.parse(bytes, Ethernet, { limits: { layer: 1 } as object })).toThrow('"layers"');
    expect(() => Packet.parse(bytes, Ethernet, { limits: { layers: -1 } })).toThrow('limits.layers must be');
  });
});

test('a packet that is deeper than the call stack is written, read and put into JSON', () => {
  const limits = { layers: Infinity };
  const hex = tagged(3000).toHex();
  expect(hex).toBe(tagged(1).toHex().replace('81000000', '81000000'.repeat(3000)));
  const packet = Packet.parse(Buffer.from(hex, 'hex'), Ethernet, { limits });
  expect([packet.layers.length, packet.verify(), packet.toHex()]).toEqual([3003, [], hex]);
  expect(Packet.fromJSON(packet.toJSON(), { limits }).toHex()).toBe(hex);
});
