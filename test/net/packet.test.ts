import { describe, expect, test } from 'vitest';
import { fromHex, pin, type Struct, toHex } from 'wirestruct';
import {
  Arp,
  Dhcp,
  Dns,
  DnsOverTcp,
  Eap,
  Eapol,
  Ethernet,
  Icmp,
  Icmpv6,
  Ike,
  Ipv4,
  Ipv6,
  Ipv6Fragment,
  Ipv6Routing,
  LinkType,
  Loopback,
  Packet,
  Tcp,
  Udp,
  Vlan,
} from 'wirestruct/net';
import { writeError } from '../support/round-trip.js';
import {
  bytesOf,
  ethernet,
  ipv4,
  ipv6,
  namesOf,
  query,
  question,
  reparsed,
  specimens,
  udp,
} from './specimens.js';

const AS_STORED = { recompute: false };

const layerOf = <Layer extends Struct>(packet: Packet, type: new () => Layer, nth = 0) =>
  packet.get(type, nth) ?? expect.fail(`no ${type.name}`);

test.each(specimens())('%s parses back to the same layers, also from JSON', (_, packet) => {
  const parsed = reparsed(packet);
  expect([namesOf(parsed), parsed.errors, parsed.verify(), parsed.truncated]).toEqual([
    namesOf(packet),
    [],
    [],
    false,
  ]);
  for (const copy of [
    parsed,
    parsed.clone(),
    Packet.of(...parsed.layers),
    Packet.of(parsed),
    Packet.fromJSON(JSON.stringify(packet)),
  ])
    expect([copy.toHex(), copy.toHex(AS_STORED)]).toEqual([packet.toHex(), packet.toHex()]);
  expect(reparsed(parsed.reply()).errors).toEqual([]);
});

