import type { Layout } from '../struct/layout.js';
import { isRecord } from '../struct/metadata.js';
import { fieldValue, ownNotes, parentOf, setPinned, type Values } from '../struct/notes.js';
import { layoutOfRecord } from '../struct/resolve.js';
import { copyValue } from '../struct/values.js';
import { Changes } from '../walk/changes.js';
import { Cursor } from '../walk/cursor.js';
import { Draft } from '../walk/draft.js';
import { seat } from '../walk/seat.js';
import type { Writer } from '../walk/writer.js';
import { checkCallOptions } from './call-options.js';
import { build, checkClaims } from './editing.js';
import { orderOption } from './engine.js';
import type { Surroundings, WriteOptions } from './options.js';
import { copyWritten, throwFault, withBytes } from './writing.js';

/**
 * A record whose functions look at a parent or a context that it does not have yet is let through:
 * it is checked when it is put into another record, or written.
 */
function verify(record: Values, writer: Writer): void {
  if (!writer.missedOutside) throwFault(record, writer);
}

function start(layout: Layout, input: unknown, draft: Draft, options: Surroundings | undefined): Values {
  checkCallOptions(options);
  return build(layout, input, draft, orderOption(options?.endian) ?? false, options?.context);
}

export function create(layout: Layout, input: unknown, options: Surroundings | undefined): Values {
  const draft = new Draft();
  try {
    const record = start(layout, input, draft, options);
    withBytes(record, { recompute: 'all', changes: new Changes(), draft }, (writer) => {
      verify(record, writer);
      if (!writer.missedOutside) checkClaims(record, draft.claims);
    });
    return record;
  } catch (error) {
    draft.release();
    throw error;
  }
}

export function encode(
  layout: Layout,
  input: unknown,
  options: Surroundings | undefined,
): Uint8Array<ArrayBuffer> {
  const draft = new Draft();
  try {
    const record = start(layout, input, draft, options);
    return withBytes(record, { recompute: 'all', changes: new Changes(), draft }, (writer) => {
      throwFault(record, writer);
      checkClaims(record, draft.claims);
      return copyWritten(writer);
    });
  } finally {
    draft.release();
  }
}

export function fromJSON(layout: Layout, json: unknown, options: WriteOptions | undefined): Values {
  const draft = new Draft(true);
  const record = start(layout, typeof json === 'string' ? JSON.parse(json) : (json ?? null), draft, options);
  // Derived fields that the JSON lacks, such as hidden ones, are worked out in either case.
  const held = options?.recompute === false ? draft.claims : [];
  for (const claim of held) setPinned(claim.record, claim.field.name, true);
  withBytes(record, { recompute: 'all', changes: new Changes(), draft }, (writer) => verify(record, writer));
  for (const claim of held) setPinned(claim.record, claim.field.name, false);
  return record;
}

export function toPlain(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toPlain);
  if (!isRecord(value)) return value;
  const plain: Values = {};
  for (const { name, hidden } of layoutOfRecord(value).members) {
    const item = hidden ? undefined : fieldValue(value, name);
    if (item !== undefined) plain[name] = toPlain(item);
  }
  return plain;
}

/** A copy that stands alone, and is still written in the byte order that its place gave it. */
export function clone(record: Values): Values {
  const copy = copyValue(record);
  if (!parentOf(record)) return copy;
  const cursor = new Cursor();
  seat(cursor, record);
  Object.assign(ownNotes(copy), {
    little: cursor.attempt(() => cursor.little),
    context: cursor.context,
  });
  return copy;
}
