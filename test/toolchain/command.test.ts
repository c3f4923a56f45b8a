import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { needTools } from '../support/tools.js';
import {
  COMMAND,
  capture,
  folder,
  NOTE_JSON,
  onTerminal,
  PING,
  run,
  start,
  succeed,
} from './command-runs.js';
import { ROOT } from './commands.js';

test('--help and --version', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(succeed(['--version']).stdout).toBe(`${version}\n`);
  expect(succeed(['dissect', '--help']).stdout).toContain('wirestruct dissect FILE');
  expect(run([])).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Usage:') });
});

test.for([
  ['disect x', '', 2, 'did you mean "dissect"?'],
  ['dissect', '', 2, 'dissect needs one input'],
  ['dissect ping.pcap --jsno', '', 2, 'did you mean "--json"?'],
  ['dissect ping.pcap --as', '', 2, '--as needs a value'],
  ['dissect ping.pcap --as Ipv44', '', 2, 'did you mean "Ipv4"?'],
  ['dissect ping.pcap --as note.ts:Nope', '', 2, 'exports no Struct class "Nope"'],
  ['dissect --hex 00 --hex 01', '', 2, '--hex is given twice'],
  ['diagram Udp --bits 12', '', 2, '--bits is one of 8, 16, 32, 64'],
  ['dissect missing.pcap', '', 1, 'missing.pcap: no such file or directory'],
  ['dissect .', '', 1, '.: is a directory'],
  ['dissect note.ts', '', 1, 'note.ts: this is not a pcap or pcapng capture'],
  ['dissect -', gzipSync(capture(1)).subarray(0, 30), 1, 'gzip data is damaged'],
  ['dissect --hex 450', '', 1, 'odd number of hex digits'],
  ['dissect --hex 4500 --as Ipv4', '', 1, 'Ipv4.length at offset 2'],
  ['dissect --hex 02686900 --as note.ts', '', 1, 'Note.sum at offset 3'],
  ['diagram missing.ts:A', '', 1, 'missing.ts: no such file or directory'],
  ['build --as Udp', '\n{"srcPort": 70000}', 1, 'standard input: line 2: Udp.srcPort'],
  ['dissect - --as Udp', '', 1, 'standard input: it is empty'],
  ['build --as Udp', '', 1, 'there is no JSON object in it'],
  ['repl', 'function f() {', 1, 'ends in the middle of a statement'],
  ['repl', Buffer.from('"é"', 'latin1'), 1, 'not valid UTF-8'],
  ['build', '{"srcPort": 1}', 1, 'give --as CLASS'],
] as const)('%s fails with one line', ([line, input, status, message]) => {
  const result = run(line.split(' '), input);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(/^wirestruct: .*\n$/) });
  expect(result.stderr).toContain(message);
});

describe('dissect', () => {
  const SUMMARY = /^1 +1970-01-01T00:00:01.000002Z +28 {2}Ipv4 192.0.2.1 > 192.0.2.2 \/ Icmp .*\n2 .*\n$/;

  test('reads a file, standard input, gzip and hex alike', () => {
    expect(succeed(['dissect', 'ping.pcap']).stdout).toMatch(SUMMARY);
    expect(succeed(['dissect', '-'], gzipSync(capture(2))).stdout).toMatch(SUMMARY);
    expect(
      succeed(['dissect', '--hex', '-'], Buffer.from(`\ufeff${capture(2).toString('hex')}\r\n`, 'utf16le'))
        .stdout,
    ).toMatch(SUMMARY);
  });

  test('--tree, --hexdump and --count', () => {
    const { stdout } = succeed(['dissect', 'ping.pcap', '--tree', '--hexdump', '--count', '1']);
    expect(stdout.match(/ttl +64 \(0x40\)|40 .* ttl = 64/g)).toHaveLength(2);
  });

  test('a pasted packet needs no class, and a protocol shows its payload as layers', () => {
    expect(succeed(['dissect', '--hex', PING]).stdout).toMatch(/^Ipv4 .* \/ Icmp /);
    expect(succeed(['dissect', '--hex', PING, '--as', 'ipv4']).stdout).toMatch(
      /^Ipv4 \(28 bytes\)[\s\S]* seq +2 /,
    );
  });

  test('a cut file gives its whole frames, and then fails', () => {
    const result = run(['dissect', '-'], capture(3).subarray(0, -1));
    expect(result).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(SUMMARY),
      stderr: expect.stringContaining('cut short'),
    });
  });

  test('shows a frame before the input ends', async () => {
    const { child, shows, exit } = start(COMMAND, ['dissect', '-', '--json']);
    child.stdin.write(capture(1));
    await shows('"frame":1');
    child.stdin.end();
    expect(await exit).toEqual([0, null]);
  });

  test('a closed pipe ends it quietly, though the input is still open', async () => {
    const { child, seen, exit } = start(COMMAND, ['dissect', '-']);
    child.stdin.write(capture(20_000));
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect([await exit, seen.stderr]).toEqual([[0, null], '']);
  });

  test('output larger than the heap goes through a slow reader', () => {
    const line = `"${process.execPath}" --max-old-space-size=24 "${COMMAND}" dissect - | (sleep 1; wc -l)`;
    expect(succeed(['-c', line], capture(300_000), folder, 'sh').stdout.trim()).toBe('300000');
  });

  test('a full disk is an error', (context) => {
    context.skip(!existsSync('/dev/full'), 'there is no /dev/full');
    const { status, stderr } = run(['-c', `"${COMMAND}" dissect ping.pcap > /dev/full`], '', folder, 'sh');
    expect([status, stderr]).toEqual([1, 'wirestruct: standard output: no space left on device\n']);
  });
});

