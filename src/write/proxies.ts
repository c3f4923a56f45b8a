// A record's link to the one around it is private, for speed, and so does not reach through a proxy.
// A proxy that may stand for a nested record is refused wherever that link would change its bytes.

import { StructError } from '../errors/errors.js';
import { Nesting } from '../layout/layout.js';
import { layoutOfRecord } from '../layout/resolve.js';
import { notesOf, type Values } from '../notes/notes.js';
import { homeOf } from '../notes/parents.js';

/** The search for a cycle of prototypes stops at a proxy, so only a proxy can be its own prototype's prototype. */
function isProxy(record: object): boolean {
  const prototype = Object.getPrototypeOf(record);
  const inherited = Object.getPrototypeOf(prototype);
  return Reflect.setPrototypeOf(prototype, record) && Reflect.setPrototypeOf(prototype, inherited);
}

/** `risk` is the way in which the class must have been nested for the bytes to be in doubt. */
export function refuseLostProxy(record: Values, risk: Nesting = Nesting.inLittleEndian): void {
  const { name, nesting } = layoutOfRecord(record);
  if (nesting < risk || homeOf(record) !== 0 || notesOf(record)?.little !== undefined || !isProxy(record))
    return;
  throw new StructError(
    `${name}: a proxy hides the record around this one, on which its bytes depend; use the outermost record, or the one behind the proxy`,
  );
}
