import { setParent } from '../notes/parents.js';
import type { Struct } from './struct.js';

/**
 * Puts a record in place of the bytes that it was parsed from, as it is: nothing is copied or recomputed.
 * From then on it is written, located and shown as part of `owner`.
 * @example nest(frame, 'payload', Ipv4.parse(frame.payload));
 */
export function nest<Owner extends Struct>(owner: Owner, field: keyof Owner & string, record: Struct): void {
  const values = owner as Record<string, unknown>;
  values[field] = record;
  setParent(record, values);
}
