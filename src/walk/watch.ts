import type { Field, Layout } from '../layout/layout.js';
import type { Values } from '../notes/notes.js';

/** A view of a record that tells `see` of each field that a function reads, also through a getter. */
export function watchFields(layout: Layout, record: Values, see: (field: Field) => void): Values {
  return new Proxy(record, {
    get(target, name, view) {
      const field = layout.byName.get(name as string);
      if (field) see(field);
      // A getter that uses private members works on the record alone.
      return Reflect.get(target, name, layout.stateful ? target : view);
    },
  });
}
