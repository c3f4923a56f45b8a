// Dissects large captures beside tshark: to a few fields, and to JSON.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { appendFileSync, closeSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Dns, type Frame, LinkType, writeCapture } from 'wirestruct/net';
import { sharedFrames } from './frames.js';
import { ROOT, SCRATCH, timed } from './process.js';
import { duration, printTable, times } from './timing.js';

const PCAP_HEADER_SIZE = 24;
const FILE = `${SCRATCH}/large.pcap`;
const FILE_NG = `${SCRATCH}/large.pcapng`;
const OUTPUT = `${SCRATCH}/ours.txt`;
const OUTPUT_AT_ONCE = `${SCRATCH}/at-once.txt`;
const OUTPUT_NG = `${SCRATCH}/from-pcapng.txt`;
const THEIR_OUTPUT = `${SCRATCH}/theirs.txt`;
const TURNS = 5;

const FIELDS = ['frame.number', 'ip.src', 'ipv6.src', 'udp.dstport', 'dns.qry.name'];
// What tshark does across frames is switched off, as wirestruct does none of it.
const STATEFUL = [
  'ip.defragment',
  'ipv6.defragment',
  'tcp.desegment_tcp_streams',
  'tcp.analyze_sequence_numbers',
];
const TSHARK = ['-n', '-r', FILE, ...STATEFUL.flatMap((option) => ['-o', `${option}:FALSE`])];
const AS_FIELDS = ['-T', 'fields', '-E', 'occurrence=f', ...FIELDS.flatMap((field) => ['-e', field])];

/** Repeats these Ethernet frames of the shared captures, and gives the number of frames. */
function makeCapture(size: number, wants: (frame: Frame) => boolean): number {
  const frames = sharedFrames().filter((frame) => frame.linkType === LinkType.Ethernet && wants(frame));
  const once = writeCapture(frames, { format: 'pcap' });
  const rounds = Math.ceil(size / once.length);
  writeFileSync(FILE, once);
  for (let round = 1; round < rounds; round++) appendFileSync(FILE, once.subarray(PCAP_HEADER_SIZE));
  return frames.length * rounds;
}

function run(output: string, command: string, ...args: string[]) {
  const descriptor = openSync(output, 'w');
  let stderr = '';
  const time = timed(() => {
    const result = spawnSync(command, args, {
      cwd: ROOT,
      stdio: ['ignore', descriptor, 'pipe'],
      encoding: 'utf8',
    });
    assert.equal(result.status, 0, `${command} failed: ${result.error ?? result.stderr}`);
    stderr = result.stderr;
  });
  closeSync(descriptor);
  return { time, memory: `${Math.round(Number(stderr) / 1e6)} MB` };
}

type Job = () => ReturnType<typeof run>;

/** The median run of tshark and of each job of ours. A shared machine's speed drifts, so ours run on both sides of each of tshark's. */
function medians(theirs: Job, ...ours: Job[]) {
  const runs = new Map([theirs, ...ours].map((job) => [job, [] as ReturnType<Job>[]]));
  for (let turn = 0; turn < TURNS; turn++)
    for (const job of [...ours, theirs, ...ours]) runs.get(job)?.push(job());
  return Array.from(runs.values(), (all) => all.sort((a, b) => a.time - b.time)[all.length >> 1]);
}

function toFields(): void {
  const count = makeCapture(200e6, () => true);
  run('/dev/null', 'editcap', '-F', 'pcapng', FILE, FILE_NG);
  const dissect = (output: string, ...args: string[]) =>
    run(output, process.execPath, 'test/bench/dissect.mjs', ...args);
  const linesOf = (file: string) => readFileSync(file, 'utf8').trimEnd().split('\n');
  const [theirs, atOnce, fromNg, ours] = medians(
    () => run(THEIR_OUTPUT, 'tshark', ...TSHARK, ...AS_FIELDS),
    () => dissect(OUTPUT_AT_ONCE, FILE),
    () => dissect(OUTPUT_NG, FILE_NG, '1'),
    () => dissect(OUTPUT, FILE, '1'),
  );
  const [ourLines, theirLines] = [OUTPUT, THEIR_OUTPUT].map(linesOf);
  const tenfold = dissect('/dev/null', FILE, '10');

  for (const other of [OUTPUT_AT_ONCE, OUTPUT_NG])
    assert.ok(readFileSync(other).equals(readFileSync(OUTPUT)), `${other} has other lines`);
  assert.deepEqual([ourLines.length, theirLines.length], [count, count]);
  const differing = ourLines.filter((line, index) => line.trimEnd() !== theirLines[index].trimEnd());
  // tshark also reads the start of a DNS message that is cut short.
  assert.ok(differing.length < count / 500, `${differing.length} lines differ, such as: ${differing[0]}`);
  printTable(`Capture: ${count} frames, of which ${count - differing.length} print the same line`, [
    ['', 'Time', 'Peak memory', 'As fast as tshark'],
    ['tshark, 200 MB', duration(theirs.time), '', ''],
    ['parseCapture, 200 MB', duration(atOnce.time), atOnce.memory, times(theirs.time / atOnce.time)],
    ['readCapture, 200 MB', duration(ours.time), ours.memory, times(theirs.time / ours.time)],
    ['readCapture, as pcapng', duration(fromNg.time), fromNg.memory, ''],
    ['readCapture, 2 GB', duration(tenfold.time), tenfold.memory, ''],
  ]);
}

function toJSON(): void {
  const count = makeCapture(20e6, ({ packet }) => packet.get(Dns) !== undefined);
  const linesIn = (file: string) => Number.parseInt(String(spawnSync('wc', ['-l', file]).stdout), 10);
  const [theirs, ours] = medians(
    () => run(THEIR_OUTPUT, 'tshark', ...TSHARK, '-T', 'ek'),
    () => run(OUTPUT, process.execPath, 'dist/cli/main.js', 'dissect', FILE, '--json'),
  );
  // tshark puts an index line before each frame's.
  assert.deepEqual([OUTPUT, THEIR_OUTPUT].map(linesIn), [count, 2 * count]);
  printTable(`JSON of ${count} DNS frames`, [
    ['', 'Time', 'As fast as tshark'],
    ['tshark -T ek', duration(theirs.time), ''],
    ['dissect --json', duration(ours.time), times(theirs.time / ours.time)],
  ]);
}

export function capture(): void {
  toFields();
  toJSON();
  for (const file of [FILE, FILE_NG, OUTPUT, OUTPUT_AT_ONCE, OUTPUT_NG, THEIR_OUTPUT]) rmSync(file);
}
