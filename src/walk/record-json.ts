import { plainJSON } from '../struct/json.js';
import { fieldValue, type Values } from '../struct/notes.js';
import { layoutOfRecord } from '../struct/resolve.js';
import type { Cursor } from './cursor.js';

export function recordJSON(cursor: Cursor, record: Values): Values {
  const layout = layoutOfRecord(record);
  const frame = cursor.enter(layout, record);
  const json: Values = {};
  for (const { name, index, hidden, codec } of layout.members) {
    const value = hidden ? undefined : fieldValue(record, name);
    if (value !== undefined) json[name] = index < 0 ? plainJSON(value) : codec.toJSON(cursor, value);
  }
  cursor.leave(frame);
  return json;
}
