// A record's bytes, each field's on lines of their own.

import { byteRow, byteText, offsetSpeller, ROW } from '../io/byte-rows.js';
import { isBytes } from '../io/bytes.js';
import { hexPair } from '../io/hex.js';
import { plural } from '../io/printable.js';
import {
  type ColorOptions,
  columnsOf,
  fieldStyle,
  type Paint,
  painter,
  type Style,
  terminalWidth,
} from '../io/terminal.js';
import type { Values } from '../notes/notes.js';
import { type Part, type Subject, subjectOf } from './part.js';
import { type Segment, segmentsOf } from './segments.js';
import { USUAL_DEPTH } from './table.js';
import { briefText, listText, USUAL_ROOM } from './values.js';

/** The options of `hexdump`. Each number may be `Infinity`. */
export interface HexdumpOptions extends ColorOptions {
  /** With `false`, the classic dump of sixteen bytes a line, in which only colours tell fields apart. */
  names?: boolean;
  /** How many levels of nested records and arrays are split into their fields. Default 16. */
  depth?: number;
  /** How many items of an array are split into their fields. Default 10. */
  maxItems?: number;
  /** How many bytes of a field are shown, or without `names` of the record. Default 128, or 4096. */
  maxBytes?: number;
  /** The columns to fill: from 120 on, a line has 16 bytes instead of 8. Default: the terminal's, else 80. */
  width?: number;
}

const NARROWEST_LABEL = 24;

const styleOf = (segment: Segment, index: number): Style =>
  segment.parts.length === 0
    ? 'dim'
    : segment.parts.some(({ span }) => span?.fault)
      ? 'red'
      : fieldStyle(index);

/** The nested records that a part is in, outermost first. */
function recordsAround(part: Part | undefined): Part[] {
  if (!part?.parent) return [];
  return part.layout ? [...recordsAround(part.parent), part] : recordsAround(part.parent);
}

function labelOf(part: Part, width: number): string {
  const { fullName, written, items, span } = part;
  if (span?.fault) return `${fullName} <- ${span.fault.message}`;
  const room = { ...USUAL_ROOM, width: Math.max(NARROWEST_LABEL, width - columnsOf(fullName) - 3) };
  if (items && typeof items[0] !== 'object') return `${fullName} = ${listText(items, span?.element, room)}`;
  if (items || part.layout) return `${fullName}: ${part.type}`;
  return isBytes(written) ? fullName : `${fullName} = ${briefText(written, part.codec, room)}`;
}

function labelsOf({ parts, note, owner }: Segment, width: number): string[] {
  if (note) return [owner?.items ? `${owner.fullName} ${note}` : note];
  const lines: string[] = [];
  for (const label of parts.map((part) => labelOf(part, width))) {
    const joined = `${lines.at(-1)}, ${label}`;
    if (lines.length > 0 && columnsOf(joined) < width) lines[lines.length - 1] = joined;
    else lines.push(label);
  }
  return lines;
}

function namedLines(subject: Subject, segments: Segment[], options: HexdumpOptions, paint: Paint): string[] {
  const { maxBytes = 128, width = Number.isFinite(terminalWidth()) ? terminalWidth() : 80 } = options;
  const { bytes, origin } = subject.space;
  const longest = segments.reduce((most, { start, end }) => Math.max(most, end - start), 1);
  const perLine = Math.min(longest, width >= 120 ? ROW : ROW / 2);
  const spell = offsetSpeller(origin + bytes.length);
  const margin = ' '.repeat(spell(0).length + perLine * 4 + 5);
  const lines: string[] = [];
  let open: Part[] = [];
  for (const [index, segment] of segments.entries()) {
    const { start, end } = segment;
    const records = recordsAround(segment.owner);
    for (const [level, record] of records.entries()) {
      if (open[level] !== record)
        lines.push(margin + '  '.repeat(level) + paint('bold', `${record.fullName}: ${record.type}`));
    }
    open = records;
    const style = styleOf(segment, index);
    const indent = '  '.repeat(records.length);
    const labels = labelsOf(segment, width - margin.length - indent.length);
    const shown = bytes.subarray(start - origin, Math.min(end, start + maxBytes) - origin);
    for (let line = 0; line * perLine < shown.length || line < labels.length; line++) {
      const run = shown.subarray(line * perLine, (line + 1) * perLine);
      const label = line < labels.length ? indent + paint(style, labels[line]) : '';
      const spare = perLine - run.length;
      const hex = paint(style, Array.from(run, hexPair).join(' ')) + '   '.repeat(spare);
      const text = paint(style, Array.from(run, byteText).join('')) + ' '.repeat(spare);
      const left =
        run.length > 0 ? `${paint('dim', spell(start + line * perLine))}  ${hex}  ${text}  ` : margin;
      lines.push((left + label).trimEnd());
    }
    if (shown.length < end - start) lines.push(paint('dim', more(end - start - shown.length, spell)));
  }
  return lines;
}

const more = (count: number, spell: (offset: number) => string): string =>
  `${' '.repeat(spell(0).length)}  … ${plural(count, 'more byte')}`;

function classicLines(subject: Subject, segments: Segment[], maxBytes: number, paint: Paint): string[] {
  const { space, range } = subject;
  const [origin, end] = range;
  const bytes = space.bytes.subarray(origin - space.origin, Math.min(end, origin + maxBytes) - space.origin);
  const styles = new Array<Style | undefined>(bytes.length);
  for (const [index, segment] of segments.entries())
    styles.fill(
      styleOf(segment, index),
      Math.max(0, segment.start - origin),
      Math.max(0, segment.end - origin),
    );
  const spell = offsetSpeller(space.origin + space.bytes.length);
  const lines: string[] = [];
  for (let start = origin; start < origin + bytes.length; start += ROW) {
    const row = byteRow({ bytes, origin }, start, paint, (offset) => styles[offset - origin]);
    lines.push(`${paint('dim', spell(start))}  ${row}`);
  }
  if (origin + bytes.length < end) lines.push(paint('dim', more(end - origin - bytes.length, spell)));
  return lines;
}

export function hexdump(record: Values, options: HexdumpOptions): string {
  const { names = true, depth = USUAL_DEPTH, maxItems = USUAL_ROOM.maxItems } = options;
  const paint = painter(options);
  const subject = subjectOf(record, maxItems);
  const segments = segmentsOf(subject, depth, maxItems);
  const lines = names
    ? namedLines(subject, segments, options, paint)
    : classicLines(subject, segments, options.maxBytes ?? 4096, paint);
  return [paint('bold', subject.title), ...lines].join('\n');
}
