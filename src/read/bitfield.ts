import { allZero, copyOf } from '../io/bytes.js';
import type { Field } from '../layout/layout.js';
import { keep } from '../notes/notes.js';
import { clearFields, isReversed, UNUSED_BITS } from '../walk/bitfields.js';
import type { Frame } from '../walk/slots.js';
import type { Reader } from './reader.js';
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
