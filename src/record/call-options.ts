// Refuses a misspelt option of a call, which would otherwise be ignored.
import { quote } from '../io/printable.js';
import { describe, suggest } from '../struct/fault.js';

/** One list serves every call that reads or writes, so that one object of options can too. */
const KNOWN = ['endian', 'context', 'limits', 'verify', 'offset', 'exact', 'copy', 'clip', 'recompute'];

export function checkCallOptions(options: unknown): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || options === null) {
    const hint = typeof options === 'number' ? `; for an offset write { offset: ${options} }` : '';
    throw new TypeError(`Expected an object of options, got ${describe(options)}${hint}`);
  }
  for (const name in options)
    if (!KNOWN.includes(name))
      throw new TypeError(`There is no option ${quote(name)}; ${suggest(name, KNOWN)}`);
}
