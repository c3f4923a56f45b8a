import { setRun } from '../io/bits.js';
import { copyOf, isBytes, viewOf } from '../io/bytes.js';
import { toHex } from '../io/hex.js';
import { describe, Fault } from '../struct/fault.js';
import type { Checksum } from '../struct/layout.js';
import { markUnverified, notesOf, setPinned } from '../struct/notes.js';
import { same } from '../struct/values.js';
import type { Reader } from './reader.js';
import type { Frame } from './slots.js';
import type { Writer } from './writer.js';

/** The bytes from `start` to `end` with the checksum's own, from `ownStart` to `ownEnd`, zeroed. */
export function covered(
  bytes: Uint8Array,
  start: number,
  end: number,
  ownStart: number,
  ownEnd: number,
  lsb: boolean,
): Uint8Array {
  if (ownStart < start || ownEnd > end) return viewOf(bytes, start, end);
  const copy = copyOf(bytes, start, end);
  setRun(copy, ownStart - start, ownEnd - ownStart, lsb);
  return copy;
}

function compute(
  cursor: Reader | Writer,
  frame: Frame,
  { field, algorithm, over }: Checksum,
  recordEnd: number,
): unknown {
  const { origin } = cursor;
  const marks = frame.marks as number[];
  const [start, end] = over
    ? [marks[over[0] * 2], marks[over[1] * 2 + 1]]
    : [frame.start, Math.ceil(recordEnd)];
  if (!Number.isInteger(start) || !Number.isInteger(end) || end < start) {
    throw new Fault(
      'range',
      'a checksum covers whole bytes in order, which the fields it names here are not',
    );
  }
  const [ownStart, ownEnd] = [marks[field.index * 2] - origin, marks[field.index * 2 + 1] - origin];
  const bytes = covered(cursor.bytes, start - origin, end - origin, ownStart, ownEnd, frame.layout.lsb);
  // An algorithm is taken to depend on its bytes, not on other checksums in the records around it.
  const value = cursor.seenAt(recordEnd - origin, () => algorithm(bytes, frame.record, cursor.surroundings));
  return field.codec.normalize(value);
}

function pointAt(cursor: Reader | Writer, frame: Frame, { field }: Checksum): void {
  cursor.point(field);
  frame.from = (frame.marks as number[])[field.index * 2];
}

function spell(value: unknown): string {
  if (isBytes(value)) return toHex(value);
  return (typeof value === 'number' || typeof value === 'bigint') && value >= 0
    ? `0x${value.toString(16)}`
    : describe(value);
}

export function verifyChecksums(reader: Reader, frame: Frame): void {
  for (const checksum of frame.layout.checksums) {
    const stored = frame.record[checksum.field.name];
    const absent = stored !== undefined && same(stored, checksum.none);
    if (absent) setPinned(frame.record, checksum.field.name, true);
    if (checksum.verify && !reader.verify) markUnverified(frame.record);
    if (!checksum.verify || !reader.verify || stored === undefined || absent) continue;
    pointAt(reader, frame, checksum);
    const computed = compute(reader, frame, checksum, reader.offset);
    if (!same(stored, computed)) {
      throw new Fault('checksum', `the checksum is ${spell(stored)}, but the bytes give ${spell(computed)}`);
    }
  }
}

/** Queues a record's checksums for the end of the pass, when every byte that they cover is final. */
export function queueChecksums(writer: Writer, frame: Frame): void {
  const { record, layout } = frame;
  const recordEnd = writer.offset;
  for (const checksum of layout.checksums) {
    const { field, verify } = checksum;
    if (record[field.name] === undefined || writer.holds(record, field)) continue;
    if (writer.recompute === 'layout' && (!verify || notesOf(record)?.unverified)) continue;
    pointAt(writer, frame, checksum);
    const fill = writer.later(() => {
      if (writer.lost) return;
      pointAt(writer, frame, checksum);
      const value = compute(writer, frame, checksum, recordEnd);
      writer.pos = frame.from - writer.origin;
      field.codec.content().write(writer, value);
      // The bytes are right now, so another pass is needed only if a function or a target saw the old value.
      if (writer.called || writer.placement.targets.length > 0) writer.correct(record, field.name, value);
      else if (!same(record[field.name], value)) writer.store(record, field.name, value);
    });
    writer.placement.checksums.push(fill);
  }
}
