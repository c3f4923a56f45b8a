import type { Layout } from '../struct/layout.js';
import type { Values } from '../struct/notes.js';
import type { Pass } from '../walk/write-root.js';
export function compiledReader(
  _l: Layout,
  _little: boolean,
): { end: number; read(...a: unknown[]): Values | undefined } | undefined {
  return undefined;
}
export function compiledWriter(_l: Layout): Pass | undefined {
  return undefined;
}
