import { expect, test } from 'vitest';
import { folder, PING, run, succeed } from './command-runs.js';
import { write } from './commands.js';

write(
  folder,
  'sized.mjs',
  `import { Struct, array, u8, u32 } from 'wirestruct';
  export const Sized = Struct.define('Sized', { n: u32(), items: array(u8(), { count: (record) => record.n }) });`,
);

const tags = (count: number) =>
  JSON.stringify({ layers: [{ layer: 'Ethernet' }, ...Array(count).fill({ layer: 'Vlan' })] });

test.for([
  ['build', tags(20), 'layers'],
  ['build --as sized.mjs', '{"n":100}', 'items'],
  ['build --as Udp', '{"payload":"00000000"}', 'textSize'],
  ['build --as Udp', '{"payload":[0,0,0,0,0,0,0,0,0,0]}', 'textTokens'],
  ['dissect --hex -', PING, 'textSize'],
  ['dissect ping.pcap', '', 'recordSize'],
  ['dissect - --as sized.mjs', `\0\0\0\x20${'a'.repeat(32)}`, 'items'],
  ['repl', '"a long statement"', 'statementSize'],
])('%s names the limit and the option that raises it', ([line, input, name]) => {
  const args = [...line.split(' '), '--limit', 'depth=100', '--limit'];
  const { status, stderr } = run([...args, `${name}=10`], input);
  expect(status).toBe(1);
  expect(stderr).toMatch(new RegExp(`^wirestruct: .*limits.${name} \\(10\\).* \\(--limit ${name}=N\\)\n$`));
  succeed([...args, `${name}=Infinity`], input);
});

test('a deep frame is built, dissected and built again', () => {
  const raised = ['--limit', 'layers=400'];
  const hex = succeed(['build', '--hex', ...raised], tags(300)).stdout;
  expect(succeed(['dissect', '--hex', hex, '--tree']).stdout).toContain('(--limit layers=N)');
  for (const limit of [[], raised]) {
    const line = succeed(['dissect', '--hex', hex, '--json', ...limit]).stdout;
    expect(succeed(['build', '--hex', ...raised], line).stdout).toBe(hex);
  }
});

test('a wrong --limit is a mistake in the command line', () => {
  expect(run(['build', '--limit', 'layer=1'])).toMatchObject({ status: 2, stdout: '' });
});
