// Built packets: one of each protocol, with its options and kinds of records.
import { fromHex, type Init, type Struct } from 'wirestruct';
import {
  Ah,
  Arp,
  Dhcp,
  Dns,
  type DnsRecord,
  Dot11,
  Eap,
  EapFast,
  EapMd5,
  Eapol,
  EapTls,
  EapTtls,
  Edns,
  Ethernet,
  Icmp,
  Icmpv6,
  Ike,
  IkeNotify,
  Ipv4,
  Ipv6,
  Ipv6DestinationOptions,
  Ipv6Fragment,
  Ipv6HopByHop,
  Ipv6Routing,
  Loopback,
  Packet,
  Sll,
  Sll2,
  Tcp,
  Udp,
  Vlan,
} from 'wirestruct/net';

export const ethernet = (values?: Init<Ethernet>) =>
  Ethernet.create({ src: '02:00:00:00:00:01', dst: '02:00:00:00:00:02', ...values });
export const ipv4 = (values?: Init<Ipv4>) => Ipv4.create({ src: '192.0.2.1', dst: '192.0.2.2', ...values });
export const ipv6 = (values?: Init<Ipv6>) =>
  Ipv6.create({ src: '2001:db8::1', dst: '2001:db8::2', ...values });
export const udp = (values?: Init<Udp>) => Udp.create({ srcPort: 1000, dstPort: 2000, ...values });
export const question = () => Dns.create({ id: 1, questions: [{ name: 'example.org' }] });

export const query = () => Packet.of(ethernet(), ipv4(), Udp.create({ srcPort: 40000 }), question());

export const namesOf = (packet: Packet) => packet.layers.map((layer) => layer.constructor.name);

/** The packet as a receiver sees it. */
export const reparsed = (packet: Packet) =>
  Packet.parse(packet.toBytes(), packet.layers[0].constructor as new () => Struct);

export const bytesOf = (text: string) => new TextEncoder().encode(text);

const counting = (length: number) => Uint8Array.from({ length }, (_, index) => index);

const signature = {
  typeCovered: 1,
  algorithm: 13,
  labels: 2,
  originalTtl: 60,
  expiration: 2e9,
  inception: 1e9,
  keyTag: 7,
};

/** Data for each type of record that has a format. */
export const RECORD_DATA = {
  A: '192.0.2.7',
  AAAA: '2001:db8::7',
  NS: 'ns.example.org',
  MD: 'ns.example.org',
  MF: 'ns.example.org',
  CNAME: 'www.example.org',
  MB: 'mail.example.org',
  MG: 'mail.example.org',
  MR: 'mail.example.org',
  PTR: 'host.example.org',
  DNAME: 'other.example.org',
  TXT: ['one', 'two'],
  SOA: {
    mname: 'ns.example.org',
    rname: 'admin.example.org',
    serial: 1,
    refresh: 2,
    retry: 3,
    expire: 4,
    minimum: 5,
  },
  MINFO: { responsible: 'a.example.org', errors: 'b.example.org' },
  MX: { preference: 10, exchange: 'mail.example.org' },
  RP: { mailbox: 'a.example.org', txt: 'b.example.org' },
  AFSDB: { preference: 1, host: 'afs.example.org' },
  RT: { preference: 1, host: 'relay.example.org' },
  KX: { preference: 1, host: 'keys.example.org' },
  PX: { preference: 1, map822: 'a.example.org', mapX400: 'b.example.org' },
  NXT: { nextName: 'b.example.org', bitmap: Uint8Array.of(0) },
  SRV: { priority: 1, weight: 2, port: 5060, target: 'sip.example.org' },
  NAPTR: {
    order: 1,
    preference: 2,
    flags: 's',
    services: 'SIP+D2U',
    regexp: '',
    replacement: '_sip._udp.example.org',
  },
  CAA: { flags: 0, tag: 'issue', value: 'ca.example.org' },
  SVCB: { priority: 0, target: 'svc.example.org', params: [] },
  HTTPS: {
    priority: 1,
    target: '.',
    params: [
      { type: 0, value: [1, 4] },
      { type: 1, value: ['h2', 'h3'] },
      { type: 3, value: 8443 },
      { type: 4, value: ['192.0.2.7'] },
      { type: 6, value: ['2001:db8::7'] },
    ],
  },
  DNSKEY: { flags: 257, protocol: 3, algorithm: 13, key: counting(64) },
  DS: { keyTag: 7, algorithm: 13, digestType: 2, digest: counting(32) },
  RRSIG: { ...signature, signerName: 'example.org', signature: counting(64) },
  NSEC: { nextName: 'b.example.org', types: [1, 46, 47, 257] },
  NSEC3: { algorithm: 1, flags: 0, iterations: 0, salt: counting(2), nextHash: counting(20), types: [1, 46] },
  NSEC3PARAM: { algorithm: 1, flags: 0, iterations: 0, salt: counting(1) },
};