describe('building', () => {
  test.each([['bogus'], [['10.0.0.1']]])(
    'a checksum over the address %j is refused, also in a layer alone',
    (src) => {
      for (const ip of [Ipv4.create(), Ipv6.create()]) {
        const [header, datagram] = Packet.of(ip, Udp.create(), 'hi').layers;
        Object.assign(header, { src });
        expect(writeError(() => datagram.toBytes()).message).toMatch(
          /^Udp.checksum: .* src: .* not an address/,
        );
      }
    },
  );

  test('copies its layers, so that they can be used again', () => {
    const ip = ipv4();
    const [first, second] = [Packet.of(ip, udp()), Packet.of(ip, Tcp.create())];
    expect([ip.protocol, ip.length, first.get(Ipv4)?.protocol, second.get(Ipv4)?.protocol]).toEqual([
      0, 20, 17, 6,
    ]);
  });

  test.each([
    ['a query', {}, question(), [0, 53]],
    ['a response', { dstPort: 40000 }, question().reply(), [53, 40000]],
    ['a query between other ports', { srcPort: 1, dstPort: 2 }, question(), [1, 2]],
    ['a query from the port of mDNS', { srcPort: 5353 }, question(), [5353, 5353]],
    ['a query to a pinned port', { srcPort: 1, dstPort: pin(0) }, question(), [1, 0]],
    ['a DHCP request', {}, Dhcp.create(), [68, 67]],
    ['a DHCP request from its port', { srcPort: 68 }, Dhcp.create(), [68, 67]],
    ['a DHCP reply', {}, Dhcp.create({ op: 'Reply' }), [67, 68]],
    ['IKE from its port', { srcPort: 500 }, Ike.create(), [500, 500]],
  ])('fills in the ports that are left open for %s', (_, ports, upper, expected) => {
    const { srcPort, dstPort } = layerOf(Packet.of(Udp.create(ports), upper), Udp);
    expect([srcPort, dstPort]).toEqual(expected);
  });

  test('adds the framing that a layer needs', () => {
    expect(namesOf(Packet.of(Tcp.create({ srcPort: 1, dstPort: 2 }), question()))).toEqual([
      'Tcp',
      'DnsOverTcp',
      'Dns',
    ]);
    expect(namesOf(Packet.of(Tcp.create(), DnsOverTcp.create(), question()))).toEqual([
      'Tcp',
      'DnsOverTcp',
      'Dns',
    ]);
    expect(namesOf(Packet.of(udp({ dstPort: 4500 }), Ike.create()))).toEqual(['Udp', 'NonEspMarker', 'Ike']);
    expect(namesOf(Packet.of(ethernet(), Eap.create()))).toEqual(['Ethernet', 'Eapol', 'Eap']);
  });

  test('refuses a next-protocol field that names another layer, unless it is pinned', () => {
    expect(writeError(() => Packet.of(ipv4({ protocol: 'Tcp' }), udp())).message).toBe(
      'Ipv4.protocol: has to be 17 for Udp to follow, but is 6; omit it, or force it with pin(6)',
    );
    expect(() => Packet.of(Loopback.create({ family: 'Ipv6' }), ipv4())).toThrow(/Loopback.family/);
    for (const protocol of [0, 6])
      expect(Packet.of(ipv4({ protocol: pin(protocol) }), udp()).toBytes()[9]).toBe(protocol);
  });

  test('puts a layer between those of a parsed packet', () => {
    const [link, ip] = reparsed(query()).layers;
    const tagged = reparsed(Packet.of(link, Vlan.create({ id: 7 }), ip));
    expect([namesOf(tagged), tagged.verify()]).toEqual([['Ethernet', 'Vlan', 'Ipv4', 'Udp', 'Dns'], []]);
  });

  test('takes layers that are nested already, and any bytes or text last', () => {
    const hex = Packet.of(ipv4(), udp(), 'hi').toHex();
    for (const tail of [bytesOf('hi'), Buffer.from('ohi').subarray(1), bytesOf('hi').buffer])
      expect(Packet.of(ipv4(), udp(), tail).toHex()).toBe(hex);
    expect(Packet.of(ipv4({ payload: udp({ payload: bytesOf('hi') }) })).toHex()).toBe(hex);
  });

  test('says what cannot be stacked', () => {
    expect(() => Packet.of(question(), udp())).toThrow('Dns: has no payload, so Udp cannot follow it');
    expect(() => Packet.of(Arp.create(), 'x')).toThrow('Arp: has no payload, so bytes cannot follow it');
    for (const parts of [
      [],
      ['x'],
      [ipv4(), 'x', udp()],
      [Ipv4],
      [ipv4(), Udp],
      [ipv4(), {}],
      [ipv4(), undefined],
    ])
      expect(() => Packet.of(...(parts as never[]))).toThrow(TypeError);
    expect(writeError(() => Packet.of(ipv4(), udp(), new Uint8Array(65508))).code).toBe('range');
  });

  test('keeps forged lengths and checksums, which verify then lists', () => {
    const packet = Packet.of(ipv4({ checksum: pin(1) }), udp({ checksum: pin(2) }));
    expect(packet.toHex()).toMatch(/^4500001c0001000040110001.*00080002$/);
    const right = Packet.of(ipv4(), udp());
    expect(packet.verify()).toEqual([
      { layer: packet.get(Ipv4), field: 'checksum', actual: 1, expected: right.get(Ipv4)?.checksum },
      { layer: packet.get(Udp), field: 'checksum', actual: 2, expected: right.get(Udp)?.checksum },
    ]);
    expect(Packet.fromJSON(packet.toJSON()).toHex()).toBe(packet.toHex());
  });
});

