import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CAPTURES = fileURLToPath(new URL('../../../shared/captures/', import.meta.url));

/** Inside the package, so that `wirestruct` means its build; ignored by git. */
export const SCRATCH = `${ROOT}.bench`;
mkdirSync(SCRATCH, { recursive: true });

// With extra certificates Node reads them all at start-up, which would flatter every comparison with that.
delete process.env.NODE_EXTRA_CA_CERTS;

/** Runs Node in a process of its own, and gives what it printed. */
export const node = (...args: string[]) =>
  execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

/** Nanoseconds of wall time. */
export function timed(step: () => unknown): number {
  const start = process.hrtime.bigint();
  step();
  return Number(process.hrtime.bigint() - start);
}
