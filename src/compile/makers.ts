// Records are made by a generated constructor that shares the class's prototype: it gives them all their
// properties at once, and skips the class's own constructor, which costs many times a whole parse.
import type { Layout } from '../struct/layout.js';
import { birthLinks, type Home } from '../struct/notes.js';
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
 * A class whose `new Linker(record, home)` gives a record a private link to its home. Each record class
 * has its own, because code that stamps objects of one shape only is many times faster.
 */
export function linkerOf({ type: { prototype } }: Layout): unknown {
  if (!linkers.has(prototype)) {
    const linker = new Module().run<{ homeOf(record: object): Home | undefined }>(js`
      class extends class extends null { constructor(record) { return record; } } {
        #home;
        constructor(record, home) { super(record); this.#home = home; }
        static homeOf(record) { return #home in record ? record.#home : undefined; }
      }`);
    linkers.set(prototype, linker);
    birthLinks.set(prototype, linker.homeOf);
  }
  return linkers.get(prototype);
}
