import { describe, expect, onTestFinished, test } from 'vitest';
import {
  bytes,
  crc32,
  DefinitionError,
  fromHex,
  layout,
  pin,
  rest,
  Struct,
  string,
  u8,
  u16,
  u32,
  virtual,
} from 'wirestruct';
import { bind, Ethernet, Ipv4, Ipv6, Ipv6Fragment, Packet, Udp, Vlan } from 'wirestruct/net';
import { ethernet, ipv4, ipv6, namesOf, query, reparsed, udp } from './specimens.js';

describe("a user's protocol", () => {
  class Reading extends Struct {
    @u8() sensor!: number;
    @string({ prefix: u8() }) unit!: string;
    @u32({ checksum: { algorithm: crc32, over: ['sensor', 'unit'] } }) readonly crc!: number;
  }

  const Kind = { Ip: 1, Other: 2 };

  class Shim extends Struct {
    @u8({ enum: Kind }) kind!: number;
    @u8() layer!: number;
    @rest() payload!: Uint8Array | Struct;
  }

  const bound: typeof bind = (...args) => {
    const undo = bind(...args);
    onTestFinished(undo);
    return undo;
  };
  const reading = () => Reading.create({ sensor: 1, unit: 'K' });

  test('is built and dissected, there and back, until it is unbound', () => {
    const undo = bound(Udp, Reading, { dstPort: 9000 });
    const packet = Packet.of(ipv4(), Udp.create({ srcPort: 1 }), reading());
    expect(packet.get(Udp)?.dstPort).toBe(9000);
    for (const each of [reparsed(packet), reparsed(packet.reply()), Packet.fromJSON(JSON.stringify(packet))])
      expect(each.get(Reading)).toEqual(reading());
    undo();
    expect(namesOf(reparsed(packet))).toEqual(['Ipv4', 'Udp']);
    expect(Packet.fromJSON(packet.toJSON(), { classes: [Reading] }).toHex()).toBe(packet.toHex());
  });

  test('has its checksum listed by verify, not refused', () => {
    bound(Ipv6, Reading, { nextHeader: 253 });
    const packet = reparsed(Packet.of(ipv6(), Ipv6Fragment.create(), reading().assign({ crc: pin(5) })));
    expect(packet.verify()).toMatchObject([{ field: 'crc', actual: 5, expected: reading().crc }]);
  });

  test('goes before a built-in one on its port, and may look at the bytes first', () => {
    bound(Udp, Reading, { dstPort: 53 }, { accepts: (payload) => payload[0] === 1 });
    expect(namesOf(reparsed(Packet.of(Udp.create(), reading())))).toEqual(['Udp', 'Reading']);
    expect(namesOf(reparsed(query())).at(-1)).toBe('Dns');
  });

  test.each([
    ['is read', () => reading().toBytes()],
    ['is refused', () => Uint8Array.of(1, 9)],
  ])('is asked once a frame whether it accepts, where its layer %s', (_, payload) => {
    const asked: string[] = [];
    const answering = (answer: boolean) => ({ accepts: () => asked.push(String(answer)) > 0 && answer });
    bound(Udp, Reading, { dstPort: 9000 }, answering(true));
    bound(Udp, Shim, { dstPort: 9000 }, answering(false));
    const frame = Packet.of(ipv4(), Udp.create({ srcPort: 1, dstPort: 9000 }), payload()).toBytes();
    asked.length = 0;
    for (let round = 0; round < 2; round++) Packet.parse(frame, Ipv4);
    expect(asked).toEqual(['false', 'true', 'false', 'true']);
  });

  test('may have a whole range of ports', () => {
    for (let dstPort = 9000; dstPort < 9300; dstPort++) bound(Udp, Reading, { dstPort });
    const namesAt = (dstPort: number) =>
      namesOf(reparsed(Packet.of(Udp.create({ srcPort: 1, dstPort }), reading().toBytes())));
    expect([9000, 9299, 9300].map(namesAt)).toEqual([['Udp', 'Reading'], ['Udp', 'Reading'], ['Udp']]);
  });

  test('carries others, and keeps the bytes that they leave', () => {
    bound(Ethernet, Shim, { etherType: 0x88b5 });
    bound(Shim, Ipv4, { kind: 'Ip' as never });
    const built = Packet.of(ethernet(), Vlan.create(), Shim.create({ layer: 3 }), ipv4(), udp());
    const bytes = fromHex(`${built.toHex()} 0000`);
    const packet = Packet.parse(bytes);
    expect([namesOf(packet), packet.errors, packet.toBytes()]).toEqual([
      ['Ethernet', 'Vlan', 'Shim', 'Ipv4', 'Udp'],
      [],
      bytes,
    ]);
    expect(Packet.fromJSON(JSON.stringify(packet)).toBytes()).toEqual(bytes);
  });

  test("that extends one of the library's sees its payload, also in later frames", () => {
    class Counting extends Udp {
      @virtual((self: Counting) => (self.payload as Uint8Array).length) readonly count!: number;
    }
    bound(Ipv4, Counting, { protocol: 253 });
    const frame = Packet.of(
      ethernet(),
      ipv4().assign({ protocol: 253 }),
      fromHex('0001 0002 000b 0000 616263'),
    ).toBytes();
    expect([1, 2, 3].map(() => Packet.parse(frame).get(Counting)?.count)).toEqual([3, 3, 3]);
  });

  test('keeps its own byte order from the layers that it carries', () => {
    @layout({ endian: 'little' })
    class Tunnel extends Struct {
      @u16() readonly size!: number;
      @bytes({ length: 'size' }) payload!: Uint8Array | Struct;
      @u8() last = 0xee;
    }
    bound(Tunnel, Ipv4, {});
    const inner = Packet.of(ipv4(), udp());
    const packet = Packet.of(Tunnel.create(), inner);
    expect([packet.toHex(), namesOf(reparsed(packet))]).toEqual([
      `1c00${inner.toHex()}ee`,
      ['Tunnel', 'Ipv4', 'Udp'],
    ]);
  });

  test.each([
    [() => bind(Udp, Reading, { port: 1 } as never), /has no field "port"/],
    [() => bind(Udp, Reading, { dstPort: 70000 }), /dstPort/],
    [() => bind(Udp, Reading, { payload: [1] }), /payload must be a number/],
    [() => bind(Reading, Udp, { sensor: 1 }), /Reading has no payload/],
    [() => bind(Udp, reading() as never, { dstPort: 1 }), /takes two classes/],
  ])('a mistake in bind is a DefinitionError: %#', (step, message) => {
    expect(step).toThrow(DefinitionError);
    expect(step).toThrow(message);
  });
});
