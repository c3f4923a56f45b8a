// Each header alone, in both directions.
import { describe, expect, test } from 'vitest';
import { fromHex, pin, Struct, type StructClass, toHex } from 'wirestruct';
import * as net from 'wirestruct/net';
import {
  Ah,
  Arp,
  Dhcp,
  Ethernet,
  Icmp,
  Icmpv6,
  Ipv4,
  Ipv6,
  Ipv6DestinationOptions,
  Ipv6HopByHop,
  Ipv6Routing,
  Loopback,
  Packet,
  Tcp,
  Udp,
  Vlan,
} from 'wirestruct/net';
import { sample } from 'wirestruct/testing';
import {
  createError,
  expectEveryCutTruncated,
  parseError,
  roundTrip,
  writesBack,
} from '../support/round-trip.js';
import { bytesOf, ipv4, ipv6, namesOf, reparsed, udp } from './specimens.js';

const CLASSES = Object.values(net).filter(
  (type) => (type as StructClass).prototype instanceof Struct,
) as StructClass[];

test.each(CLASSES.map((type) => [type.name, type] as const))(
  '%s works alone, from its defaults and from samples',
  (_, type) => {
    for (const record of [type.create(), new type(), ...[1, 2, 3].map((seed) => sample(type, { seed }))]) {
      const bytes = record.toBytes();
      expect(type.parse(bytes, { exact: true }).toBytes({ recompute: false })).toEqual(bytes);
    }
    expect(type.diagram()).toContain('+');
  },
);

describe('links', () => {
  test('Ethernet, a VLAN tag and ARP', () => {
    const addresses = { dst: 'ff:ff:ff:ff:ff:ff', src: '02:00:00:00:00:01' };
    roundTrip(Ethernet, 'ffffffffffff 020000000001 88b5 6869', {
      ...addresses,
      etherType: 0x88b5,
      payload: bytesOf('hi'),
    });
    roundTrip(Vlan, 'b064 0800', { priority: 5, dropEligible: true, id: 100, etherType: 0x0800 });
    const hex = '0001 0800 06 04 0002 020000000001 c0000201 000000000000 c0000202';
    roundTrip(Arp, hex, {
      operation: 2,
      senderMac: addresses.src,
      senderIp: '192.0.2.1',
      targetIp: '192.0.2.2',
    });
    expectEveryCutTruncated(Arp, hex);
  });

  test('a loopback header is read in either byte order, or as an EtherType', () => {
    roundTrip(Loopback, '1e000000', { family: 30 });
    roundTrip(Loopback, '00000002', { family: 2, bigEndian: true });
    const packet = Packet.of(Loopback.create(), Arp.create());
    expect([packet.toHex().slice(0, 8), namesOf(reparsed(packet))]).toEqual([
      '00000806',
      ['Loopback', 'Arp'],
    ]);
  });
});

describe('IPv4', () => {
  const optionsOf = (ip: Ipv4) => toHex(ip.toBytes().subarray(20));

  test('options are padded to whole words', () => {
    const route = { type: 'RecordRoute', value: { addresses: ['0.0.0.0'] } } as const;
    expect(optionsOf(ipv4({ options: [route] }))).toBe('0707040000000000');
    expect(optionsOf(ipv4({ options: [{ type: 'Nop' }, { type: 'End' }] }))).toBe('01000000');
    expect(ipv4({ options: [{ type: 'RouterAlert', value: 0 }] })).toMatchObject({ ihl: 6, length: 24 });
    expect(createError(Ipv4, { options: [{ type: 68, value: new Uint8Array(39) }] }).code).toBe('range');
  });

  test('bytes after the end of the options, and a reserved bit, are kept', () => {
    const ip = writesBack(Ipv4, '4600 0018 0001 8000 4000 0000 c0000201 c0000202 00aabbcc');
    expect([ip.reserved, ip.options[0].padding]).toEqual([true, fromHex('aabbcc')]);
  });

  test.each([
    ['a header length below five words', '4400 0014', 'range'],
    ['a length shorter than the header', '4500 0010', 'limit'],
    ['a length past the input', '4500 0015', 'truncated'],
    ['another version', '6500 0014', 'check'],
  ])('refuses %s', (_, start, code) => {
    expect(parseError(Ipv4, `${start} 0001 0000 4000 0000 c0000201 c0000202`).code).toBe(code);
  });

  test('the pseudo-header takes the end of a source route that has some way to go', () => {
    const checksumWith = (ip: Ipv4) => Packet.of(ip, udp()).get(Udp)?.checksum;
    const routed = (pointer: number) =>
      ipv4({ options: [{ type: 'StrictSourceRoute', value: { pointer, addresses: ['192.0.2.9'] } }] });
    expect(checksumWith(routed(4))).toBe(checksumWith(ipv4({ dst: '192.0.2.9' })));
    expect(checksumWith(routed(8))).toBe(checksumWith(ipv4()));
  });
});

