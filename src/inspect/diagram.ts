// RFC-style pictures: one for a class or record, then one for each large thing inside it.

import { describe } from '../errors/fault.js';
import { printable, sizeText } from '../io/printable.js';
import { type ColorOptions, painter } from '../io/terminal.js';
import type { Layout } from '../layout/layout.js';
import type { Values } from '../notes/notes.js';
import { type Plan, planClass } from './class-boxes.js';
import { type Part, subjectOf } from './part.js';
import { draw, roomFor } from './picture.js';
import { planRecord } from './record-boxes.js';
import { USUAL_DEPTH } from './table.js';
import { USUAL_ROOM } from './values.js';

/** The options of `diagram`. */
export interface DiagramOptions extends ColorOptions {
  /** How many bits a row has. Default 32, or 16 where that suits the fields better, as in DNS. */
  bits?: 8 | 16 | 32 | 64;
  /** How many levels of nested records get pictures of their own. Default 16. */
  depth?: number;
  /** How many records of an array get pictures of their own. Default 10. */
  maxItems?: number;
}

/** Narrow pictures give each bit more columns, which pays where fields are small and names would not fit. */
function suitedBits({ fields }: Layout): 16 | 32 {
  const sized = fields.flatMap(({ name, codec }) => {
    const { fixed } = codec.content().measure();
    return fixed ? { columns: name.length, size: fixed * 8 } : [];
  });
  const gains = sized.some(
    ({ columns, size }) => columns > roomFor(size, 32) && columns <= roomFor(size, 16),
  );
  return gains && sized.every(({ size }) => size <= 16) ? 16 : 32;
}

function bitsOf(layout: Layout, { bits = suitedBits(layout) }: DiagramOptions): number {
  if ([8, 16, 32, 64].includes(bits)) return bits;
  throw new TypeError(`bits must be 8, 16, 32 or 64, not ${describe(bits)}`);
}

function orderNotes({ lsb, bitfieldSize }: Layout): string[] {
  const first = `bit 0 is the ${lsb ? 'least' : 'most'} significant`;
  if ((bitfieldSize ?? 1) > 1) return [`${first} of one ${(bitfieldSize as number) * 8}-bit integer`];
  return lsb ? [`${first} of the first byte`] : [];
}

function picture(title: string, layout: Layout, plan: Plan<unknown>, options: DiagramOptions): string {
  const paint = painter(options);
  const lines = draw(plan.boxes, bitsOf(layout, options), paint);
  return [paint('bold', title), ...lines, ...plan.notes, ...orderNotes(layout)].join('\n');
}

export function classDiagram(root: Layout, options: DiagramOptions): string {
  const pictures: string[] = [];
  const seen = new Set<Layout>();
  const visit = (layout: Layout, levels: number): void => {
    if (seen.has(layout)) return;
    seen.add(layout);
    const plan = planClass(layout, bitsOf(layout, options));
    pictures.push(picture(printable(layout.name), layout, plan, options));
    if (levels > 0) for (const nested of plan.nested) visit(nested, levels - 1);
  };
  visit(root, options.depth ?? USUAL_DEPTH);
  return pictures.join('\n\n');
}

export function recordDiagram(record: Values, options: DiagramOptions): string {
  const { depth = USUAL_DEPTH, maxItems = USUAL_ROOM.maxItems } = options;
  const subject = subjectOf(record, maxItems);
  const pictures: string[] = [];
  const visit = (part: Part, title: string, levels: number): void => {
    const plan = planRecord(part);
    pictures.push(picture(title, part.layout as Layout, plan, options));
    for (const nested of levels > 0 ? plan.nested : []) {
      if (pictures.length >= Math.max(100, maxItems * 10)) return;
      const { fullName, type, start, end } = nested;
      const place = end >= start ? ` (${sizeText(end - start)} at offset ${nested.byteRange[0]})` : '';
      visit(nested, `${fullName}: ${type}${place}`, levels - 1);
    }
  };
  visit(subject.part, subject.title, depth);
  return pictures.join('\n\n');
}
