// The command, as `npm install` leaves it.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fromHex } from 'wirestruct';
import { needTools, scratchFolder } from '../support/tools.js';
import { ROOT, tool, write } from './commands.js';
import { DIALECTS, INSTALLATION } from './project.js';

const COMMAND = join(INSTALLATION, 'node_modules/.bin/wirestruct');
const PING = '4500001c000100004001f6dcc0000201c00002020800f7fc00010002';
const HEADER = fromHex('a1b2c3d4 0002 0004 00000000 00000000 0000ffff 00000065');
const RECORD = fromHex(`00000001 00000002 0000001c 0000001c ${PING}`);
const capture = (frames: number) => Buffer.concat([HEADER, ...Array(frames).fill(RECORD)]);

const MODULE = `
import { Struct, string, sum8, u8 } from 'wirestruct';
export class Note extends Struct {
  @u8() readonly length!: number;
  @string({ length: 'length' }) text!: string;
  @u8({ checksum: { algorithm: sum8 } }) readonly sum!: number;
}`;
const PLAIN_SHAPE = "Struct.define('Note', { length: u8(), text: string({ length: 'length' }), sum: u8() })";
const NOTE_JSON = '{"length":2,"text":"hi","sum":211}\n';

const folder = mkdtempSync(join(INSTALLATION, 'command-'));
write(folder, 'note.ts', MODULE);
writeFileSync(join(folder, 'ping.pcap'), capture(2));

function run(args: string[], input: string | Uint8Array = '', cwd = folder, command = COMMAND) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, input, maxBuffer: 2 ** 28 });
  return { status, bytes: stdout, stdout: String(stdout), stderr: String(stderr) };
}

function succeed(...call: Parameters<typeof run>) {
  const result = run(...call);
  expect([result.stderr, result.status]).toEqual(['', 0]);
  return result;
}

function start(command: string, args: string[], env = {}) {
  const child = spawn(command, args, { cwd: folder, env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill());
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (chunk) => (seen[name] += chunk));
  child.stdin.on('error', () => {});
  const shows = (text: string) => expect.poll(() => seen.stdout, { timeout: 60_000 }).toContain(text);
  return { child, seen, shows, exit: once(child, 'close') };
}

/** Runs a shell line on a terminal of its own. */
const onTerminal = (line: string, env = {}) =>
  start('script', ['-qec', line.replaceAll('wirestruct', COMMAND), '/dev/null'], {
    TERM: 'xterm',
    NO_COLOR: '',
    HOME: folder,
    ...env,
  });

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

describe("a user's module", () => {
  const dissectWith = (file: string, cwd: string, command?: string) =>
    run(['dissect', '--hex', '026869d3', '--json', '--as', `${file}:Note`], '', cwd, command);

  /** The module tells which dialect it was compiled in, by what a decorator is given. */
  const PROBE = `${MODULE}
    const probe = (...args: unknown[]) => void console.log(typeof args[1] === 'string' ? 'experimental' : 'standard');
    export class Probe { @probe field = 0; }`;
  const SETTINGS = [...DIALECTS, { dialect: 'standard', options: undefined }];

  describe.each(['module', 'commonjs'])('in a %s project with a library of its own', (type) => {
    test.for(SETTINGS)('loads with $dialect decorators and the options $options', ({ dialect, options }) => {
      const project = scratchFolder();
      write(project, 'package.json', { type });
      write(project, 'node_modules/wirestruct/index.js', 'throw new Error("the other copy")');
      write(project, 'src/note.ts', PROBE);
      if (options) write(project, 'tsconfig.json', { compilerOptions: options });
      expect(dissectWith(join(project, 'src/note.ts'), folder)).toMatchObject({
        stderr: '',
        stdout: `${dialect}\n${NOTE_JSON}`,
      });
    });
  });

  test('that binds a protocol takes part in dissect and build', () => {
    const binding = "import { bind, Udp } from 'wirestruct/net'; bind(Udp, Note, { dstPort: 9000 });";
    write(folder, 'bound.ts', MODULE + binding);
    const layers = [{ layer: 'Ipv4' }, { layer: 'Udp' }, { layer: 'Note', text: 'hi' }];
    const hex = succeed(['build', '--import', 'bound.ts', '--hex'], JSON.stringify({ layers })).stdout;
    expect(succeed(['dissect', '--import', 'bound.ts', '--hex', hex]).stdout).toMatch(/> 9000 \/ Note\n$/);
  });

  test('without tsx, JavaScript loads and TypeScript gets a message', () => {
    const project = scratchFolder();
    for (const name of ['wirestruct', 'reflect-metadata'])
      cpSync(join(INSTALLATION, 'node_modules', name), join(project, 'node_modules', name), {
        recursive: true,
      });
    const command = join(project, 'node_modules/wirestruct/dist/cli/main.js');
    write(
      project,
      'note.mjs',
      `import { Struct, string, u8 } from 'wirestruct'; export const Note = ${PLAIN_SHAPE};`,
    );
    write(
      project,
      'note.cjs',
      `const { Struct, string, u8 } = require('wirestruct'); module.exports = { Note: ${PLAIN_SHAPE} };`,
    );
    write(project, 'note.ts', MODULE);
    for (const file of ['note.mjs', 'note.cjs'])
      expect(dissectWith(file, project, command).stdout).toBe(NOTE_JSON);
    expect(dissectWith('note.ts', project, command)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^wirestruct: note.ts: .*npm install --save-dev tsx"\n$/),
    });
  });

  test.for([
    ['export class {', /broken\d.ts:1:13/],
    [MODULE.replace("length: 'length'", "length: 'lenght'"), /Note.text: .*lenght/],
  ] as const)('that is broken gets one line', ([source, message]) => {
    const file = `broken${source.length % 10}.ts`;
    write(folder, file, source);
    expect(dissectWith(file, folder)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^wirestruct: .*\n$/),
    });
    expect(dissectWith(file, folder).stderr).toMatch(message);
  });
});

