// A field's function may ask for the bytes, the size or the offsets of the very record that is being written.
// Deriving everything again would call that function again, so such a write takes the values as they are
// stored. The outer write corrects them in place, and its next pass asks again.
import { StructError } from '../errors/errors.js';
import type { Values } from '../notes/notes.js';
import { refuseLostProxy } from './proxies.js';

/** The records that are being written, outermost first. */
export const inProgress: Values[] = [];

/** Notes that a write starts, and tells whether it lies inside one of the same record. End it with `inProgress.pop()`. */
export function beginWrite(record: Values): boolean {
  refuseLostProxy(record);
  const first = inProgress.length === 0 ? -1 : inProgress.indexOf(record);
  if (first >= 0 && inProgress.includes(record, first + 1)) {
    throw new StructError(
      'it writes its own record, which needs its answer first; use scope.offset, scope.field(name).size or @layout({ size })',
    );
  }
  inProgress.push(record);
  return first >= 0;
}
