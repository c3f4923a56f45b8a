// Asks a DNS server, over UDP or TCP:
//   npx tsx examples/dns-client.ts [--tcp] [--port 53] SERVER NAME [TYPE]
import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { connect, isIPv6 } from 'node:net';
import { parseArgs } from 'node:util';
import { Struct, toHex } from 'wirestruct';
import { Dns, DnsOverTcp, DnsRcode, type DnsRecord, DnsType, Edns } from 'wirestruct/net';
import { isMain } from './demo.js';

export interface Server {
  host: string;
  port: number;
  /** In milliseconds. Default 3000. */
  timeout?: number;
}

/** The id and the question have to match, or anyone could answer. */
function answers(query: Dns, response: Dns): boolean {
  const asked = ({ questions }: Dns) => JSON.stringify(questions).toLowerCase();
  return response.qr && response.id === query.id && asked(response) === asked(query);
}

export async function askOverUdp(query: Dns, { host, port, timeout = 3000 }: Server): Promise<Dns> {
  const signal = AbortSignal.timeout(timeout);
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
  try {
    socket.connect(port, host);
    await once(socket, 'connect', { signal });
    socket.send(query.toBytes());
    const datagrams = on(socket, 'message', { signal });
    for (;;) {
      const [datagram] = (await datagrams.next()).value;
      const result = Dns.safeParse(datagram);
      if (result.ok && answers(query, result.value)) return result.value;
    }
  } finally {
    socket.close();
  }
}

export async function askOverTcp(query: Dns, { host, port, timeout = 3000 }: Server): Promise<Dns> {
  const socket = connect({ host, port, signal: AbortSignal.timeout(timeout) });
  socket.write(DnsOverTcp.encode({ payload: query }));
  // The stream finds each message, however the bytes are split; leaving the loop closes the socket.
  for await (const { payload } of DnsOverTcp.stream(socket)) {
    const response = Dns.parse(payload as Uint8Array);
    if (answers(query, response)) return response;
  }
  throw new Error('the server closed the connection without an answer');
}

/** Asks over UDP, and again over TCP if the answer did not fit. */
export async function ask(query: Dns, server: Server): Promise<Dns> {
  const response = await askOverUdp(query, server);
  return response.tc ? askOverTcp(query, server) : response;
}

function recordLine({ name, ttl, type, data }: DnsRecord): string {
  const text = data instanceof Struct || Array.isArray(data) ? JSON.stringify(data) : data;
  return [name, ttl, DnsType[type] ?? type, typeof text === 'string' ? text : toHex(text)].join('\t');
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { tcp: { type: 'boolean' }, port: { type: 'string', default: '53' } },
    allowPositionals: true,
  });
  const [host, name, type = 'A'] = positionals;
  if (name === undefined) throw new Error('usage: dns-client.ts [--tcp] [--port 53] SERVER NAME [TYPE]');
  const questions = [{ name, type: type.toUpperCase() as keyof typeof DnsType }];
  const query = Dns.create({ questions, additionals: [Edns.create()] });
  const response = await (values.tcp ? askOverTcp : ask)(query, { host, port: Number(values.port) });
  console.log(DnsRcode[response.extendedRcode] ?? response.extendedRcode);
  for (const record of response.answers) console.log(recordLine(record));
}

if (isMain(import.meta.url))
  main().catch((error: Error) => {
    console.error(error.name === 'AbortError' ? 'no answer in time' : error.message);
    process.exitCode = 1;
  });
