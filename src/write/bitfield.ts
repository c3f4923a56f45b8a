import type { Field } from '../layout/layout.js';
import { kept } from '../notes/notes.js';
import { isReversed, UNUSED_BITS } from '../walk/bitfields.js';
import type { Frame } from '../walk/slots.js';
import type { Writer } from './writer.js';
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
