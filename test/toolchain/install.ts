// Runs once before these tests: packs a copy of the checkout that has never been built, and installs the tarball.
import { mkdtempSync, realpathSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { copyCheckout, npmInstall, ROOT, succeed, write } from './commands.js';

declare module 'vitest' {
  interface ProvidedContext {
    /** A folder outside the checkout, with `wirestruct.tgz` installed in it. */
    installation: string;
  }
}

export default function install(project: TestProject): () => void {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'wirestruct-')));
  const copy = copyCheckout(join(folder, 'checkout'));
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
  const tarball = succeed(copy, 'npm', 'pack', '--silent').trim().split('\n').at(-1) ?? '';
  renameSync(join(copy, tarball), join(folder, 'wirestruct.tgz'));
  rmSync(copy, { recursive: true });

  write(folder, 'package.json', {});
  npmInstall(folder, './wirestruct.tgz');
  for (const name of ['@types', 'tsx', 'vitest'])
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');

  project.provide('installation', folder);
  return () => rmSync(folder, { recursive: true });
}
