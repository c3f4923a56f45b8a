// Throwaway projects outside the checkout, which see the library only as it is installed.
import { cpSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { ROOT, write } from './commands.js';

/** Has the tarball and `node_modules`. It is removed, with the projects in it, after all tests. */
export const INSTALLATION = inject('installation');

/** A new project with a copy of the fixtures. */
export function newProject(type: 'module' | 'commonjs' = 'module'): string {
  const folder = mkdtempSync(join(INSTALLATION, 'project-'));
  write(folder, 'package.json', { type });
  cpSync(join(ROOT, 'test/toolchain/fixtures'), folder, { recursive: true });
  return folder;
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
