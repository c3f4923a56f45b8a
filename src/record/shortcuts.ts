// A method that all classes share has to find out, on every call, which class it serves; that costs several
// times what reading a small record does. So after its first call a class gets a generated one of its own.
import type { Parse } from '../compile/read-root.js';
import type { ToBytes } from '../compile/write-root.js';
import type { Layout } from '../struct/layout.js';
import { RECORD_BRAND } from '../struct/metadata.js';
import type { Values } from '../struct/notes.js';
import { layoutOfClass, layoutOfRecord } from '../struct/resolve.js';
import { fastPath, last, parse } from './engine.js';
import type { WriteOptions } from './options.js';
import { copyWritten, written } from './writing.js';

const installed = new WeakSet<object>();

/** Whether a method comes from `Struct`, with no user's own on the way that a shortcut would hide. */
function isInherited(holder: object, name: string): boolean {
  const isBase = Object.hasOwn(typeof holder === 'function' ? holder.prototype : holder, RECORD_BRAND);
  if (isBase) return true;
  const own = Object.getOwnPropertyDescriptor(holder, name);
  return (!own || installed.has(own.value)) && isInherited(Object.getPrototypeOf(holder), name);
}

function install(layout: Layout, holder: object, name: string, make: () => object | undefined): void {
  const compiled = fastPath(layout);
  if (!compiled || compiled.shortcuts.has(name)) return;
  compiled.shortcuts.add(name);
  const value = !Object.hasOwn(layout.type.prototype, RECORD_BRAND) && isInherited(holder, name) && make();
  if (!value) return;
  installed.add(value);
  Reflect.defineProperty(holder, name, { value, writable: true, configurable: true });
}

/** What `parse` or `read` does for any class. `finish` makes its result from the record. */
function reading(name: 'parse' | 'read', finish: (record: Values) => unknown): Parse {
  return function general(bytes, options, tried) {
    const layout = layoutOfClass(this);
    install(layout, layout.type, name, () => fastPath(layout)?.reader(false)?.shortcuts[name](general));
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
  install(layout, layout.type.prototype, 'toBytes', () =>
    fastPath(layout)?.writer(false).shortcut?.(generalToBytes),
  );
  return written(record, options, copyWritten);
}