export const recordsOfEachType = () =>
  Object.entries(RECORD_DATA).map(
    ([type, data]) => ({ name: 'example.org', type, ttl: 60, data }) as Init<DnsRecord>,
  );

const response = () =>
  question().assign({
    qr: true,
    answers: recordsOfEachType(),
    additionals: [Edns.create({ dnssecOk: true, options: [{ code: 'Cookie', data: counting(8) }] })],
  });

const ike = () =>
  Ike.create({
    initiatorSpi: counting(8),
    initiator: true,
    payloads: [
      { type: 'Nonce', content: counting(16) },
      IkeNotify.create({ protocol: 'ESP', messageType: 'REKEY_SA', spi: fromHex('12345678') }),
    ],
  });

const discover = () =>
  Dhcp.create({
    xid: 7,
    chaddr: '02:00:00:00:00:01',
    options: [
      { type: 'MessageType', value: 1 },
      { type: 'HostName', value: 'printer' },
      { type: 'RequestedAddress', value: '192.0.2.9' },
      { type: 'ParameterRequestList', value: [1, 3, 6] },
    ],
  });

const syn = () =>
  Tcp.create({
    srcPort: 1000,
    dstPort: 2000,
    syn: true,
    options: [
      { type: 'MaxSegmentSize', value: 1460 },
      { type: 'SackPermitted' },
      { type: 'Timestamps', value: { value: 1, echo: 0 } },
      { type: 'WindowScale', value: 7 },
    ],
  });

const route = { type: 'LooseSourceRoute', value: { addresses: ['192.0.2.8', '192.0.2.9'] } } as const;
const addresses = ['2001:db8::8', '2001:db8::9'];
const hopByHop = () => Ipv6HopByHop.create({ options: [{ type: 'RouterAlert', value: 0 }] });
const home = () =>
  Ipv6DestinationOptions.create({ options: [{ type: 'HomeAddress', value: '2001:db8::a' }] });

