import { allParts } from '../layout/codec.js';
import type { Layout } from '../layout/layout.js';
import { reachableLayouts } from '../layout/reachable.js';
export type AnyClass = abstract new () => object;

/** Tells which records of a unit are of a class: the outermost alone, none, or it cannot be said. */
export class Ancestry {
  private readonly layouts: Layout[];
  private readonly nested: Layout[];
  private type: AnyClass | undefined;
  private answer: boolean | undefined;

  constructor(readonly root: Layout) {
    this.layouts = reachableLayouts(root);
    const inside = this.layouts.flatMap(({ fields }) =>
      fields.flatMap(({ codec }) => allParts(codec).flatMap((part) => part.nested() ?? [])),
    );
    this.nested = [...new Set(inside)].flatMap(reachableLayouts);
  }

  isRoot(type: AnyClass): boolean | undefined {
    if (type !== this.type) {
      const isOne = (layout: Layout): boolean =>
        layout.type === type || layout.type.prototype instanceof type;
      const unsure = isOne(this.root) ? this.nested.some(isOne) : this.layouts.some(isOne);
      this.answer = unsure ? undefined : isOne(this.root);
      this.type = type;
    }
    return this.answer;
  }
}
