// Divides a record's bytes among its fields, in the order of their offsets.
import { plural } from '../io/printable.js';
import type { Part, Subject } from './part.js';
import { mostRows } from './table.js';

/** A run of bytes: one field's, those that bit fields share, or some that are no field's. */
export interface Segment {
  start: number;
  end: number;
  readonly parts: Part[];
  /** The record or array that it is in. */
  readonly owner: Part | undefined;
  /** Says what it is, where it has no parts. */
  readonly note?: string;
}

/** Whether its bytes are not split further: a simple value, an array of them, or what a transform stores. */
function isWhole(part: Part): boolean {
  const { layout, items, span } = part;
  if (span?.decoded || part.isCircular) return true;
  return items ? typeof items[0] !== 'object' : !layout;
}

function collect(owner: Part, levels: number, most: number, found: Segment[]): void {
  const children = owner.children();
  const add = (start: number, end: number, parts: Part[], note?: string): void => {
    if (start < end) found.push({ start, end, parts, owner, note });
  };
  const [first, last] = owner.byteRange;
  if (owner.items && children.length > 0) add(first, children[0].byteRange[0], [], '(prefix)');
  for (const part of children) {
    const [start, end] = part.byteRange;
    const before = found.length;
    if (levels > 0 && before < most && !isWhole(part)) collect(part, levels - 1, most, found);
    if (found.length === before) add(start, end, [part]);
  }
  const unseen = (owner.items?.length ?? 0) - children.length;
  if (unseen > 0) add(children.at(-1)?.byteRange[1] ?? first, last, [], `(${plural(unseen, 'more item')})`);
}

/** Whether two runs have a byte in common because their fields meet inside it. */
const sharesByte = (before: Segment, next: Segment): boolean =>
  next.start < before.end &&
  [before.parts.at(-1), next.parts[0]].every((part) => part && (part.start % 1 !== 0 || part.end % 1 !== 0));

export function segmentsOf(subject: Subject, depth: number, maxItems: number): Segment[] {
  const { part } = subject;
  const found: Segment[] = [];
  collect(part, depth, mostRows(maxItems), found);
  // Behind a value without a size, no byte has a known offset.
  const range = Number.isNaN(part.end) ? [subject.range[0], subject.range[0]] : subject.range;
  const segments: Segment[] = [];
  let reached = range[0];
  const fillTo = (end: number, owner: Part | undefined): void => {
    // What lies between a nested record and a target outside it is not its own.
    const gapEnd = Math.min(end, range[1]);
    if (gapEnd > reached)
      segments.push({ start: reached, end: gapEnd, parts: [], owner, note: '(other bytes)' });
  };
  for (const segment of found.sort((a, b) => a.start - b.start)) {
    const before = segments.at(-1);
    if (before && sharesByte(before, segment)) {
      before.parts.push(...segment.parts);
      before.end = Math.max(before.end, segment.end);
    } else {
      fillTo(segment.start, around(before?.owner, reached));
      segments.push(segment);
    }
    reached = Math.max(reached, segment.end);
  }
  fillTo(range[1], around(segments.at(-1)?.owner, reached));
  return segments;
}

/** The innermost of a part and those around it that has the byte at an offset. */
function around(part: Part | undefined, offset: number): Part | undefined {
  return !part || (part.start <= offset && offset < part.end) ? part : around(part.parent, offset);
}
