// Prints what `capture.ts` asks of tshark, for a capture that it reads `repeats` times over as one stream.
import { createReadStream, writeSync } from 'node:fs';
import { Dns, Ipv4, Ipv6, readCapture, Udp } from 'wirestruct/net';

const [file, repeats] = process.argv.slice(2);
const PCAP_HEADER_SIZE = 24;

async function* chunks() {
  for (let round = 0; round < Number(repeats); round++)
    yield* createReadStream(file, { start: round && PCAP_HEADER_SIZE });
}

async function print() {
  let lines = '';
  let number = 0;
  for await (const { packet } of readCapture(chunks())) {
    const [ipv4, ipv6, udp, dns] = [packet.get(Ipv4), packet.get(Ipv6), packet.get(Udp), packet.get(Dns)];
    lines += `${++number}\t${ipv4?.src ?? ''}\t${ipv6?.src ?? ''}\t${udp?.dstPort ?? ''}\t${dns?.questions[0]?.name ?? ''}\n`;
    if (lines.length < 16_384) continue;
    writeSync(1, lines);
    lines = '';
  }
  writeSync(1, lines);
}

await print();
console.error(process.resourceUsage().maxRSS * 1024);
