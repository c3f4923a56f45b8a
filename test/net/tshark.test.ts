// What Wireshark makes of built packets.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type TestContext, test } from 'vitest';
import { pin } from 'wirestruct';
import { Dns, Packet, parseCapture, Udp, writeCapture } from 'wirestruct/net';
import { needTools, runTool, scratchFolder } from '../support/tools.js';
import { ethernet, ipv4, question, specimens, udp } from './specimens.js';
import { tsharkCells } from './tshark-fields.js';

const CHECKSUMS = ['ip', 'udp', 'tcp', 'icmp', 'icmpv6'].map((protocol) => `${protocol}.checksum.status`);
const WARNING = 0x600000;

function tshark(context: TestContext, file: Uint8Array, fields: string[]): Record<string, string>[] {
  needTools(context, 'tshark');
  const path = join(scratchFolder(), 'built');
  writeFileSync(path, file);
  const settings = [
    ...['ip', 'udp', 'tcp'].map((protocol) => `${protocol}.check_checksum:TRUE`),
    ...['relative_sequence_numbers', 'analyze_sequence_numbers'].map((setting) => `tcp.${setting}:FALSE`),
  ];
  const args = ['-n', '-r', path, ...settings.flatMap((setting) => ['-o', setting]), '-T', 'fields'];
  const lines = String(runTool('tshark', [...args, ...fields.flatMap((field) => ['-e', field])])).split('\n');
  return lines
    .slice(0, -1)
    .map((line) => Object.fromEntries(line.split('\t').map((cell, index) => [fields[index], cell])));
}

const statusesIn = (row: Record<string, string>) =>
  CHECKSUMS.flatMap((field) => row[field].split(',')).filter(Boolean);

test('tshark finds every protocol, nothing malformed, every checksum right, and the same values', (context) => {
  const all = specimens();
  const file = writeCapture(
    all.map(([, packet]) => packet),
    { format: 'pcapng' },
  );
  const ours = Array.from(parseCapture(file), tsharkCells);
  const fields = [...new Set(ours.flatMap(Object.keys))];
  const rows = tshark(context, file, [
    ...fields,
    ...CHECKSUMS,
    'frame.protocols',
    '_ws.malformed',
    '_ws.expert.severity',
    '_ws.expert.message',
  ]);
  expect(rows).toHaveLength(all.length);
  for (const [index, [protocols, packet]] of all.entries()) {
    const row = rows[index];
    expect.soft(row['frame.protocols'].replace(/:(ethertype|data)/g, '')).toBe(protocols);
    expect.soft(row['_ws.malformed'], protocols).toBe('');
    const severities = row['_ws.expert.severity'].split(',').map(Number);
    const complaints = row['_ws.expert.message'].split(',').filter((_, at) => severities[at] >= WARNING);
    // These two are about the choice of protocol, not about its bytes.
    expect
      .soft(
        complaints.filter((text) => !/deprecated|Vulnerable to MITM/i.test(text)),
        protocols,
      )
      .toEqual([]);
    expect
      .soft(statusesIn(row), protocols)
      .toEqual(packet.layers.filter((layer) => 'checksum' in layer).map(() => '1'));
    expect.soft(row, protocols).toMatchObject(ours[index]);
  }
});

test('tshark reads the data of each type of record as it was meant', (context) => {
  const [, packet] = specimens().find(([, each]) => each.get(Dns)?.qr) ?? expect.fail();
  const expected = {
    'dns.ns': 'ns.example.org',
    'dns.txt': 'one,two',
    'dns.soa.rname': 'admin.example.org',
    'dns.soa.minimum_ttl': '5',
    'dns.mx.mail_exchange': 'mail.example.org',
    'dns.srv.port': '5060',
    'dns.srv.target': 'sip.example.org',
    'dns.naptr.replacement': '_sip._udp.example.org',
    'dns.caa.issue': 'ca.example.org',
    'dns.svcb.svcparam.alpn': 'h2,h3',
    'dns.svcb.svcparam.port': '8443',
    'dns.svcb.svcparam.ipv6hint.ip': '2001:db8::7',
    'dns.dnskey.flags': '0x0101',
    'dns.ds.digest_type': '2',
    'dns.rrsig.signers_name': 'example.org',
    'dns.nsec.next_domain_name': 'b.example.org',
    'dns.nsec3.salt_value': '0001,00',
    'dns.rr.udp_payload_size': '1232',
    'dns.resp.z.do': '1',
    'dns.opt.cookie.client': '0001020304050607',
  };
  expect(tshark(context, writeCapture([packet]), Object.keys(expected))).toEqual([expected]);
});

test('tshark does notice a forged checksum and a forged count', (context) => {
  const packets = [
    Packet.of(ethernet(), ipv4(), udp({ checksum: pin(1) })),
    Packet.of(ethernet(), ipv4(), Udp.create(), question().assign({ qdCount: pin(2) })),
  ];
  const rows = tshark(context, writeCapture(packets), [...CHECKSUMS, '_ws.malformed']);
  expect(statusesIn(rows[0])).toEqual(['1', '0']);
  expect(rows[1]['_ws.malformed']).toMatch(/Malformed/);
});

test.for(['pcap', 'pcapng'] as const)(
  'tshark reads the times and lengths of a %s file',
  (format, context) => {
    const packet = Packet.of(ethernet(), ipv4(), udp(), 'x');
    const file = writeCapture([{ packet, timestampNs: 1_700_000_000_123_456_789n, originalLength: 60 }], {
      format,
    });
    expect(tshark(context, file, ['frame.time_epoch', 'frame.len', 'frame.cap_len'])).toEqual([
      { 'frame.time_epoch': '1700000000.123456789', 'frame.len': '60', 'frame.cap_len': '43' },
    ]);
  },
);
