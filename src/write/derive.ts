// Working out the fields that other fields name, in the middle of a write pass.

import { describe, Fault } from '../errors/fault.js';
import { quote } from '../io/printable.js';
import type { Field } from '../layout/layout.js';
import type { Link } from '../layout/link.js';
import { isRecord } from '../layout/metadata.js';
import { layoutOfRecord } from '../layout/resolve.js';
import type { Callback } from '../layout/scope.js';
import { notesOf, type Values } from '../notes/notes.js';
import { Cursor } from '../walk/cursor.js';
import { same } from '../walk/values.js';
import { watchFields } from '../walk/watch.js';
import type { Writer } from './writer.js';

/** Whether a value would take out the optional field that asked for another, which the user did not give. */
function displaces(
  writer: Writer,
  asker: Field | undefined,
  owner: Values,
  { name }: Field,
  value: unknown,
): boolean {
  const when = asker?.when;
  if (!when || !writer.draft?.isOpen(writer.frame.record, asker)) return false;
  const { changes } = writer.job;
  const mark = changes.mark();
  writer.store(owner, name, value);
  const isOut = writer.attempt(() => !writer.call(when)) === true;
  changes.undo(mark);
  return isOut;
}

/** Gives a field its derived value, unless something else in this record has asked for another. */
export function derive(writer: Writer, owner: Values, field: Field, value: unknown, link?: Link): void {
  writer.frame.derived ??= [];
  const { derived } = writer.frame;
  for (let at = 0; at < derived.length; at += 4) {
    if (derived[at] !== owner || derived[at + 1] !== field) continue;
    if (same(derived[at + 2], value)) return;
    if (displaces(writer, derived[at + 3] as Field | undefined, owner, field, value)) {
      derived.splice(at, 4);
      break;
    }
    const earlier = `it is ${describe(derived[at + 2])} for another reason`;
    writer.report(
      new Fault('derived', `needs ${quote(field.name)} to be ${describe(value)}, but ${earlier}`),
    );
    return;
  }
  derived.push(owner, field, value, writer.frame.field);
  if (link && mayPatch(writer, link, field)) patch(writer, field, value);
  else writer.correct(owner, field.name, value);
}

/** A pointer is derived at the end of a region, and a fault may have come from the stored value. */
function mayPatch({ frame, fault }: Writer, { option, keys }: Link, { index }: Field): boolean {
  return frame.patchAt?.[index] !== undefined && keys.length === 1 && option !== 'at' && !fault;
}

/** Writes a field of the current record again, in its place. */
function patch(writer: Writer, field: Field, value: unknown): void {
  const { frame, pos, order, slot, span } = writer;
  const { key, field: current, record, layout } = frame;
  if (same(record[field.name], value)) return;
  writer.pos = (frame.patchAt as number[])[field.index];
  writer.order = typeof layout.order === 'function' ? frame : (layout.order ?? frame.inherited);
  Object.assign(writer, { slot: frame, span: undefined });
  Object.assign(frame, { key: field.name, field });
  try {
    field.codec.write(writer, value);
  } finally {
    Object.assign(writer, { pos, order, slot, span });
    Object.assign(frame, { key, field: current });
  }
  writer.notePatch(record, field.name, value);
}

export function deriveLink(writer: Writer, link: Link, value: unknown): void {
  const owner = link.owner(writer.frame.record);
  // The record that has the field may derive it too.
  if (link.keys.length > 1) writer.startStoring();
  if (owner) derive(writer, owner, link.field(writer.frame.layout), value, link);
  if (link.value(writer.frame.record) === undefined || (owner && isAbsent(writer, owner, link))) {
    writer.report(new Fault('presence', `needs ${quote(link.text)}, which is absent`));
  }
}

export function deriveInteger(writer: Writer, link: Link, value: number): void {
  const { codec } = link.field(writer.frame.layout);
  const [least, most] = codec.range() ?? [];
  if (least === undefined || most === undefined) deriveLink(writer, link, asValueOf(writer, link, value));
  else if (value >= least && value <= most)
    deriveLink(writer, link, typeof least === 'bigint' ? BigInt(value) : value);
  else {
    const holds = `${codec.name} holds ${least} to ${most}`;
    writer.report(new Fault('range', `needs ${quote(link.text)} to be ${value}, but ${holds}`));
  }
}

/** The number as a field spells it whose type depends on the data, as a choice of widths does. */
function asValueOf(writer: Writer, link: Link, value: number): unknown {
  const cursor = Object.assign(new Cursor(), {
    frame: writer.frame,
    list: writer.list,
    context: writer.context,
  });
  for (const key of link.keys.slice(0, -1)) {
    const owner = cursor.frame.record[key];
    if (!isRecord(owner)) return value;
    cursor.enter(layoutOfRecord(owner), owner);
  }
  return link.field(writer.frame.layout).codec.accept(cursor, value);
}

function isAbsent(writer: Writer, owner: Values, link: Link): boolean {
  const { when } = link.field(writer.frame.layout);
  return when !== undefined && owner === writer.frame.record && !writer.call(when);
}

/** Whether a function reads a pinned field. It then follows a forgery, and need not agree with the data. */
export function isForged(writer: Writer, callback: Callback): boolean {
  const { layout, record } = writer.frame;
  const pins = notesOf(record)?.pins;
  let forged = false;
  if (!pins?.size) return false;
  const watched = watchFields(layout, record, ({ name }) => {
    forged ||= pins.has(name);
  });
  writer.attempt(() => callback(watched, writer.scope));
  return forged;
}