describe('IPv6', () => {
  test.each([
    [[], '3b00 0104 00000000'],
    [[{ type: 30, value: [1, 2, 3] }], '3b00 1e03 010203 00'],
    [[{ type: 30, value: [1, 2, 3, 4] }], '3b00 1e04 01020304'],
    [
      [
        { type: 4, value: 1 },
        { type: 5, value: 0 },
      ],
      '3b01 040101 00 05020000 0104 00000000',
    ],
    [[{ type: 201, value: '::1' }], `3b02 01020000 c910 ${'00'.repeat(15)}01`],
  ])('options are aligned and padded: %j', (options, hex) => {
    for (const type of [Ipv6HopByHop, Ipv6DestinationOptions]) {
      expect(type.encode({ options })).toEqual(fromHex(hex));
      expect(type.parse(fromHex(hex)).toBytes()).toEqual(fromHex(hex));
    }
  });

  test('a routing header of an unknown type keeps its bytes', () => {
    roundTrip(Ipv6Routing, '3b00 fd01 aabbccdd', {
      routingType: 253,
      segmentsLeft: 1,
      data: fromHex('aabbccdd'),
    });
    roundTrip(Ipv6Routing, `3b02 0400 00000007 ${'00'.repeat(15)}01`, {
      routingType: 4,
      tag: 7,
      addresses: ['::1'],
    });
  });

  test('AH counts its length in words', () => {
    roundTrip(Ah, `3b04 0000 00000100 00000001 ${'00'.repeat(12)}`, { spi: 256, seq: 1 });
  });

  test('a jumbogram is built with pinned lengths, and read to the end', () => {
    const jumbo = Ipv6HopByHop.create({ options: [{ type: 'JumboPayload', value: 70016 }] });
    const packet = Packet.of(ipv6({ length: pin(0) }), jumbo, udp({ length: pin(0) }), new Uint8Array(70000));
    const parsed = reparsed(packet);
    expect([parsed.get(Udp)?.byteLength(), parsed.verify(), parsed.toHex() === packet.toHex()]).toEqual([
      70008,
      [],
      true,
    ]);
  });

  test('padding after an empty packet is no payload', () => {
    expect(Ipv6.read(fromHex(`${ipv6().toHex()} 000000000000`))).toMatchObject({ end: 40 });
  });
});

describe('UDP', () => {
  test('alone, it keeps the checksum that it has', () => {
    roundTrip(Udp, '03e8 07d0 000a 1234 6869', {
      srcPort: 1000,
      dstPort: 2000,
      checksum: 0x1234,
      payload: bytesOf('hi'),
    });
    expect(createError(Udp, { srcPort: 65536 }).path).toBe('srcPort');
    expect(parseError(Udp, '03e8 07d0 0007 0000').code).toBe('limit');
  });

  test('a sum of zero is sent as 0xffff', () => {
    const checksumOf = (word: number) =>
      Packet.of(ipv4(), udp(), Uint8Array.of(word >> 8, word)).get(Udp)?.checksum ?? 0;
    expect(checksumOf(checksumOf(0))).toBe(0xffff);
  });

  test('having no checksum is right over IPv4 and wrong over IPv6, and stays so', () => {
    const [overIpv4, overIpv6] = [ipv4(), ipv6()].map((ip) =>
      reparsed(Packet.of(ip, udp({ checksum: pin(0) }))),
    );
    expect([overIpv4.verify().length, overIpv6.verify().length, overIpv4.toHex().slice(-4)]).toEqual([
      0,
      1,
      '0000',
    ]);
  });
});

