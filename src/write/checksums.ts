import { notesOf } from '../notes/notes.js';
import { computeChecksum, pointAtChecksum } from '../walk/checksums.js';
import type { Frame } from '../walk/slots.js';
import type { Writer } from './writer.js';
/** Queues a record's checksums for the end of the pass, when every byte that they cover is final. */
export function queueChecksums(writer: Writer, frame: Frame): void {
  const { record, layout } = frame;
  const recordEnd = writer.offset;
  for (const checksum of layout.checksums) {
    const { field, verify } = checksum;
    if (record[field.name] === undefined || writer.keepsStored(record, field)) continue;
    if (writer.recompute === 'layout' && (!verify || notesOf(record)?.unverified)) continue;
    pointAtChecksum(writer, frame, checksum);
    const fill = writer.later(() => {
      if (writer.lost) return;
      pointAtChecksum(writer, frame, checksum);
      const value = computeChecksum(writer, frame, checksum, recordEnd);
      writer.pos = frame.from - writer.origin;
      field.codec.content().write(writer, value);
      // A target that overlaps it has been compared with the old value.
      if (writer.placement.targets.length > 0) writer.correct(record, field.name, value);
      else writer.notePatch(record, field.name, value);
    });
    writer.placement.checksums.push(fill);
  }
}

/** Computes the checksums that are queued, before one that may cover them. */
export function finishChecksums(writer: Writer): void {
  for (const fill of writer.pending?.checksums.splice(0) ?? []) fill();
}
