// A Bitfield is one integer. Most significant bit first and big-endian, its bits run in the order of any
// other record's, and so they do least significant first and little-endian. Otherwise its bytes are reversed.
import { setRun } from '../io/bits.js';
import { allZero, copyOf } from '../io/bytes.js';
import type { Field, Layout } from '../struct/layout.js';
import { keep, kept } from '../struct/notes.js';
import type { Reader } from './reader.js';
import type { Frame } from './slots.js';
import type { Writer } from './writer.js';

export const UNUSED_BITS = 'unused bits';

/** Clears the bits that fields hold, in bytes that run in the layout's bit order. */
export function clearFields(layout: Layout, bytes: Uint8Array): Uint8Array {
  for (const { position, codec } of layout.fields) {
    const size = codec.content().measure().min;
    setRun(bytes, position + codec.measure().min - size, size, layout.lsb);
  }
  return bytes;
}

function isReversed(cursor: Reader | Writer, { bitfieldSize, lsb }: Layout): boolean {
  const reversed = bitfieldSize !== 1 && cursor.little !== lsb;
  if (cursor.span) Object.assign(cursor.span, { reversed, first: cursor.frame.start });
  cursor.order = lsb;
  return reversed;
}

export function readBitfield(reader: Reader, frame: Frame, readField: (field: Field) => void): void {
  const { layout, record, start } = frame;
  const size = layout.bitfieldSize as number;
  reader.frame = frame.parent ?? frame;
  const at = reader.take(size, layout.name);
  reader.frame = frame;
  const bytes = copyOf(reader.window, at, at + size);
  if (isReversed(reader, layout)) bytes.reverse();
  reader.within(bytes, start, () => {
    for (const field of layout.fields) {
      reader.pos = field.position;
      readField(field);
    }
  });
  const unused = clearFields(layout, bytes.slice());
  if (!allZero(unused)) keep(record, UNUSED_BITS, unused);
}

export function writeBitfield(writer: Writer, frame: Frame, writeField: (field: Field) => void): void {
  const { layout, record, start } = frame;
  const size = layout.bitfieldSize as number;
  const reversed = isReversed(writer, layout);
  const bytes = writer.aside(start, () => {
    const base = writer.pos;
    writer.putRun(size, kept(record, UNUSED_BITS));
    for (const field of layout.fields) {
      writer.pos = base + field.position;
      writeField(field);
    }
    writer.pos = base + size;
  });
  // Off a byte boundary, the bits go out in the order of the record around it.
  writer.frame = frame.parent ?? frame;
  writer.putBytes(reversed ? bytes.reverse() : bytes, layout.name);
  writer.frame = frame;
}