/** Each packet under the protocols that tshark finds in it. */
export const specimens = (): [protocols: string, packet: Packet][] => [
  [
    'eth:arp',
    Packet.of(
      ethernet(),
      Arp.create({ senderMac: '02:00:00:00:00:01', senderIp: '192.0.2.1', targetIp: '192.0.2.2' }),
    ),
  ],
  [
    'eth:ieee8021ad:vlan:ip:icmp',
    Packet.of(
      ethernet({ etherType: 'QinQ' }),
      Vlan.create({ id: 5 }),
      Vlan.create({ id: 6 }),
      ipv4(),
      Icmp.create({ id: 1, seq: 2 }),
      'ping',
    ),
  ],
  [
    'eth:ip:icmp:ip:udp',
    Packet.of(ethernet(), ipv4(), Icmp.create({ type: 'DestinationUnreachable', code: 3 }), ipv4(), udp()),
  ],
  [
    'eth:ip:udp',
    Packet.of(ethernet(), ipv4({ options: [{ type: 'RouterAlert', value: 0 }, route] }), udp(), 'odd'),
  ],
  ['eth:ip:tcp', Packet.of(ethernet(), ipv4(), syn())],
  ['eth:ip:ipv6:udp', Packet.of(ethernet(), ipv4(), ipv6(), udp(), 'tunnel')],
  ['eth:ip:ah:udp', Packet.of(ethernet(), ipv4(), Ah.create({ spi: 256, seq: 1 }), udp())],
  ['eth:ipv6:icmpv6', Packet.of(ethernet(), ipv6(), Icmpv6.create({ id: 1, seq: 2 }), 'ping')],
  [
    'eth:ipv6:icmpv6:ipv6:udp',
    Packet.of(ethernet(), ipv6(), Icmpv6.create({ type: 'PacketTooBig', mtu: 1280 }), ipv6(), udp()),
  ],
  [
    'eth:ipv6:ipv6.hopopts:ipv6.routing:ipv6.fraghdr:udp',
    Packet.of(
      ethernet(),
      ipv6(),
      hopByHop(),
      Ipv6Routing.create({ routingType: 'Mobile', addresses: addresses.slice(1) }),
      Ipv6Fragment.create({ id: 9 }),
      udp(),
      'hi',
    ),
  ],
  [
    'eth:ipv6:ipv6.routing:tcp',
    Packet.of(ethernet(), ipv6(), Ipv6Routing.create({ routingType: 'Segment', addresses }), syn()),
  ],
  [
    'eth:ipv6:ipv6.routing:icmpv6',
    Packet.of(ethernet(), ipv6(), Ipv6Routing.create({ addresses }), Icmpv6.create()),
  ],
  ['eth:ipv6:ipv6.dstopts:udp', Packet.of(ethernet(), ipv6(), home(), udp(), 'hi')],
  ['eth:ip:udp:dns', Packet.of(ethernet(), ipv4(), Udp.create({ dstPort: 40000 }), response())],
  [
    'eth:ip:tcp:dns',
    Packet.of(ethernet(), ipv4(), Tcp.create({ srcPort: 40000, flags: 0x18, ack: 1 }), question()),
  ],
  ['eth:ipv6:udp:mdns', Packet.of(ethernet(), ipv6(), udp({ srcPort: 5353, dstPort: 5353 }), question())],
  ['eth:ip:udp:llmnr', Packet.of(ethernet(), ipv4(), udp({ dstPort: 5355 }), question())],
  ['eth:ip:udp:dhcp', Packet.of(ethernet(), ipv4(), Udp.create(), discover())],
  ['eth:ip:udp:isakmp', Packet.of(ethernet(), ipv4(), Udp.create({ srcPort: 500 }), ike())],
  ['eth:ip:udp:udpencap:isakmp', Packet.of(ethernet(), ipv4(), udp({ srcPort: 4500, dstPort: 4500 }), ike())],
  ['eth:eapol', Packet.of(ethernet(), Eapol.create({ type: 'Start' }))],
  ...[
    Eap.create({ code: 'Response', id: 1, type: 'Identity', body: bytesOf('user') }),
    Eap.create({ code: 'Response', id: 2, wantedTypes: ['Tls', 'Ttls'] }),
    Eap.create({ code: 'Success', id: 3 }),
    Eap.create({ id: 4, type: 'Expanded', vendorId: 0x372a, vendorType: 1, body: [1, 0] }),
    EapMd5.create({ id: 5, value: counting(16), name: 'srv' }),
    EapTls.create({ id: 6, start: true }),
    EapTtls.create({ id: 7, start: true }),
    EapFast.create({ id: 8, start: true, body: fromHex('0004 0002 abcd') }),
  ].map((eap): [string, Packet] => ['eth:eapol', Packet.of(ethernet(), Eapol.create(), eap)]),
  [
    'wlan:llc:eapol',
    Packet.of(Dot11.create({ subtype: 8, toDs: true }), Eapol.create(), Eap.create({ id: 1 })),
  ],
  ['sll:ip:udp', Packet.of(Sll.create(), ipv4(), udp())],
  ['sll:ipv6:udp', Packet.of(Sll2.create(), ipv6(), udp())],
  ['null:ip:udp', Packet.of(Loopback.create(), ipv4(), udp())],
  ['null:ipv6:udp', Packet.of(Loopback.create({ bigEndian: true }), ipv6(), udp())],
  ['raw:ipv6:tcp', Packet.of(ipv6(), syn())],
];
