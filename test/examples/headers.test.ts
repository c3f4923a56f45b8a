import { expect, test } from 'vitest';
import { fromHex, toHex } from 'wirestruct';
import type { Dns } from '../../examples/headers/dns.js';
import { Magic, Pcap } from '../../examples/headers/pcap.js';
import { Ethernet, Ipv4, type Udp } from '../../examples/headers/protocols.js';
import { captureBytes, needCaptures, tsharkRows } from '../support/captures.js';
import { onThisEngine } from '../support/engine.js';

const DNS_CAPTURE = 'dns-record-types.pcap';

/** From Scapy. */
const QUERY =
  '020000000002020000000001080045000039000100004011f67cc0000201c00002359c40003500250c83' +
  '000101000001000000000000076578616d706c65036f72670000010001';

const hex16 = (value: unknown): string => `0x${Number(value).toString(16).padStart(4, '0')}`;

/** A frame's values, named and spelt as tshark does. */
function tsharkValues(ethernet: Ethernet): Record<string, string> {
  const ip = ethernet.payload as Ipv4;
  const udp = ip.payload as Udp;
  const dns = udp.payload as Dns;
  const values = {
    'eth.src': ethernet.src,
    'eth.dst': ethernet.dst,
    'eth.type': hex16(ethernet.etherType),
    'ip.src': ip.src,
    'ip.dst': ip.dst,
    'ip.hdr_len': ip.ihl * 4,
    'ip.len': ip.length,
    'ip.id': hex16(ip.id),
    'ip.ttl': ip.ttl,
    'ip.proto': ip.protocol,
    'ip.frag_offset': ip.fragmentOffset,
    'ip.checksum': hex16(ip.checksum),
    'udp.srcport': udp.srcPort,
    'udp.dstport': udp.dstPort,
    'udp.length': udp.length,
    'udp.checksum': hex16(udp.checksum),
    'dns.id': hex16(dns.id),
    'dns.flags': hex16(dns.field('flags').value),
    'dns.count.queries': dns.qdCount,
    'dns.count.answers': dns.anCount,
    'dns.count.auth_rr': dns.nsCount,
    'dns.count.add_rr': dns.arCount,
    'dns.qry.name': dns.questions.map(({ name }) => name),
    'dns.qry.type': dns.questions.map(({ type }) => type),
  };
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]));
}

test('a query is built as Scapy builds it', () => {
  const payload = Ipv4.create({
    id: 1,
    src: '192.0.2.1',
    dst: '192.0.2.53',
    payload: { srcPort: 40000, dstPort: 53, payload: { id: 1, questions: [{ name: 'example.org' }] } },
  });
  const ethernet = Ethernet.create({ dst: '02:00:00:00:00:02', src: '02:00:00:00:00:01', payload });
  expect(toHex(onThisEngine(() => ethernet.toBytes()))).toBe(QUERY);
  expect(onThisEngine(() => Ethernet.parse(fromHex(QUERY)))).toEqual(ethernet);
});

test('a query cut at any byte is refused as truncated', () => {
  const bytes = fromHex(QUERY);
  for (let length = 0; length < bytes.length; length++)
    expect(Ethernet.safeParse(bytes.subarray(0, length))).toMatchObject({ error: { code: 'truncated' } });
});

test('all 38 frames of a real capture agree with tshark', (context) => {
  needCaptures(context);
  const { frames } = onThisEngine(() => Pcap.parse(captureBytes(DNS_CAPTURE)));
  const rows = tsharkRows(DNS_CAPTURE);
  expect(frames).toHaveLength(38);
  for (const [index, frame] of frames.entries()) {
    expect(rows[index]).toMatchObject({
      'frame.time_epoch': `${frame.seconds}.${String(frame.fraction).padStart(6, '0')}000`,
      'frame.len': String(frame.originalLength),
      'frame.cap_len': String(frame.capturedLength),
      ...tsharkValues(onThisEngine(() => Ethernet.parse(frame.data))),
    });
  }
});

test('those frames write back byte for byte, as stored and with everything recomputed', (context) => {
  needCaptures(context);
  for (const { data } of Pcap.parse(captureBytes(DNS_CAPTURE)).frames) {
    const ethernet = Ethernet.parse(data);
    expect(onThisEngine(() => ethernet.toBytes({ recompute: false }))).toEqual(data);
    expect(onThisEngine(() => ethernet.toBytes())).toEqual(data);
    expect(Ethernet.fromJSON(ethernet.toJSON()).toBytes()).toEqual(data);
  }
});

test.for([
  [DNS_CAPTURE, Magic.LittleMicro],
  ['pcap-big-endian-pptp.pcap', Magic.BigMicro],
  ['pcap-nanosecond-sll.pcap', Magic.LittleNano],
] as const)('%s has the times that tshark gives, and writes back', ([name, magic], context) => {
  needCaptures(context);
  const pcap = Pcap.parse(captureBytes(name));
  const epoch = (time: string): string => {
    const [whole, fraction] = time.slice(0, -1).split('.');
    return `${Date.parse(`${whole}Z`) / 1000}.${fraction.padEnd(9, '0')}`;
  };
  expect(pcap.magic).toBe(magic);
  expect(pcap.frames.map((frame) => epoch(pcap.timeOf(frame)))).toEqual(
    tsharkRows(name).map((row) => row['frame.time_epoch']),
  );
  expect(pcap.toBytes()).toEqual(captureBytes(name));
});
