// A method that all classes share has to find out, on every call, which class it serves; that costs several
// times what reading a small record does. So after its first call a class gets a generated one of its own.

import { generated } from '../compile/generated.js';
import type { ShortcutName } from '../compile/shortcut.js';
import { holdersOf, isOwn, markOwn } from '../compile/shortcut.js';
import { create, encode } from '../edit/create.js';
import { buildShortcut } from '../edit/create-code.js';
import type { Layout } from '../layout/layout.js';
import { layoutOfClass, layoutOfRecord } from '../layout/resolve.js';
import type { Values } from '../notes/notes.js';
import { last, parse } from '../read/parse.js';
import type { Parse } from '../read/root-code.js';
import { compiledReader } from '../read/root-code.js';
import type { CreateOptions, WriteOptions } from '../walk/call-options.js';
import { compiledWriter, encodeShortcut } from '../write/root-code.js';
import { copyWritten, written } from '../write/write.js';

/** The methods for which a shortcut has been considered since the class's code was made. */
const considered = generated(() => new Set<ShortcutName>());

function install(layout: Layout, name: ShortcutName, make: () => object | undefined): void {
  const names = considered(layout);
  if (!names || names.has(name)) return;
  const holders = holdersOf(layout.type, name);
  if (!holders.every((holder) => isOwn(Reflect.get(holder, name)))) return;
  names.add(name);
  const method = holders.length > 1 && make();
  if (!method) return;
  Reflect.defineProperty(holders[0], name, { value: markOwn(method), writable: true, configurable: true });
}

/** What `parse` or `read` does for any class. `finish` makes its result from the record. */
function reading(name: 'parse' | 'read', finish: (record: Values) => unknown): Parse {
  return function general(bytes, options, tried) {
    const layout = layoutOfClass(this);
    install(layout, name, () => compiledReader(layout)?.shortcuts[name](general));
    return finish(parse(layout, bytes, options, tried));
  };
}

export const generalParse: Parse = reading('parse', (record) => record);
export const generalRead: Parse = reading('read', (value) => ({ value, end: last.end }));

export function generalToBytes(this: unknown, options?: WriteOptions): Uint8Array<ArrayBuffer> {
  const layout = layoutOfRecord(this as Values);
  install(layout, 'toBytes', () => compiledWriter(layout)?.shortcut?.(generalToBytes));
  return written(this as Values, options, copyWritten);
}

export function generalEncode(
  this: unknown,
  values: unknown,
  options?: CreateOptions,
): Uint8Array<ArrayBuffer> {
  const layout = layoutOfClass(this);
  install(
    layout,
    'encode',
    () => encodeShortcut(layout, generalEncode) ?? buildShortcut(layout, 'encode', generalEncode),
  );
  return encode(layout, values, options);
}

export function generalCreate(this: unknown, values: unknown, options?: CreateOptions): Values {
  const layout = layoutOfClass(this);
  install(layout, 'create', () => buildShortcut(layout, 'create', generalCreate));
  return create(layout, values, options);
}
