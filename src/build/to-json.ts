import { Fault, writeError } from '../errors/fault.js';
import { plainJSON } from '../layout/json.js';
import { layoutOfRecord } from '../layout/resolve.js';
import { inOwnContext } from '../notes/context.js';
import { fieldValue, type Values } from '../notes/notes.js';
import { Cursor } from '../walk/cursor.js';
import { enterAncestors, outermost } from '../walk/surroundings.js';

export function recordJSON(cursor: Cursor, record: Values): Values {
  const layout = layoutOfRecord(record);
  const frame = cursor.enter(layout, record);
  frame.checkAcyclic();
  const json: Values = {};
  for (const { name, index, hidden, codec } of layout.members) {
    frame.key = name;
    const value = hidden ? undefined : fieldValue(record, name);
    if (value !== undefined) json[name] = index < 0 ? plainJSON(value) : codec.toJSON(cursor, value);
  }
  cursor.leave(frame);
  return json;
}

/** The JSON of a record where it lies. */
export function rootJSON(record: Values): Values {
  const cursor = new Cursor();
  enterAncestors(cursor, record);
  try {
    return inOwnContext(outermost(record), () => recordJSON(cursor, record));
  } catch (error) {
    throw error instanceof Fault ? writeError(layoutOfRecord(record), error, cursor.keys()) : error;
  }
}
