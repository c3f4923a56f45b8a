// Packets whose bytes come from Scapy, and the habits of PacketGen and Net::DNS.
import { expect, test } from 'vitest';
import { fromHex, Struct, toHex } from 'wirestruct';
import {
  Dns,
  DnsHeader,
  DnsRecord,
  DnsType,
  Eap,
  EapCode,
  EapFast,
  EapMd5,
  EapTtls,
  EapType,
  Icmp,
  IkeNotify,
  IkeNotifyType,
  IkeProtocol,
  Ipv6,
  Ipv6HopByHop,
  Packet,
  Udp,
} from 'wirestruct/net';
import { packed, parseError, type RecordClass, roundTrip, writeError } from '../support/round-trip.js';
import { bytesOf, ethernet, ipv4, ipv6, namesOf, question, reparsed, udp } from './specimens.js';

const ADDRESSES = '20010db8000000000000000000000001 20010db8000000000000000000000002';
const ECHO = '4500001c000100004001f6dcc0000201c00002020800f7fc00010002';

test.each([
  [
    'a DNS query',
    () => Packet.of(ethernet(), ipv4({ dst: '192.0.2.53' }), Udp.create({ srcPort: 40000 }), question()),
    '020000000002020000000001080045000039000100004011f67cc0000201c00002359c40003500250c83' +
      '000101000001000000000000076578616d706c65036f72670000010001',
  ],
  ['an ICMP echo', () => Packet.of(ipv4(), Icmp.create({ id: 1, seq: 2 })), ECHO],
  ['empty UDP in IPv6', () => Packet.of(ipv6(), udp()), `6000000000081140 ${ADDRESSES} 03e807d0000898b1`],
  [
    'a router alert',
    () =>
      Packet.of(ipv6(), Ipv6HopByHop.create({ options: [{ type: 'RouterAlert', value: 0 }] }), udp(), 'hi'),
    `6000000000120040 ${ADDRESSES} 1100050200000100 03e807d0000a30446869`,
  ],
])('%s is built byte for byte, and parses back', (_, build, hex) => {
  const packet = build();
  expect(packet.toHex()).toBe(packed(hex));
  expect(packet.toHex({ recompute: false })).toBe(packed(hex));
  const parsed = reparsed(packet);
  expect(namesOf(parsed)).toEqual(namesOf(packet));
  expect(parsed.toHex()).toBe(packed(hex));
  expect([parsed.errors, parsed.verify()]).toEqual([[], []]);
});

test("an ICMP message's second word may be given as the start of its payload", () => {
  for (const payload of [[0, 1, 0, 2], fromHex('00010002')])
    expect(Packet.of(ipv4(), Icmp.create({ type: 8, payload })).toHex()).toBe(ECHO);
});

test('a DNS response is compressed', () => {
  roundTrip(Dns, '000080000001000100000000 0161026263000001 0001 c00c 00010001 00000000 0004 c0000201', {
    id: 0,
    qr: true,
    rd: false,
    questions: [{ name: 'a.bc', type: DnsType.A }],
    answers: [{ name: 'a.bc', type: DnsType.A, ttl: 0, data: '192.0.2.1' }],
  });
});

const CHALLENGE = fromHex('000102030405060708090a0b0c0d0e0f');

test.each<[RecordClass, string, object]>([
  [Eap, '03070004', { code: EapCode.Success, id: 7, type: undefined }],
  [EapMd5, `010700190410${toHex(CHALLENGE)}737276`, { id: 7, value: CHALLENGE, name: 'srv' }],
  [Eap, '02070007030d15', { code: EapCode.Response, id: 7, wantedTypes: [13, 21] }],
  [EapTtls, '010800061520', { id: 8, start: true }],
  [EapFast, '0109000d2b8100000003616263', { id: 9, lengthIncluded: true, body: bytesOf('abc') }],
  [
    Eap,
    '010a000efe00372a000000010400',
    { id: 10, type: EapType.Expanded, vendorId: 0x372a, vendorType: 1, body: fromHex('0400') },
  ],
])('EAP: %o %s', (type, hex, values) => {
  const message = roundTrip(type, hex, values, { anyEngine: true });
  expect(Eap.parse(fromHex(hex))).toStrictEqual(message);
});

test('a method may be given as a type and its whole body', () => {
  expect(toHex(Eap.encode({ id: 8, type: 21, body: [0x20] }))).toBe('010800061520');
});

test('an IKE notification works alone', () => {
  const values = {
    protocol: IkeProtocol.ESP,
    messageType: IkeNotifyType.INVALID_SYNTAX,
    spi: fromHex('12345678'),
  };
  const notify = roundTrip(IkeNotify, '0000000c0304000712345678', values);
  expect([notify.spiSize, notify.field('protocol').label, notify.field('messageType').label]).toEqual([
    4,
    'ESP',
    'INVALID_SYNTAX',
  ]);
});

test("IPv6's first three fields are one word", () => {
  const ip = Ipv6.create();
  ip.field('word').value = 0x60280001;
  expect(ip).toMatchObject({ version: 6, trafficClass: 2, flowLabel: 0x80001 });
  expect(ip.toHex()).toMatch(/^6028000100003b40/);
});

test('a new DNS header has a random id and asks for recursion', () => {
  expect(DnsHeader.create().toHex()).toMatch(/^....01000000000000000000$/);
  expect(new DnsHeader().toHex()).toMatch(/^....01000000000000000000$/);
  expect(new Set(Array.from({ length: 1000 }, () => DnsHeader.create().id)).size).toBeGreaterThan(900);
  expect(DnsHeader.create({ id: 4660 }).diagram()).toMatch(
    /\| +4660 +\|[\s\S]*\|qr\| +opcode +\|aa\|tc\|rd\|ra\|z \|ad\|cd\|/,
  );
  expect(DnsHeader.create()).toBeInstanceOf(Struct);
});

const ONE_QUESTION = '0000 0000 0001 0000 0000 0000';

test('a name that points at itself is refused', () => {
  expect(parseError(Dns, `${ONE_QUESTION} c00c 0001 0001`)).toMatchObject({
    code: 'encoding',
    path: 'questions[0].name',
    offset: 12,
  });
});

test('a dot inside a label is escaped', () => {
  roundTrip(Dns, `${ONE_QUESTION} 03612e6200 0001 0001`, {
    id: 0,
    rd: false,
    questions: [{ name: 'a\\.b' }],
  });
});

test('TXT data has a length before each string; a long one is split, or else refused', () => {
  roundTrip(DnsRecord, '00 0010 0001 00000000 0003 02 6869', { type: DnsType.TXT, data: ['hi'] });
  const dataOf = (data: string | string[]) => DnsRecord.parse(DnsRecord.encode({ type: 'TXT', data })).data;
  expect(dataOf('hi')).toEqual(['hi']);
  expect(dataOf('a'.repeat(256))).toEqual(['a'.repeat(255), 'a']);
  expect(dataOf('é'.repeat(128))).toEqual(['é'.repeat(127), 'é']);
  expect(writeError(() => dataOf(['a'.repeat(256)]))).toMatchObject({ code: 'range', path: 'data[0]' });
});
