// Records are made by a generated constructor that shares the class's prototype: it gives them all their
// properties at once, and skips the class's own constructor, which costs many times a whole parse.
import type { Layout } from '../struct/layout.js';
import { birthLinks, type Values } from '../struct/notes.js';
import { join, js, Module } from './code.js';

const makers = new WeakMap<Layout, unknown>();
const linkers = new WeakMap<object, unknown>();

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

/**
 * A class whose `new Linker(record, parent)` gives a record a private link to its parent. Each record class
 * has its own, because code that stamps objects of one shape only is many times faster.
 */
export function linkerOf({ type: { prototype } }: Layout): unknown {
  if (!linkers.has(prototype)) {
    const linker = new Module().run<{ parentOf(record: object): Values | undefined }>(js`
      class extends class extends null { constructor(record) { return record; } } {
        #parent;
        constructor(record, parent) { super(record); this.#parent = parent; }
        static parentOf(record) { return #parent in record ? record.#parent : undefined; }
      }`);
    linkers.set(prototype, linker);
    birthLinks.set(prototype, linker.parentOf);
  }
  return linkers.get(prototype);
}
