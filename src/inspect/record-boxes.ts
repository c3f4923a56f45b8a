// Where a record's fields go in its picture, and what their boxes say.
import { isBytes } from '../io/bytes.js';
import { toHex } from '../io/hex.js';
import { plural, printable } from '../io/printable.js';
import type { Layout } from '../layout/layout.js';
import { measureLayout } from '../layout/measure.js';
import { canInline, type Plan } from './class-boxes.js';
import type { Part } from './part.js';
import type { Box } from './picture.js';
import { briefText, isInteger, listText, USUAL_ROOM } from './values.js';

function spellings({ written, items, layout, codec, span, type }: Part): Pick<Box, 'values' | 'cuttable'> {
  if (layout) return { values: [`(${type})`, ''] };
  if (items) {
    const count = `(${plural(items.length, 'item')})`;
    return {
      values: typeof items[0] === 'object' ? [count] : [listText(items, span?.element, USUAL_ROOM), count],
    };
  }
  if (typeof written === 'boolean') return { values: [written ? '1' : '0'] };
  if (isInteger(written)) {
    const label = codec?.label(written);
    return { values: [...(label === undefined ? [] : [`${written} ${printable(label)}`]), String(written)] };
  }
  const text = briefText(written, codec);
  if (!isBytes(written)) return { values: [text], cuttable: true };
  const short = written.length <= USUAL_ROOM.maxBytes ? [toHex(written)] : [];
  return { values: [text, ...short, `(${plural(written.length, 'byte')})`] };
}

/** The records that are a part, or its items. */
function recordsIn(part: Part): Part[] {
  if (part.isCircular) return [];
  if (part.items) return typeof part.items[0] === 'object' ? part.children().flatMap(recordsIn) : [];
  return part.layout ? [part] : [];
}

/** A record's fields, with those of small nested records in their place. */
function flatten(record: Part): Part[] {
  return record.children().flatMap((part) => {
    const { layout, span } = part;
    const inline = layout && canInline(layout, record.layout as Layout, measureLayout(layout).fixed);
    return inline && span?.layout && !span.decoded && !part.isCircular ? flatten(part) : part;
  });
}

export function planRecord(record: Part): Plan<Part> {
  const plan: Plan<Part> = { boxes: [], notes: [], nested: [] };
  const parts = flatten(record);
  const origin = parts[0]?.isDecoded === record.isDecoded ? record.start : 0;
  const placed = parts.filter(({ start, end }) => end >= start).sort((a, b) => a.start - b.start);
  const drawn = new Set<Part>();
  for (const part of placed) {
    const [start, end] = [(part.start - origin) * 8, (part.end - origin) * 8];
    if (end > start && !(start >= (plan.boxes.at(-1)?.end ?? 0))) continue;
    drawn.add(part);
    if (end > start) plan.boxes.push({ start, end, name: part.name, ...spellings(part) });
  }
  for (const part of parts) {
    // It overlaps another, lies before the record, or has no known place.
    const place = Number.isNaN(part.start) ? '' : `, at offset ${part.byteRange[0]}`;
    if (!drawn.has(part)) plan.notes.push(`${part.name} = ${spellings(part).values[0]}${place}`);
    for (const nested of recordsIn(part)) plan.nested.push(nested);
  }
  const [reached, end] = [plan.boxes.at(-1)?.end ?? 0, (record.end - origin) * 8];
  if (end > reached && !record.span?.decoded) plan.boxes.push({ start: reached, end, name: '', values: [] });
  return plan;
}
