// What generated code calls.
import type { Field } from '../struct/layout.js';
import { isRecord } from '../struct/metadata.js';
import { kept, notesOf, type Values } from '../struct/notes.js';
import { copyValue, same } from '../struct/values.js';
import { SLACK } from '../types/limited.js';
import type { Writer } from '../walk/writer.js';
import { GIVE_UP } from './unit.js';

/** The size of the varint at `at`, if it is short enough for a double and not overlong. */
export function varintSize(bytes: Uint8Array, at: number, end: number, signed: boolean): number {
  for (let size = 1; size <= 7 && at + size <= end; size++) {
    const last = bytes[at + size - 1];
    if (last >= 0x80) continue;
    if (size > 1 && last === (signed && bytes[at + size - 2] & 0x40 ? 0x7f : 0)) break;
    return size;
  }
  throw GIVE_UP;
}

export function getVarint(bytes: Uint8Array, at: number, size: number, signed: boolean): number {
  let value = signed && bytes[at + size - 1] & 0x40 ? -1 : 0;
  for (let index = size - 1; index >= 0; index--) value = value * 128 + (bytes[at + index] & 0x7f);
  return value;
}

/** Writes a safe integer, which takes 8 bytes at most, and gives the position after it. */
export function setVarint(bytes: Uint8Array, at: number, signed: boolean, value: number): number {
  for (let rest = value, end = at; ; ) {
    const group = rest & 0x7f;
    rest = Math.floor(rest / 128);
    const finished = rest === (signed && group & 0x40 ? -1 : 0);
    bytes[end++] = finished ? group : group | 0x80;
    if (finished) return end;
  }
}

/** Writes text as if it were ASCII, and tells whether it was. */
export function setAscii(bytes: Uint8Array, at: number, text: string): boolean {
  let seen = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    seen |= code;
    bytes[at + index] = code;
  }
  return seen < 0x80;
}

export function setBytes(bytes: Uint8Array, at: number, content: Uint8Array): void {
  // For a few bytes a loop is cheaper than the call.
  if (content.length > 8) bytes.set(content, at);
  else for (let index = 0; index < content.length; index++) bytes[at + index] = content[index];
}

export function hasOddBytes(record: Values): boolean {
  return notesOf(record)?.kept !== undefined;
}

export function hasSlack(record: Values, value: unknown): boolean {
  return isRecord(value) ? kept(value, SLACK) !== undefined : hasOddBytes(record);
}

/** Corrects a length or a count. The next pass checks that it fits its field. */
export function deriveInteger(writer: Writer, owner: Values, field: Field, value: number): void {
  const stored = owner[field.name];
  if (writer.holds(owner, field) || (typeof stored === 'bigint' && Number(stored) === value)) return;
  if (!Number.isInteger(value)) throw GIVE_UP;
  writer.correct(owner, field.name, field.codec.normalize(value + 0));
}

export function deriveConstant(writer: Writer, record: Values, field: Field): void {
  if (same(record[field.name], field.constant) || notesOf(record)?.pins?.has(field.name)) return;
  if (writer.recompute === 'none') throw GIVE_UP;
  writer.correct(record, field.name, copyValue(field.constant));
}

/** Computes the checksums that the walker has queued, before one that may cover them. */
export function finishChecksums(writer: Writer): void {
  for (const fill of writer.pending?.checksums.splice(0) ?? []) fill();
}
