// The public captures, against what tshark says of each frame.
import { describe, expect, test } from 'vitest';
import { toHex } from 'wirestruct';
import { Dhcp, Dns, type Frame, Ipv4, Packet, parseCapture, Tcp, Udp, writeCapture } from 'wirestruct/net';
import { captureBytes, captureNames, needCaptures, tsharkRows } from '../support/captures.js';
import { onThisEngine } from '../support/engine.js';
import { tsharkCells } from './tshark-fields.js';

type Row = Record<string, string>;

/** Custom blocks get a row, though they are no packets. */
const rowsOf = (name: string) => tsharkRows(name).filter((row) => row['frame.protocols'] !== 'data');

function eachFrame(name: string, check: (frame: Frame, row: Row, place: string) => void): void {
  const rows = rowsOf(name);
  const frames = [...parseCapture(captureBytes(name))];
  expect(frames).toHaveLength(rows.length);
  for (const [index, frame] of frames.entries())
    check(frame, rows[index], `frame ${rows[index]['frame.number']}`);
}

/** The frames whose last protocol is not all there, and so stays as bytes, of which tshark shows a part. */
const INCOMPLETE: Record<string, [prefix: string, frames: number[]]> = {
  'dns-snaplen-cut.pcap': ['dns.', [2]],
  'dns-ipv6-fragments.pcap': ['dns.', [6]],
  'icmp-types.pcapng': ['tcp.', [13]],
  'pcapng-be-interface-options.pcapng': ['dhcp.', [1, 2, 3, 4]],
  'pcapng-le-simple-blocks-snaplen.pcapng': ['dhcp.', [2, 4]],
  'pcapng-mixed-endian-sections.pcapng': ['dhcp.', [2, 3, 5, 6, 8, 9]],
};

function missingFrom(name: string, row: Row): string | undefined {
  const [prefix, frames] = INCOMPLETE[name] ?? [];
  return frames?.includes(Number(row['frame.number'])) ? prefix : undefined;
}

function expectedCells(row: Row, missing = 'nothing'): Row {
  const cells = {
    ...row,
    'frame.time_epoch': row['frame.time_epoch'] || '0.000000000',
    // Proposals and transforms lie inside a payload that keeps its bytes.
    'isakmp.typepayload': row['isakmp.typepayload'].replace(/,[23]\b/g, ''),
  };
  const compared = ([name, cell]: [string, string]) =>
    cell !== '' && !name.startsWith(missing) && !/\.(status|number|protocols)$/.test(name);
  return Object.fromEntries(Object.entries(cells).filter(compared));
}

const wrongIn = (row: Row) =>
  Object.entries({ ip: Ipv4, udp: Udp, tcp: Tcp }).flatMap(([prefix, type]) =>
    row[`${prefix}.checksum.status`]
      .split(',')
      .flatMap((status) => (status === '0' || status === '4' ? [type.name] : [])),
  );

test('all 44 captures are there', (context) => {
  needCaptures(context);
  expect(captureNames()).toHaveLength(44);
});

describe.each(captureNames())('%s', (name) => {
  test('has the values that tshark finds, and an error only where a layer is cut', () => {
    eachFrame(name, (frame, row, place) => {
      const missing = missingFrom(name, row);
      expect(tsharkCells(frame), place).toEqual(expectedCells(row, missing));
      // A quote in an ICMP error is meant to be cut.
      const codes = missing && missing !== 'tcp.' ? ['truncated'] : [];
      expect(
        frame.packet.errors.map(({ code }) => code),
        place,
      ).toEqual(codes);
    });
  });

  test('has the wrong checksums that tshark finds, and writes back', () => {
    eachFrame(name, ({ packet, data }, row, place) => {
      expect(
        packet.verify().map(({ layer }) => layer.constructor.name),
        place,
      ).toEqual(wrongIn(row));
      expect(packet.toHex({ recompute: false }), place).toBe(toHex(data));
      if (wrongIn(row).length === 0) expect(packet.toHex(), place).toBe(toHex(data));
      else expect(packet.clone().recompute().verify(), place).toEqual([]);
    });
  });

  test('survives JSON', () => {
    eachFrame(name, ({ packet, data }, _, place) => {
      const json = JSON.stringify(packet);
      expect(Packet.fromJSON(json, { recompute: false }).toHex({ recompute: false }), place).toBe(
        toHex(data),
      );
      expect(Packet.fromJSON(json).toHex(), place).toBe(packet.toHex());
    });
  });

  test('keeps its frames in a new file', () => {
    const frames = [...parseCapture(captureBytes(name))];
    const plain = (all: Iterable<Frame>) =>
      Array.from(all, (frame) => ({ ...frame, data: toHex(frame.data) }));
    for (const { packet } of frames) expect(packet.summary()).toMatch(/^[A-Z].*$/);
    const mixed = frames.some(({ linkType }) => linkType !== frames[0].linkType);
    for (const format of mixed ? (['pcapng'] as const) : (['pcap', 'pcapng'] as const))
      expect(plain(parseCapture(writeCapture(frames, { format })))).toEqual(plain(frames));
  });
});

test('what there is of a cut layer is in its error, and agrees with tshark', (context) => {
  needCaptures(context);
  let count = 0;
  for (const name of Object.keys(INCOMPLETE))
    eachFrame(name, ({ packet }, row) => {
      const partial = packet.errors[0]?.partial;
      if (partial instanceof Dns)
        expect([partial.id, partial.anCount, partial.questions[0].name]).toEqual([
          Number(row['dns.id']),
          Number(row['dns.count.answers']),
          row['dns.qry.name'],
        ]);
      else if (partial instanceof Dhcp && row['dhcp.id']) expect(partial.xid).toBe(Number(row['dhcp.id']));
      else return;
      count++;
    });
  expect(count).toBe(12);
});

test('names in record data stay right when every message is edited', (context) => {
  needCaptures(context);
  const messages = captureNames().flatMap((name) =>
    [...parseCapture(captureBytes(name))].flatMap(({ packet }) => packet.get(Dns) ?? []),
  );
  expect(messages.length).toBe(693);
  for (const message of messages) {
    const edited = message.clone();
    if (edited.questions.length > 0) edited.questions[0].name = 'moved.by.an.edit';
    else edited.answers.reverse();
    expect(Dns.parse(edited.toBytes(), { exact: true }).toJSON()).toEqual(edited.toJSON());
  }
});

test.for([
  'dns-mdns-llmnr-mix.pcap',
  'tcp-mptcp-options.pcap',
  'dhcp-message-types.pcap',
  'ikev2-nat-t.pcapng',
])('the frames of %s are dissected by the engine under test alone', (name, context) => {
  needCaptures(context);
  onThisEngine(() => Array.from(parseCapture(captureBytes(name)), ({ packet }) => packet));
});