describe('build', () => {
  test('gives a capture back, and tshark finds the checksums of an edit right', (context) => {
    const json = succeed(['dissect', 'ping.pcap', '--json']).stdout;
    expect(succeed(['build'], json).bytes).toEqual(capture(2));
    needTools(context, 'tshark');
    const edited = succeed(['build'], json.replace('"payload":""', '"payload":"616263"')).bytes;
    const fields = ['frame.len', 'ip.len', 'ip.checksum.status', 'icmp.checksum.status'].flatMap((name) => [
      '-e',
      name,
    ]);
    writeFileSync(join(folder, 'edited.pcap'), edited);
    const { stdout } = run(
      ['-r', 'edited.pcap', '-o', 'ip.check_checksum:TRUE', '-T', 'fields', ...fields],
      '',
      folder,
      'tshark',
    );
    expect(stdout).toBe('31\t31\t1\t1\n28\t28\t1\t1\n');
  });

  test('gives records back, wrong checksums included', () => {
    const json = succeed([
      'dissect',
      '--hex',
      '026869d3 02686900',
      '--as',
      'note.ts',
      '--json',
      '--no-verify',
    ]).stdout;
    expect(json).toBe(`${NOTE_JSON}{"length":2,"text":"hi","sum":0,"$bytes":"02686900"}\n`);
    expect(succeed(['build', '--as', 'note.ts'], json).bytes.toString('hex')).toBe('026869d302686900');
    expect(succeed(['build', '--as', 'note.ts', '--hex'], json.replaceAll('hi', 'a')).stdout).toBe(
      '016162\n016162\n',
    );
  });

  test('reads a file as PowerShell saves it, and forges on request', () => {
    writeFileSync(
      join(folder, 'udp.json'),
      Buffer.from('\ufeff{\r\n"srcPort": 1, "dstPort": 2, "length": 99\r\n}\r\n', 'utf16le'),
    );
    expect(succeed(['build', 'udp.json', '--as', 'Udp', '--hex']).stdout).toMatch(/^000100020008/);
    expect(succeed(['build', 'udp.json', '--as', 'Udp', '--hex', '--no-recompute']).stdout).toMatch(
      /^000100020063/,
    );
  });
});

test('diagram', () => {
  expect(succeed(['diagram', 'Udp']).stdout).toMatch(/^Udp\n[\s\S]*\| +srcPort +\| +dstPort +\|/);
  expect(succeed(['diagram', './note.ts:Note', '--bits', '16']).stdout).toMatch(/^Note\n.* 15\n/);
});

describe('on a terminal', () => {
  test.for([
    ['', true],
    ['1', false],
  ] as const)('with NO_COLOR=%s there is colour: %s', async ([NO_COLOR, isColoured], context) => {
    needTools(context, 'script');
    const { seen, exit } = onTerminal('wirestruct dissect ping.pcap --tree', { NO_COLOR });
    await exit;
    expect([seen.stdout.includes('ttl'), seen.stdout.includes('\x1b[')]).toEqual([true, isColoured]);
  });

  test('a long job shows its progress, and wipes it at the end', async (context) => {
    needTools(context, 'script');
    const { seen, exit } = onTerminal(
      '(head -c 68 ping.pcap; sleep 4; tail -c 44 ping.pcap) | wirestruct dissect - > /dev/null',
    );
    await exit;
    expect(seen.stdout).toContain('\r2 frames, 0.0 MB');
    expect(seen.stdout.endsWith('\r\x1b[K')).toBe(true);
  });
});
