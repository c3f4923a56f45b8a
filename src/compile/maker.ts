// Records are made by a generated constructor that shares the class's prototype: it gives them all their
// properties at once, and skips the class's own constructor, which costs many times a whole parse.

import { join, js, Module } from '../io/code.js';
import type { Layout } from '../layout/layout.js';

const makers = new WeakMap<Layout, unknown>();

/** A constructor that takes the fields' values in order. */
export function makerOf(layout: Layout): unknown {
  if (!makers.has(layout)) {
    const module = new Module();
    const names = layout.fields.map(() => module.name('v'));
    const stores = layout.fields.map((field, index) => js`this[${field.name}] = ${names[index]};`);
    module.add(js`function Record(${join(names, js`, `)}) { ${join(stores, js` `)} }`);
    module.add(js`Record.prototype = ${module.ref(layout.type.prototype)};`);
    makers.set(layout, module.run(js`Record`));
  }
  return makers.get(layout);
}
