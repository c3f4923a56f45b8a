// Throwaway projects outside the checkout, and the tools that a user would run in them.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

/** The root of the checkout. */
export const ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** The path of one of the checkout's tools, such as `tsc`. */
export const tool = (name: string): string => join(ROOT, 'node_modules/.bin', name);

/** Runs a command to its end. */
export function run(cwd: string, command: string, ...args: string[]) {
  // What `npm test` sets would point a nested npm back at the checkout.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|INIT_CWD)/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), NO_COLOR: '1' };
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  if (error) throw error;
  return { status, stdout, stderr };
}

/** What a command prints. If it fails, that becomes the error. */
export function succeed(cwd: string, command: string, ...args: string[]): string {
  const { status, stdout, stderr } = run(cwd, command, ...args);
  if (status !== 0)
    throw new Error(`${command} ${args.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** A folder that is removed after the calling file's tests. */
export function temporaryFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'wirestruct-')));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Writes text, or anything else as JSON. */
export function write(folder: string, name: string, content: unknown): void {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
}

/** Makes a folder a project that has the fixtures, and the built library as a dependency. */
export function setUpProject(folder: string): void {
  const library = join(folder, 'node_modules/wirestruct');
  write(folder, 'package.json', { type: 'module' });
  succeed(ROOT, tool('tsc'), '-p', 'src', '--noCheck', '--outDir', join(library, 'dist'));
  cpSync(join(ROOT, 'package.json'), join(library, 'package.json'));
  for (const name of ['reflect-metadata', '@types'])
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  cpSync(join(ROOT, 'test/toolchain/fixtures'), folder, { recursive: true });
}

/** Writes a strict tsconfig.json. */
export function configure(folder: string, include: string[], options: object): void {
  const compilerOptions = {
    target: 'es2022',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    rootDir: '.',
    outDir: 'out',
    ...options,
  };
  write(folder, 'tsconfig.json', { compilerOptions, include });
}

/** The two kinds of decorators, with the options that select them. */
export const DIALECTS = [
  { dialect: 'standard', options: {} },
  { dialect: 'experimental', options: { experimentalDecorators: true } },
];
