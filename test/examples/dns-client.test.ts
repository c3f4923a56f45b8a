import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, type TestContext, test } from 'vitest';
import { Dns, DnsRcode, DnsType, Edns } from 'wirestruct/net';
import { ask, askOverTcp, askOverUdp, type Server } from '../../examples/dns-client.js';
import { needTools, runTool } from '../support/tools.js';

const host = '127.0.0.1';
const LONG = ['a', 'b', 'c'].map((letter) => letter.repeat(250));

process.env.PATH += ':/usr/sbin';

async function freePort(): Promise<number> {
  const server = createServer().listen(0, host);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A server on loopback that knows only these records, and has nobody to ask for others. */
async function dnsmasq(context: TestContext): Promise<Server> {
  needTools(context, 'dnsmasq');
  const port = await freePort();
  const child = spawn('dnsmasq', [
    ...[
      '--no-daemon',
      '--conf-file=/dev/null',
      '--no-resolv',
      '--no-hosts',
      '--local=/test/',
      '--local-ttl=60',
    ],
    ...[`--port=${port}`, `--listen-address=${host}`, '--bind-interfaces'],
    '--host-record=host.test,192.0.2.7,2001:db8::7',
    '--cname=www.test,host.test',
    '--mx-host=test,host.test,10',
    '--srv-host=_sip._udp.test,host.test,5060,1,2',
    '--caa-record=test,0,issue,ca.test',
    `--txt-record=long.test,${LONG.join()}`,
  ]);
  onTestFinished(() => void child.kill());
  await new Promise<void>((resolve, reject) => {
    let log = '';
    child.stderr.on('data', (chunk) => {
      log += chunk;
      if (log.includes('started')) resolve();
    });
    child.on('close', () => reject(new Error(`dnsmasq stopped: ${log}`)));
  });
  return { host, port, timeout: 20_000 };
}

const query = (name: string, type: DnsType) => Dns.create({ questions: [{ name, type }] });

test.for([
  ['UDP', askOverUdp],
  ['TCP', askOverTcp],
] as const)('dnsmasq answers over %s', async ([, send], context) => {
  const server = await dnsmasq(context);
  const dataOf = async (name: string, type: DnsType) =>
    (await send(query(name, type), server)).toObject().answers.map(({ data }) => data);
  expect(await dataOf('host.test', DnsType.A)).toEqual(['192.0.2.7']);
  expect(await dataOf('host.test', DnsType.AAAA)).toEqual(['2001:db8::7']);
  expect(await dataOf('www.test', DnsType.A)).toEqual(['host.test', '192.0.2.7']);
  expect(await dataOf('7.2.0.192.in-addr.arpa', DnsType.PTR)).toEqual(['host.test']);
  expect(await dataOf('test', DnsType.MX)).toEqual([{ preference: 10, exchange: 'host.test' }]);
  expect(await dataOf('test', DnsType.CAA)).toEqual([{ flags: 0, tag: 'issue', value: 'ca.test' }]);
  expect(await dataOf('_sip._udp.test', DnsType.SRV)).toEqual([
    { priority: 1, weight: 2, port: 5060, target: 'host.test' },
  ]);
  expect((await send(query('nobody.test', DnsType.A), server)).rcode).toBe(DnsRcode.NXDOMAIN);
});

test('an answer too long for UDP comes over TCP, or with EDNS', async (context) => {
  const server = await dnsmasq(context);
  const long = query('long.test', DnsType.TXT);
  expect((await askOverUdp(long, server)).tc).toBe(true);
  expect((await ask(long, server)).answers[0].data).toEqual(LONG);
  const response = await askOverUdp(long.assign({ additionals: [Edns.create({ dnssecOk: true })] }), server);
  expect(response).toMatchObject({ tc: false, answers: [{ data: LONG }], edns: { dnssecOk: true } });
});

test('the example prints the answers', async (context) => {
  const { port } = await dnsmasq(context);
  const cwd = fileURLToPath(new URL('../..', import.meta.url));
  const args = ['--import', 'tsx', 'examples/dns-client.ts', '--port', String(port), host, 'www.test', 'a'];
  expect(String(runTool(process.execPath, args, { cwd }))).toBe(
    'NOERROR\nwww.test\t60\tCNAME\thost.test\nhost.test\t60\tA\t192.0.2.7\n',
  );
});

test('datagrams that do not answer the query are passed over', async () => {
  const socket = createSocket('udp4').bind(0, host);
  onTestFinished(() => void socket.close());
  await once(socket, 'listening');
  socket.on('message', (bytes, { port }) => {
    const reply = Dns.parse(bytes).reply();
    const replies = [
      Uint8Array.of(1, 2, 3),
      reply
        .clone()
        .assign({ id: reply.id ^ 1 })
        .toBytes(),
      reply
        .clone()
        .assign({ questions: [{ name: 'other.test' }] })
        .toBytes(),
      reply.assign({ rcode: 'REFUSED' }).toBytes(),
    ];
    for (const datagram of replies) socket.send(datagram, port, host);
  });
  const response = await askOverUdp(query('host.test', DnsType.A), { host, port: socket.address().port });
  expect(response.rcode).toBe(DnsRcode.REFUSED);
});
