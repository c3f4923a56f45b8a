// Puts a cursor where a record lies, for operations that start in the middle of a tree.

import type { Codec } from '../layout/codec.js';
import { layoutOfRecord } from '../layout/resolve.js';
import { notesOf, type Values } from '../notes/notes.js';
import { homeOf, parentOf } from '../notes/parents.js';
import type { Cursor } from './cursor.js';
import { copyValue, keysTo } from './values.js';

/** The byte order that a field's own options set for a record inside it. */
function orderWithin(codec: Codec, record: Values): boolean | undefined {
  const leadsTo = (part: Codec): boolean => (part.nested() ? part.holds(record) : part.parts().some(leadsTo));
  const parts = codec.parts();
  // A record that no class leads to stands in place of bytes.
  const next = parts.find(leadsTo) ?? parts[0];
  return (next && orderWithin(next, record)) ?? codec.orderFor(record);
}

/** The records around this one, outermost first. */
function ancestorsOf(record: Values): Values[] {
  const ancestors: Values[] = [];
  for (let parent = parentOf(record); parent && !ancestors.includes(parent); parent = parentOf(parent)) {
    ancestors.unshift(parent);
  }
  return ancestors;
}

/** The record whose notes hold the byte order and the context for this one. */
export function outermost(record: Values): Values {
  return ancestorsOf(record)[0] ?? record;
}

/** Enters the records around `record`, so that its functions and its byte order work as they do in place. */
export function enterAncestors(cursor: Cursor, record: Values): void {
  const ancestors = ancestorsOf(record);
  const notes = notesOf(ancestors[0] ?? record);
  cursor.order = notes?.little ?? false;
  cursor.context = notes?.context;
  if (ancestors.length === 0) cursor.origin = homeOf(record) as number;
  for (const [depth, ancestor] of ancestors.entries()) {
    const child = ancestors[depth + 1] ?? record;
    const layout = layoutOfRecord(ancestor);
    cursor.enter(layout, ancestor);
    const [name, ...indexes] = keysTo(ancestor, child) ?? [];
    const field = layout.byName.get(name as string);
    if (!field) continue;
    cursor.order = orderWithin(field.codec, child) ?? cursor.order;
    let items = ancestor[field.name] as unknown[];
    for (const index of indexes as number[]) {
      Object.assign(cursor.openList(field.codec, items), { key: index, seen: index });
      items = items[index] as unknown[];
    }
  }
  cursor.top = cursor.slot;
  cursor.outsideFrame = cursor.frame;
}

/** A copy that stands in for a record where it lies. */
export function copyRoot(record: Values): Values {
  return copyValue(record, parentOf(record));
}
