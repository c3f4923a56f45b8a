import { allParts, type Codec } from './codec.js';
import type { Layout } from './layout.js';

/** A class, its variants, and every class that can lie inside them. */
export function reachableLayouts(root: Layout): Layout[] {
  const layouts = new Set([root]);
  for (const layout of layouts) {
    for (const variant of layout.variants?.choices ?? []) layouts.add(variant.layout);
    for (const codec of ownCodecs(layout)) layouts.add(codec.nested() ?? root);
  }
  return [...layouts];
}

function ownCodecs(layout: Layout): Codec[] {
  return layout.fields.flatMap((field) => allParts(field.codec));
}

export function reachableCodecs(root: Layout): Codec[] {
  return reachableLayouts(root).flatMap(ownCodecs);
}

export function withVariants(layout: Layout): Layout[] {
  return [layout, ...(layout.variants?.choices.flatMap((variant) => withVariants(variant.layout)) ?? [])];
}
