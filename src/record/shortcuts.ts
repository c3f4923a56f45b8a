// A method that all classes share has to find out, on every call, which class it serves; that costs several
// times what reading a small record does. So after its first call a class gets a generated one of its own.
import type { Parse } from '../compile/read-root.js';
import { holdersOf, isOwn, markOwn, type ShortcutName } from '../compile/shortcut.js';
import type { ToBytes } from '../compile/write-root.js';
import type { Layout } from '../struct/layout.js';
import type { Values } from '../struct/notes.js';
import { layoutOfClass, layoutOfRecord } from '../struct/resolve.js';
import { fastPath, last, parse } from './engine.js';
import type { WriteOptions } from './options.js';
import { copyWritten, written } from './writing.js';

function install(layout: Layout, name: ShortcutName, make: () => object | undefined): void {
  const compiled = fastPath(layout);
  if (!compiled || compiled.shortcuts.has(name)) return;
  const holders = holdersOf(layout.type, name);
  if (!holders.every((holder) => isOwn(Reflect.get(holder, name)))) return;
  compiled.shortcuts.add(name);
  const method = holders.length > 1 && make();
  if (!method) return;
  Reflect.defineProperty(holders[0], name, { value: markOwn(method), writable: true, configurable: true });
}

/** What `parse` or `read` does for any class. `finish` makes its result from the record. */
function reading(name: 'parse' | 'read', finish: (record: Values) => unknown): Parse {
  return function general(bytes, options, tried) {
    const layout = layoutOfClass(this);
    install(layout, name, () => fastPath(layout)?.reader(false)?.shortcuts[name](general));
    return finish(parse(layout, bytes, options, tried));
  };
}

export const generalParse: Parse = reading('parse', (record) => record);
export const generalRead: Parse = reading('read', (value) => ({ value, end: last.end }));

const generalToBytes: ToBytes = function (options) {
  return toBytesOf(this as Values, options);
};

export function toBytesOf(record: Values, options: WriteOptions | undefined): Uint8Array<ArrayBuffer> {
  const layout = layoutOfRecord(record);
  install(layout, 'toBytes', () => fastPath(layout)?.writer(false).shortcut?.(generalToBytes));
  return written(record, options, copyWritten);
}
