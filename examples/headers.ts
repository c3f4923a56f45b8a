// npm start             builds a DNS query, parses it back and looks inside
// npm start -- FILE     prints the headers of the frames in a classic pcap file
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { toHex } from 'wirestruct';
import * as net from 'wirestruct/net';
import { DnsType } from './headers/dns.js';
import { LinkType, Pcap } from './headers/pcap.js';
import { Ethernet, Ipv4 } from './headers/protocols.js';

function tour(): void {
  const bytes = Ipv4.encode({
    id: 1,
    src: '192.0.2.1',
    dst: '192.0.2.53',
    payload: {
      srcPort: 40000,
      dstPort: 53,
      payload: { id: 1, questions: [{ name: 'example.org', type: DnsType.A }] },
    },
  });
  console.log('A DNS query in UDP in IPv4, with its lengths, counts and checksums filled in:');
  console.log(toHex(bytes));

  const packet = Ipv4.parse(bytes);
  console.log('\nThe same bytes, parsed:');
  console.log(packet);

  console.log('\nWhere some fields are:');
  for (const path of ['mf', 'payload.dstPort', 'payload.payload.questions[0].type']) {
    const { absOffset, relOffset, bitOffset, bitSize, parent } = packet.field(path);
    console.log(
      `${path}: absOffset ${absOffset}, relOffset ${relOffset} in ${parent?.type}, bitOffset ${bitOffset}, bitSize ${bitSize}`,
    );
  }

  console.log('\nThe same bytes, cut short:');
  const cut = Ipv4.safeParse(bytes.subarray(0, 30));
  if (!cut.ok) console.log(`${cut.error.code}: ${cut.error.message}`);
}

/** The headers above are declared next to this file. These come with the library. */
function packetTour(): void {
  const query = net.Packet.of(
    net.Ethernet.create({ src: '02:00:00:00:00:01', dst: '02:00:00:00:00:02' }),
    net.Ipv4.create({ src: '192.0.2.1', dst: '192.0.2.53' }),
    net.Udp.create({ srcPort: 40000 }),
    net.Dns.create({ id: 1, questions: [{ name: 'example.org', type: net.DnsType.A }] }),
  );
  console.log(
    '\nThe same query as a Packet of wirestruct/net, which also fills in etherType, protocol and port:',
  );
  console.log(query.toHex());

  const packet = net.Packet.parse(query.toBytes(), net.Ethernet);
  console.log(`\nDissected: ${packet.summary()}`);
  console.log(`Its reply: ${packet.reply().summary()}`);
  console.log(`Its question starts at offset ${packet.field('Dns.questions[0]').absOffset}.`);
}

function readPcap(file: string): Pcap {
  // npm runs scripts in the package's folder, and leaves the user's own in INIT_CWD.
  const result = Pcap.safeParse(readFileSync(resolve(process.env.INIT_CWD ?? '', file)));
  if (!result.ok) throw result.error.path === 'magic' ? new Error('not a classic pcap file') : result.error;
  const { linkType } = result.value;
  if (linkType !== LinkType.Ethernet) throw new Error(`its link type is ${linkType}, not Ethernet`);
  return result.value;
}

function printFrames(pcap: Pcap): void {
  for (const [index, frame] of pcap.frames.entries()) {
    console.log(`Frame ${index + 1}, ${pcap.timeOf(frame)}, ${frame.originalLength} bytes`);
    const result = Ethernet.safeParse(frame.data);
    console.log(result.ok ? result.value : result.error.message);
    console.log();
  }
}

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', () => process.exit());

const [file] = process.argv.slice(2);
if (file === undefined) {
  tour();
  packetTour();
} else {
  try {
    printFrames(readPcap(file));
  } catch (error) {
    console.error(`${file}: ${error instanceof Error ? error.message : error}`);
    process.exitCode = 1;
  }
}