describe('dissecting', () => {
  test('gives layers that know their offsets in the frame', () => {
    const packet = Packet.parse(Buffer.concat([Buffer.alloc(3), query().toBytes()]).subarray(3), Ethernet);
    expect(layerOf(packet, Dns).field('questions[0].type').absOffset).toBe(67);
    for (const path of ['Udp.dstPort', ['Udp', 'dstPort'], 'payload.payload.dstPort'])
      expect(packet.field(path).absOffset).toBe(36);
    expect([packet.field('Ipv4').size, packet.fieldAt(37)?.name]).toEqual([57, 'dstPort']);
  });

  test('finds a layer by its place among those of its class', () => {
    const packet = reparsed(Packet.of(ethernet(), ...[1, 2, 3].map((id) => Vlan.create({ id }))));
    expect([0, 1, 2, 3, -1].map((nth) => packet.get(Vlan, nth)?.id)).toEqual([1, 2, 3, undefined, 3]);
    expect(packet.get(Udp)).toBeUndefined();
  });

  test('an edit changes the lengths and checksums below it, and leaves the padding', () => {
    const packet = Packet.parse(fromHex(`${query().toHex()} 0000beef`));
    layerOf(packet, Dns).questions[0].name = 'a.much.longer.example.org';
    layerOf(packet, Ipv4).src = '198.51.100.1';
    const again = reparsed(packet);
    expect([again.verify(), again.errors, again.get(Udp)?.length]).toEqual([[], [], 51]);
    expect(again.get(Ethernet)?.trailer).toEqual(fromHex('0000beef'));
  });

  test('a layer that does not parse stays as bytes, with an error that counts from the frame', () => {
    const bytes = query().toBytes();
    bytes[54] = 0x80;
    const packet = Packet.parse(bytes);
    expect(namesOf(packet)).toEqual(['Ethernet', 'Ipv4', 'Udp']);
    expect(packet.errors).toMatchObject([{ code: 'encoding', path: 'questions[0].name', offset: 54 }]);
    expect([packet.get(Udp)?.payload, packet.toBytes(AS_STORED)]).toEqual([bytes.subarray(42), bytes]);
    expect(packet.summary()).toMatch(/Udp 40000 > 53 \/ 29 bytes \[error\]$/);
  });

  test('a frame cut anywhere has an error, and writes back even with a recompute', () => {
    const bytes = query().toBytes();
    for (let length = 0; length < bytes.length; length++) {
      const packet = Packet.parse(bytes.subarray(0, length));
      expect(
        packet.errors.map(({ code }) => code),
        `${length}`,
      ).toEqual(['truncated']);
      expect(packet.errors[0].offset).toBeGreaterThanOrEqual(
        [42, 34, 14, 0].find((start) => start <= length) ?? 0,
      );
      expect([packet.toBytes(), packet.verify(), packet.truncated]).toEqual([
        bytes.subarray(0, length),
        [],
        length >= 34,
      ]);
      expect(Packet.fromJSON(JSON.stringify(packet)).toBytes()).toEqual(bytes.subarray(0, length));
    }
  });

  test('in a cut frame, only the checksum whose bytes are all there follows an edit', () => {
    const whole = Packet.of(ipv4(), Tcp.create(), 'some data');
    const packet = Packet.parse(whole.toBytes().subarray(0, 43), Ipv4);
    layerOf(packet, Ipv4).ttl = 1;
    layerOf(whole, Ipv4).ttl = 1;
    expect(packet.toBytes()).toEqual(whole.toBytes().subarray(0, 43));
    expect(packet.summary()).toMatch(/3 bytes \[truncated\]$/);
  });

  test('only a payload may be cut: a header or a message that is cut stays as bytes', () => {
    const routed = Packet.of(ipv6(), Ipv6Routing.create({ routingType: 253, data: new Uint8Array(12) }));
    const eap = Packet.of(Eapol.create(), Eap.create({ body: 'user' }));
    for (const [whole, first] of [
      [routed, Ipv6],
      [eap, Eapol],
    ] as const) {
      const bytes = whole.toBytes().subarray(0, -3);
      const packet = Packet.parse(bytes, first);
      expect([namesOf(packet), packet.errors[0].code, packet.toBytes()]).toEqual([
        [first.name],
        'truncated',
        bytes,
      ]);
    }
  });

  test('a length that passes the end of a whole packet is an error, not a cut', () => {
    const packet = reparsed(Packet.of(ipv4(), udp({ length: pin(99) })));
    expect([namesOf(packet), packet.errors.length, packet.truncated]).toEqual([['Ipv4'], 1, false]);
  });

  test.each([
    ['IPv4', (values: object) => [ipv4({ protocol: 'Udp', ...values })]],
    ['IPv6', (values: object) => [ipv6(), Ipv6Fragment.create({ nextHeader: 'Udp', ...values })]],
  ])('the first fragment of %s keeps its length and checksum, and a later one is bytes', (_, headers) => {
    const datagram = layerOf(Packet.of(...headers({}), udp(), 'x'.repeat(24)), Udp).toBytes();
    const first = Packet.of(...headers({ mf: true }), datagram.subarray(0, 16));
    const parsed = reparsed(first);
    expect([parsed.get(Udp)?.length, parsed.errors, parsed.verify(), parsed.toHex()]).toEqual([
      32,
      [],
      [],
      first.toHex(),
    ]);
    const later = reparsed(Packet.of(...headers({ fragmentOffset: 2 }), datagram.subarray(16)));
    expect([later.get(Udp), later.errors]).toEqual([undefined, []]);
  });

  test('the packet that an ICMP error quotes stays as it was quoted', () => {
    const quote = query().toBytes().subarray(14, 42);
    const error = Packet.of(ipv4(), Icmp.create({ type: 'TimeExceeded' }), quote);
    const parsed = reparsed(error);
    expect([namesOf(parsed), parsed.errors, parsed.verify(), parsed.truncated]).toEqual([
      ['Ipv4', 'Icmp', 'Ipv4', 'Udp'],
      [],
      [],
      false,
    ]);
    expect([parsed.get(Udp)?.length, parsed.toHex()]).toEqual([37, error.toHex()]);
    expect(parsed.reply().get(Ipv4, 1)?.src).toBe('192.0.2.1');
  });

  test('bytes after the first layer are kept too', () => {
    const bytes = fromHex(`${Packet.of(ipv4(), udp()).toHex()} ffff`);
    const packet = Packet.parse(bytes, LinkType.Raw);
    expect([namesOf(packet), packet.toBytes(), packet.field('ttl').absOffset]).toEqual([
      ['Ipv4', 'Udp'],
      bytes,
      8,
    ]);
    expect(Packet.fromJSON(packet.toJSON()).toBytes()).toEqual(bytes);
  });

  test('an unknown link type gives no layers, and an error', () => {
    const packet = Packet.parse(fromHex('0102'), 147);
    expect([packet.layers, packet.errors[0].code, packet.toHex(), packet.summary()]).toEqual([
      [],
      'no-case',
      '0102',
      '2 bytes [error]',
    ]);
  });

  test('stops at 64 layers', () => {
    const bytes = fromHex(`${'00'.repeat(12)} 8100 ${'0001 8100'.repeat(10_000)}`);
    const packet = Packet.parse(bytes);
    expect([packet.layers.length, packet.errors[0].code, packet.toHex()]).toEqual([
      64,
      'too-deep',
      toHex(bytes),
    ]);
  });

  test('a TCP segment without a whole DNS message is only bytes', () => {
    const message = DnsOverTcp.encode({ payload: question() });
    for (const part of [
      message.subarray(0, 2),
      message.subarray(0, 20),
      message.subarray(2),
      message.subarray(0, 0),
    ]) {
      const packet = reparsed(Packet.of(ipv4(), Tcp.create({ dstPort: 53 }), part));
      expect([namesOf(packet), packet.errors]).toEqual([['Ipv4', 'Tcp'], []]);
    }
  });

  test('refuses arguments of the wrong kind', () => {
    expect(() => Packet.parse('00' as never)).toThrow(/fromHex/);
    expect(() => Packet.parse(new Uint8Array(1), Date as never)).toThrow(TypeError);
  });
});

