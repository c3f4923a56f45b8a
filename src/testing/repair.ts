// How long a nested record or a run of fields is shows only when it is written. Where a function has to agree
// with that length, the fields that it reads are then given values that make it agree, or the content is cut
// or filled to fit.

import { isList } from '../io/kinds.js';
import { coreOf } from '../layout/codec.js';
import type { Field } from '../layout/layout.js';
import { isRecord } from '../layout/metadata.js';
import { layoutOfRecord } from '../layout/resolve.js';
import type { Checkpoint } from '../notes/context.js';
import type { Values } from '../notes/notes.js';
import { ArrayCodec } from '../types/array-codec.js';
import { Cursor } from '../walk/cursor.js';
import { enterAncestors } from '../walk/surroundings.js';
import { copyValue } from '../walk/values.js';
import { watchFields } from '../walk/watch.js';
import { Disagreement } from '../write/amounts.js';
import { Changes } from '../write/changes.js';
import { withBytes } from '../write/write.js';
import { asInteger } from './scalars.js';

const MOST_REPAIRS = 64;

function solve({ amount, record, actual }: Disagreement['about'], context: unknown): boolean {
  const layout = layoutOfRecord(record);
  const read = new Set<Field>();
  const watched = watchFields(layout, record, (field) => read.add(field));
  const cursor = new Cursor();
  enterAncestors(cursor, record);
  cursor.context = context;
  cursor.enter(layout, watched);
  const agrees = (): boolean => cursor.attempt(() => amount.get(cursor)) === actual;
  agrees();
  for (const field of [...read]) {
    if (field.derived || !field.codec.range()) continue;
    const before = record[field.name];
    // Far enough for a length in bits, or one that counts a header too.
    for (let number = 0; number <= actual * 8 + 256; number++) {
      record[field.name] = asInteger(field.codec, number) ?? before;
      if (agrees()) return true;
    }
    record[field.name] = before;
  }
  return false;
}

/** Makes the last value inside a field longer or shorter, if it is one that reads to the end. */
function resize(record: Values, { name, codec }: Field, change: number): boolean {
  const value = record[name];
  if (isRecord(value)) {
    const last = layoutOfRecord(value).fields.at(-1);
    return last !== undefined && resize(value, last, change);
  }
  const core = coreOf(codec);
  const step = core instanceof ArrayCodec ? core.element.measure().fixed : 1;
  if (!core.measure().greedy || !step || !(isList(value) || typeof value === 'string')) return false;
  const length = value.length + Math.ceil(change / step);
  if (length < 0 || length === value.length || (core instanceof ArrayCodec && value.length === 0))
    return false;
  const items = Array.from({ length }, (_, index) => copyValue(value[index % value.length], record));
  if (typeof value === 'string') record[name] = value.slice(0, length).padEnd(length, 'a');
  else record[name] = core.normalize(items.map((item) => item ?? 0));
  return true;
}

/** Brings the content to the length that is asked for or, where that is far off, nearer to one that can be. */
function refit({ amount, record, field, actual, expected }: Disagreement['about']): boolean {
  const { fields, runs } = layoutOfRecord(record);
  const last = field ?? fields[(runs.find(({ length }) => length === amount)?.end ?? 0) - 1];
  const isNear = amount.fixed !== undefined || expected < actual + MOST_REPAIRS;
  return (
    last !== undefined && amount.option !== 'count' && resize(record, last, isNear ? expected - actual : 1)
  );
}

export function repairLengths(record: Values, little: boolean, start: Checkpoint): void {
  const { context } = start;
  for (let count = 0; count < MOST_REPAIRS; count++) {
    start.restore();
    const plan = { recompute: 'all', changes: new Changes(), walks: true, little, context } as const;
    const fault = withBytes(record, plan, (writer) => writer.fault?.fault);
    if (!(fault instanceof Disagreement)) return;
    if (!solve(fault.about, context) && !refit(fault.about)) return;
  }
}