describe('repl', () => {
  test('takes piped lines in order, and goes on after an error', () => {
    const lines = [
      'const bytes = await new Promise((done) => setTimeout(done, 50, Note.encode({',
      "  text: 'hi' })))",
      'bytes',
      'Note.parse(bytes.subarray(0, 2))',
      'Packet.of(Udp.create(), Note.parse(bytes)).get(Note) instanceof Struct',
      'Note.parse(bytes).hexdump({ names: false })',
    ];
    expect(succeed(['repl', 'note.ts'], lines.join('\r\n')).stdout).toMatch(
      /^Uint8Array\(4\) <02 68 69 d3>\nUncaught:?\sParseError: Note.text at offset 1.*\n0000 .*\n +\^\^ text\ntrue\nNote \(4 bytes\)\n0000 {2}02 68 69 d3 .*\n$/,
    );
  });

  test('draws a class, and explains mistakes without a stack', () => {
    const { stdout } = succeed(['repl'], "Udp\nUdp.parse('00')\nclass A { @u8() a }\n'a\\n\\x1b[2J'\n");
    expect(stdout).toMatch(/\| +srcPort +\|[\s\S]*use fromHex[\s\S]*Struct.define[\s\S]*'a\\n\\x1B\[2J'/);
    expect(stdout).not.toMatch(/^ +at /m);
  });

  test('waits for what the lines have started, and ends when its reader leaves', () => {
    expect(succeed(['repl'], 'void setTimeout(console.log, 100, "late")').stdout).toBe('late\n');
    expect(succeed(['-c', `yes 1 | "${COMMAND}" repl | head -1`], '', folder, 'sh').stdout).toBe('1\n');
  });

  test('on a terminal it completes names and keeps a history', async (context) => {
    needTools(context, 'script');
    const { child, shows, exit } = onTerminal('wirestruct repl note.ts');
    await shows('wirestruct> ');
    child.stdin.write('Note.enc\t');
    await shows('ode');
    child.stdin.write("({ text: 'hi' })\r");
    await shows('<02 68 69 d3>');
    child.stdin.write('\x04');
    expect(await exit).toEqual([0, null]);
    expect(readFileSync(join(folder, '.wirestruct_history'), 'utf8')).toBe("Note.encode({ text: 'hi' })");
  });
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

describe('the examples', () => {
  test.for([
    ['gzip', '"hello.txt"'],
    ['png', '"Two pixels"'],
    ['wav', 'Pcm'],
    ['zip', '"raw.bin"'],
    ['elf', '".shstrtab"'],
    ['serial', 'received: hello, boot loader'],
  ])('%s runs', ([name, text]) => {
    expect(succeed([`examples/${name}.ts`], '', ROOT, tool('tsx')).stdout).toContain(text);
  });

  test('an edit through JSON keeps what lies between the fields', (context) => {
    needTools(context, 'objcopy');
    succeed(['-I', 'binary', '-O', 'elf64-little', 'note.ts', 'note.o'], '', folder, 'objcopy');
    const as = ['--as', `${join(ROOT, 'examples/elf.ts')}:Elf`];
    const json = succeed(['dissect', 'note.o', '--json', ...as]).stdout;
    const expected = readFileSync(join(folder, 'note.o')).fill(9, 8, 9);
    expect(succeed(['build', ...as], json.replace('"abiVersion":0', '"abiVersion":9')).bytes).toEqual(
      expected,
    );
  });
});
