import { Fault } from '../errors/fault.js';
import { setRun } from '../io/bits.js';
import { copyOf, viewOf } from '../io/bytes.js';
import type { Checksum } from '../layout/layout.js';
import type { Cursor } from './cursor.js';
import type { Frame } from './slots.js';
import type { Space } from './span.js';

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

export function computeChecksum(
  cursor: Cursor & Space,
  frame: Frame,
  { field, algorithm, over, takesBytesAlone }: Checksum,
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
  // An algorithm is taken to depend on its bytes, not on what is derived later in the records around it.
  const { called } = cursor;
  const value = cursor.seenAt(recordEnd - origin, () =>
    algorithm(bytes, frame.record, takesBytesAlone ? undefined : cursor.scope),
  );
  cursor.called = called;
  return field.codec.normalize(value);
}

export function pointAtChecksum(cursor: Cursor, frame: Frame, { field }: Checksum): void {
  cursor.point(field);
  frame.from = (frame.marks as number[])[field.index * 2];
}
