import { lazyPattern } from '../io/pattern.js';
import { printable, quote } from '../io/printable.js';

/** One step of a path: a field's name or an item's index. */
export type Key = string | number;

/** The way to a field: `'items[2].name'` or `['items', 2, 'name']`. */
export type Path = string | readonly Key[];

const PLAIN_NAME = lazyPattern(String.raw`^[^\s.[\]"\p{C}]+$`, 'u');
const STEP = /\.?([^\s.[\]"]+)|\[(-?\d+)\]|\[("(?:[^"\\]|\\.)*")\]/y;

export function formatPath(keys: readonly Key[]): string {
  let path = '';
  for (const key of keys) {
    if (typeof key === 'number') path += `[${key}]`;
    else if (PLAIN_NAME().test(key)) path += path ? `.${key}` : key;
    else path += `[${JSON.stringify(key)}]`;
  }
  return path;
}

export function parsePath(path: Path): readonly Key[] {
  if (Array.isArray(path)) return path;
  if (typeof path === 'number') return [path];
  if (typeof path !== 'string') throw new TypeError(`A path is text or an array of keys, not ${typeof path}`);
  const keys: Key[] = [];
  for (STEP.lastIndex = 0; STEP.lastIndex < path.length; ) {
    const step = STEP.exec(path);
    if (!step) throw new SyntaxError(`${quote(path)} is not a path; write it like 'items[2].name'`);
    keys.push(step[1] ?? (step[2] === undefined ? JSON.parse(step[3]) : Number(step[2])));
  }
  return keys;
}

/** A class and a path inside it, as messages begin: `Message.items[2]`. A very deep path is shortened. */
export function placeName(className: string, keys: readonly Key[]): string {
  const path = formatPath(keys.length > 16 ? [...keys.slice(0, 6), '…', ...keys.slice(-6)] : keys);
  return printable(path === '' || path.startsWith('[') ? className + path : `${className}.${path}`);
}
