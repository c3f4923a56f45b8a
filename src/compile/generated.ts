import { mayGenerate } from '../io/code.js';
import { engine } from '../io/settings.js';
import type { Layout } from '../layout/layout.js';

/** How many entries of `Layout.code` have been handed out. */
let slots = 0;

/**
 * Makes a function that gives a piece of a class's generated code, for one byte order, and generates it when it is
 * first needed. It gives `undefined` where there is no such code, and the walker has to do the work.
 */
export function generated<Piece>(
  generate: (layout: Layout, little: boolean) => Piece | undefined,
): (layout: Layout, little?: boolean) => Piece | undefined {
  const first = slots;
  slots += 2;
  return (layout, little = false) => {
    if (!engine.compile) return undefined;
    const slot = little ? first + 1 : first;
    layout.code[slot] ??= (mayGenerate() && generate(layout, little)) || false;
    return (layout.code[slot] as Piece | false) || undefined;
  };
}
