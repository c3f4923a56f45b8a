import { plural, printable, sizeText } from '../io/printable.js';
import { toFault } from '../struct/fault.js';
import type { Field } from '../struct/layout.js';
import { isRecord } from '../struct/metadata.js';
import { fieldValue, isPinned, type Values } from '../struct/notes.js';
import { layoutOfRecord } from '../struct/resolve.js';
import { isList, locate } from '../struct/values.js';
import type { Refer } from '../walk/cursor.js';
import type { Span } from '../walk/span.js';
import { survey } from '../walk/survey.js';
import { listText, valueText } from './values.js';

/** The options of `inspect`. */
export interface InspectOptions {
  /** How many levels of nested records and arrays get rows. Default 8. */
  depth?: number;
  /** How many items of an array are shown. Default 10. */
  maxItems?: number;
}

type Row = [offset: string, type: string, name: string, value: string];

/** Short arrays that are nested deep enough would still flood a terminal. */
const MOST_ROWS = 1000;

function offsetText(span: Span | undefined): string {
  if (!span || Number.isNaN(span.start)) return '?';
  const bit = (span.start % 1) * 8;
  return `${span.byteRange()[0]}${bit ? `.${bit}` : '  '}`;
}

class Rows {
  readonly rows: Row[] = [['offset', 'type', 'name', 'value']];

  constructor(
    private readonly depth: number,
    private readonly maxItems: number,
  ) {}

  private add(level: number, span: Span | undefined | '', type: string, name: string, value: string): void {
    const trouble = span !== '' && span?.fault ? `  <- ${span.fault.message}` : '';
    this.rows.push([
      span === '' ? '' : offsetText(span),
      printable(type),
      '  '.repeat(level) + printable(name),
      value + trouble,
    ]);
  }

  record(record: Values, span: Span | undefined, level: number): void {
    for (const field of layoutOfRecord(record).members) {
      if (field.hidden) continue;
      if (field.index < 0) this.computed(record, field, level);
      else if (!field.when || fieldValue(record, field.name) !== undefined) {
        const note = isPinned(record, field.name) ? ' (pinned)' : '';
        this.value(
          fieldValue(record, field.name),
          span?.child(field.index),
          field.name,
          level,
          field.codec.name,
          note,
        );
      }
    }
  }

  private computed(record: Values, { name }: Field, level: number): void {
    let text: string;
    try {
      text = valueText(record[name], undefined);
    } catch (error) {
      text = `<- ${toFault(error, 'check', 'the getter').message}`;
    }
    this.add(level, '', 'computed', name, text);
  }

  private value(
    value: unknown,
    span: Span | undefined,
    name: string,
    level: number,
    declared: string,
    note = '',
  ): void {
    const type = span?.codec?.name ?? declared;
    const opens = level < this.depth && this.rows.length < MOST_ROWS;
    if (isRecord(value) && (!span || span.layout)) {
      this.add(level, span, layoutOfRecord(value).name, name, opens ? '' : '…');
      if (opens) this.record(value, span, level + 1);
    } else if (isList(value) && span?.element) {
      const count = Math.min(value.length, this.maxItems);
      const simple = Array.from({ length: count }, (_, index) => value[index]).every(
        (item) => typeof item !== 'object',
      );
      this.add(
        level,
        span,
        type,
        name,
        simple ? listText(value, span.element, this.maxItems) : plural(value.length, 'item'),
      );
      if (simple || !opens) return;
      for (let index = 0; index < count; index++)
        this.value(value[index], span.child(index), `[${index}]`, level + 1, span.element.name);
      if (count < value.length) this.add(level + 1, '', '', '…', `${value.length - count} more`);
    } else this.add(level, span, type, name, valueText(value, span?.codec) + note);
  }

  toString(): string {
    const widths = [0, 1, 2].map((column) =>
      this.rows.reduce((most, row) => Math.max(most, row[column].length), 0),
    );
    const line = ([offset, type, name, value]: Row): string =>
      `${offset.padStart(widths[0])}  ${type.padEnd(widths[1])}  ${name.padEnd(widths[2])}  ${value}`.trimEnd();
    return this.rows.map(line).join('\n');
  }
}

/** A record as a table. A record that cannot be written is shown too, with what is wrong. */
export function table(record: Values, refer: Refer, { depth = 8, maxItems = 10 }: InspectOptions): string {
  const { root, keys } = locate(record);
  const indexes = keys.filter((key) => typeof key === 'number');
  const surveyed = survey(root, refer, undefined, Math.max(maxItems, ...indexes.map((index) => index + 1)));
  let span: Span | undefined = surveyed.span;
  for (const key of keys)
    span = span?.child(typeof key === 'number' ? key : (span.layout?.byName.get(key)?.index ?? -1));
  const rows = new Rows(depth, maxItems);
  rows.record(record, span, 0);
  const size = root === record ? surveyed.bytes.length : span && span.end - span.start;
  const state = surveyed.error ? `cannot be written: ${surveyed.error.message}` : sizeText(size ?? 0);
  return `${printable(layoutOfRecord(record).name)} (${state})\n${rows}`;
}
