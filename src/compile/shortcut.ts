// A shortcut is a method generated for one class, which hides the one that the class inherits.

import { type Code, join, js, type Module } from '../io/code.js';
import { engine } from '../io/settings.js';
import type { Layout } from '../layout/layout.js';
import { declarations, type RecordClass, superclassOf } from '../layout/metadata.js';

export type ShortcutName = 'parse' | 'read' | 'create' | 'encode' | 'toBytes';

/** On each of the library's own methods, the method itself. A spy copies properties, but is another function. */
const SELF = Symbol('wirestruct.method');

export function markOwn<Method extends object>(method: Method): Method {
  return Object.defineProperty(method, SELF, { value: method });
}

export const isOwn = (method: unknown): boolean =>
  typeof method === 'function' && Reflect.get(method, SELF) === method;

/** What holds a method for a class, and then for each class that it extends. */
export function holdersOf(type: RecordClass | undefined, name: ShortcutName): object[] {
  return type ? [name === 'toBytes' ? type.prototype : type, ...holdersOf(superclassOf(type), name)] : [];
}

/** A statement that calls the inherited method, if the shortcut is out of date or would hide a user's own. */
export function passUpUnlessCurrent(unit: Module, { type }: Layout, name: ShortcutName): Code {
  const inherited = holdersOf(superclassOf(type), name).map((holder) => js`${unit.ref(holder)}[${name}]`);
  if (inherited.length === 0) return js``;
  const tests = [
    js`${name === 'toBytes' ? js`this?.constructor` : js`this`} === ${unit.ref(type)}`,
    js`${unit.ref(declarations)}.version === ${declarations.version}`,
    js`${unit.ref(engine)}.compile`,
    ...inherited.map((method) => js`${method}[${unit.ref(SELF)}] === ${method}`),
  ];
  return js`if (!(${join(tests, js` && `)})) return ${inherited[0]}.apply(this, arguments);`;
}