describe('reply', () => {
  test('turns every layer round, and leaves the packet alone', () => {
    const packet = query();
    expect(packet.reply().summary()).toBe(
      'Ethernet 02:00:00:00:00:02 > 02:00:00:00:00:01 / Ipv4 192.0.2.2 > 192.0.2.1 / Udp 53 > 40000 / Dns response 1 A example.org: 0 answers',
    );
    expect([packet.reply().verify(), packet.equals(query()), packet.reply().reply().equals(packet)]).toEqual([
      [],
      true,
      true,
    ]);
    expect(packet).not.toEqual(packet.reply());
  });

  test('answers an echo with its data, and a SYN with its acknowledgement', () => {
    expect(
      Packet.of(ipv4(), Icmp.create({ id: 1, seq: 2 }), 'hi')
        .reply()
        .get(Icmp),
    ).toMatchObject({ type: 0, id: 1, seq: 2, payload: bytesOf('hi') });
    expect(Packet.of(ipv6(), Icmpv6.create()).reply().get(Icmpv6)?.type).toBe(129);
    const syn = Tcp.create({ srcPort: 1, dstPort: 2, seq: 0xffffffff, syn: true });
    expect(Packet.of(ipv6(), syn).reply().get(Tcp)).toMatchObject({
      srcPort: 2,
      dstPort: 1,
      ack: 0,
      flags: 0x12,
    });
  });

  test('answers ARP and EAP', () => {
    const arp = Arp.create({ senderIp: '192.0.2.1', targetIp: '192.0.2.2' });
    expect(Packet.of(ethernet(), arp).reply().get(Arp)).toMatchObject({
      operation: 2,
      senderIp: '192.0.2.2',
      targetIp: '192.0.2.1',
    });
    expect(
      Packet.of(Eapol.create(), Eap.create({ id: 7 }))
        .reply()
        .get(Eap),
    ).toMatchObject({ code: 2, id: 7, type: 1 });
  });

  test('computes again what was pinned', () => {
    const packet = reparsed(Packet.of(ipv4(), udp({ checksum: pin(0) })));
    expect([packet.get(Udp)?.checksum, packet.reply().get(Udp)?.checksum]).toEqual([
      0,
      Packet.of(ipv4(), udp()).get(Udp)?.checksum,
    ]);
  });
});
