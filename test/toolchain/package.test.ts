// The ways to install the library, each from a copy of the checkout that has never been built.
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { configure, ROOT, succeed, temporaryFolder, tool, write } from './project.js';

const folder = temporaryFolder();
const entryPoints = Object.keys(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `wirestruct${path.slice(1)}`);

const PROGRAM = `
${entryPoints.map((name, index) => `export * as entry${index} from '${name}';`).join('\n')}
import { Struct, string, u8 } from 'wirestruct';

class Greeting extends Struct {
  @u8() readonly length!: number;
  @string({ length: 'length' }) text!: string;
}
console.log(Greeting.create({ text: 'hi' }).toHex());
`;

function copyCheckout(name: string): string {
  const copy = join(folder, name);
  const filter = (path: string) => !['node_modules', 'dist', '.git'].includes(relative(ROOT, path));
  cpSync(ROOT, copy, { recursive: true, filter });
  return copy;
}

function installAndRun(name: string, source: string): string {
  const project = join(folder, name);
  write(project, 'package.json', { type: 'module' });
  write(project, 'main.ts', PROGRAM);
  configure(project, ['main.ts'], { types: [], skipLibCheck: false });
  succeed(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
  succeed(project, tool('tsc'));
  return succeed(project, process.execPath, 'out/main.js');
}

test('npm pack builds a tarball that installs and runs', () => {
  const copy = copyCheckout('packed');
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
  const tarball = join(copy, succeed(copy, 'npm', 'pack', '--silent').trim().split('\n').at(-1) ?? '');
  const files = succeed(copy, 'tar', '-tzf', tarball).split('\n');
  expect(files).toEqual(expect.arrayContaining(['package/README.md', 'package/dist/index.d.ts']));
  expect(files.filter((path) => /^package\/(src|test)\//.test(path))).toEqual([]);
  expect(installAndRun('from-tarball', tarball)).toBe('026869\n');
});

test('a git URL installs and runs', { timeout: 600_000 }, () => {
  const copy = copyCheckout('repository');
  const identity = [
    '-c',
    'user.name=Test',
    '-c',
    'user.email=test@example.org',
    '-c',
    'commit.gpgsign=false',
  ];
  succeed(copy, 'git', 'init', '--quiet');
  succeed(copy, 'git', 'add', '.');
  succeed(copy, 'git', ...identity, 'commit', '--quiet', '--message', 'Everything');
  expect(installAndRun('from-git', `git+${pathToFileURL(copy)}`)).toBe('026869\n');
});
