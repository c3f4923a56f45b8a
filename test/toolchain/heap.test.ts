// Small or endless input that asks for much, with the default limits and a heap of 512 MiB.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pipeline, Readable } from 'node:stream';
import { describe, type TestContext, test } from 'vitest';
import { COMMAND, folder } from './command-runs.js';
import { write } from './commands.js';

write(
  folder,
  'greedy.mjs',
  `import { deflateSync, inflateSync } from 'node:zlib';
  import { Struct, array, bytes, transform, u8, u32 } from 'wirestruct';
  export const One = Struct.define('One', { a: u8() });
  const Tlv = Struct.define('Tlv', { type: u8(), size: u8(), data: bytes({ length: 'size' }) });
  const zlib = { decode: inflateSync, encode: deflateSync, toEnd: true };
  export const Packed = Struct.define('Packed', { items: transform(array(One, { toEnd: true }), zlib) });
  export const Tlvs = Struct.define('Tlvs', { items: array(Tlv, { until: (item) => item.type === 0 }) });
  export const Numbers = Struct.define('Numbers', { items: array(u8(), { until: (item) => item === 0 }) });
  export const Sized = Struct.define('Sized', { n: u32(), items: array(u8(), { count: (record) => record.n }) });`,
);

const PRELUDE = `
  import { deflateSync } from 'node:zlib';
  import { Packet } from 'wirestruct/net';
  import { Numbers, One, Packed, Sized, Tlvs } from './greedy.mjs';
  function* twos() { for (;;) yield new Uint8Array(65536).fill(2); }`;

function* endless(start: string, piece: string): Generator<string> {
  yield start;
  for (const block = piece.repeat(2 ** 14); ; ) yield block;
}

async function inSmallHeap({ onTestFinished }: TestContext, args: string[], input: Iterable<string> = []) {
  const child = spawn(process.execPath, ['--max-old-space-size=512', ...args], { cwd: folder });
  onTestFinished(() => void child.kill());
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (chunk) => (seen[name] += chunk));
  // The child leaves without reading to the end.
  pipeline(Readable.from(input), child.stdin, () => {});
  const [status] = await once(child, 'close');
  return { status, ...seen };
}

const program = (code: string) => ['--input-type=module', '--eval', `${PRELUDE}\n${code}`];

describe.concurrent('the library', () => {
  test.for([
    ['deflated records', 'Packed.parse(deflateSync(new Uint8Array(20e6)))', 'ParseError', 'expansion'],
    ['endless TLVs', 'for await (const _ of Tlvs.stream(twos()));', 'ParseError', 'items'],
    ['endless numbers', 'for await (const _ of Numbers.stream(twos()));', 'ParseError', 'items'],
    ['a count in JSON', `Sized.fromJSON('{"n":4294967280}')`, 'WriteError', 'items'],
    [
      '2,000 layers',
      "Packet.fromJSON({ layers: Array(2000).fill({ layer: 'Vlan' }) })",
      'WriteError',
      'layers',
    ],
  ])('refuses %s', async ([, code, error, limit], context) => {
    const caught = `try { ${code} } catch (error) { console.log(String(error)); }`;
    const { status, stdout, stderr } = await inSmallHeap(context, program(caught));
    context.expect([stderr, status]).toEqual(['', 0]);
    context.expect(stdout).toMatch(new RegExp(`^${error}: .*limits\\.${limit} \\(`));
  });

  test('does not copy a large context for each record', async (context) => {
    const code = `
      const context = new Map(Array.from({ length: 10_000 }, (_, index) => [index, index]));
      const { records } = One.parseAll(new Uint8Array(4096), { context });
      console.log(JSON.stringify([records.length, process.memoryUsage().heapUsed]));`;
    const { status, stdout, stderr } = await inSmallHeap(context, program(code));
    context.expect([stderr, status]).toEqual(['', 0]);
    const [count, heapUsed] = JSON.parse(stdout);
    context.expect(count).toBe(4096);
    context.expect(heapUsed).toBeLessThan(2 ** 26);
  });
});

describe.concurrent('the command', () => {
  const tags = JSON.stringify({ layers: Array(2000).fill({ layer: 'Vlan' }) });

  test.for([
    ['a count in JSON', 'build --as greedy.mjs:Sized', ['{"n":4294967280}'], 'items'],
    ['2,000 layers', 'build', [tags], 'layers'],
    ['an endless JSON string', 'build --as Udp', endless('{"payload":"', '0000'), 'textSize'],
    ['an endless JSON array', 'build --as Udp', endless('{"payload":[', '{},'), 'textTokens'],
    ['endless hex', 'dissect --hex -', endless('', '0000'), 'textSize'],
    ['endless lines of hex', 'dissect --hex -', endless('', '00\n'), 'textTokens'],
    ['an endless line of code', 'repl', endless('"', 'aaaa'), 'statementSize'],
  ] as const)('refuses %s', async ([, line, input, limit], context) => {
    const { status, stdout, stderr } = await inSmallHeap(context, [COMMAND, ...line.split(' ')], input);
    context.expect(stderr).toMatch(new RegExp(`^wirestruct: .*limits\\.${limit} .*--limit ${limit}=N\\)\n$`));
    context.expect([stdout, status]).toEqual(['', 1]);
  });
});
