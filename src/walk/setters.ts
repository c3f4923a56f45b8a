// A class's own setters stand for some of its fields, so `create` and `assign` take their names too.
import type { Layout } from '../struct/layout.js';
import { RECORD_BRAND } from '../struct/metadata.js';
import type { Values } from '../struct/notes.js';
import type { Cursor } from './cursor.js';

export function hasSetter(layout: Layout, key: string): boolean {
  if ((layout.byName.get(key)?.index ?? -1) >= 0) return false;
  let holder = layout.type.prototype;
  while (!Object.hasOwn(holder, RECORD_BRAND)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor.set !== undefined;
    holder = Object.getPrototypeOf(holder);
  }
  return false;
}

/**
 * Runs the setters that the input names on the current record, and gives the fields that they would change.
 * The record is left as it was. A field that was given by its own name stays as given.
 */
export function runSetters(cursor: Cursor, input: unknown, given: Values): Values | undefined {
  const { layout, record } = cursor.frame;
  if (cursor.draft?.json || input === undefined) return undefined;
  const values = input as Values;
  const keys = Object.keys(values).filter(
    (key) => !(key in given) && values[key] !== undefined && hasSetter(layout, key),
  );
  if (keys.length === 0) return undefined;
  const before = layout.fields.map(({ name }) => record[name]);
  const changed: Values = Object.create(null);
  try {
    for (const key of keys) {
      cursor.frame.point(key, 0);
      record[key] = values[key];
    }
  } finally {
    for (const { name, index } of layout.fields) {
      if (Object.is(record[name], before[index])) continue;
      if (!(name in given)) changed[name] = record[name];
      record[name] = before[index];
    }
  }
  return changed;
}