describe('TCP', () => {
  const header = (words: number) => `0001 0002 00000003 00000004 ${words.toString(16)}002 ffff 0000 0000`;
  const fields = { srcPort: 1, dstPort: 2, seq: 3, ack: 4, syn: true };

  test('known options have values of their own types', () => {
    const options = [
      { kind: 2, value: 1460 },
      { kind: 1 },
      { kind: 3, value: 7 },
      { kind: 8, value: { value: 5, echo: 6 } },
      { kind: 5, value: [{ left: 8, right: 9 }] },
    ];
    const hex = `${header(12)} 020405b4 01 030307 080a0000000500000006 050a0000000800000009`;
    roundTrip(Tcp, hex, { ...fields, options });
    expectEveryCutTruncated(Tcp, hex);
  });

  test('a value may be given as bytes, and one of the wrong size stays bytes', () => {
    expect(Tcp.create({ options: [{ kind: 2, value: [5, 0xb4] }] }).options[0].value).toBe(1460);
    roundTrip(Tcp, `${header(6)} 0203aa 01`, {
      ...fields,
      options: [{ kind: 2, value: fromHex('aa') }, { kind: 1 }],
    });
  });

  test('what follows the end of the options is kept, and no option can be put there', () => {
    expect(writesBack(Tcp, `${header(6)} 01000000`).options.map(({ kind }) => kind)).toEqual([1, 0, 0, 0]);
    expect(writesBack(Tcp, `${header(6)} 0000ff07`).options).toMatchObject([
      { kind: 0, padding: fromHex('00ff07') },
    ]);
    expect(createError(Tcp, { options: [{ kind: 0 }, { kind: 3, value: 1 }] }).message).toMatch(/after End/);
  });

  test.each(['0200 0000', '0201 0000', '0205 0000'])(
    'refuses an option with an impossible length: %s',
    (option) => {
      expect(parseError(Tcp, `${header(6)} ${option}`).path).toBe('options[0].value');
    },
  );

  test('the flags are also one number', () => {
    const tcp = Tcp.create({ flags: 0x112 });
    expect([tcp.ae, tcp.ackFlag, tcp.syn, tcp.fin, tcp.flags, tcp.field('flags').value]).toEqual([
      true,
      true,
      true,
      false,
      0x112,
      0x112,
    ]);
    expect(() => Tcp.create({ flags: 0x1000 })).toThrow(/flags holds 0 to 4095/);
  });
});

test('the options of a header may be given as their bytes', () => {
  expect(Ipv4.create({ options: fromHex('94040000') }).options).toMatchObject([{ type: 148, value: 0 }]);
  expect(
    Tcp.create({ options: fromHex('020405b4 00') })
      .toHex()
      .slice(40),
  ).toBe('020405b400000000');
  expect(Ipv6HopByHop.create({ options: fromHex('05020000') }).toHex()).toBe('3b00050200000100');
  expect(
    Dhcp.create({ options: fromHex('350101') })
      .toHex()
      .slice(-8),
  ).toBe('350101ff');
  expect(createError(Tcp, { options: fromHex('0204') }).path).toBe('options');
});

describe('ICMP', () => {
  test('the second word has the fields of its type', () => {
    roundTrip(Icmp, '0800 f7ff 0000 0000', {});
    roundTrip(Icmp, '0304 f71f 0000 05dc', { type: 3, code: 4, mtu: 1500, id: undefined });
    roundTrip(Icmp, '0501 38fd c0000201', { type: 5, code: 1, gateway: '192.0.2.1' });
    roundTrip(Icmp, '0a00 f5ff 00000000', { type: 10, payload: new Uint8Array(4) });
    roundTrip(Icmpv6, '0200 0000 00000500', { type: 2, mtu: 1280 });
  });

  test('a request becomes a reply by its type alone', () => {
    const icmp = Icmp.parse(fromHex('0800 f7fc 0001 0002'));
    icmp.type = 0;
    expect(icmp.toHex()).toBe('0000fffc00010002');
  });
});
