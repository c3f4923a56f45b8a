// A Bitfield is one integer. Most significant bit first and big-endian, its bits run in the order of any
// other record's, and so they do least significant first and little-endian. Otherwise its bytes are reversed.

import { setRun } from '../io/bits.js';
import type { Layout } from '../layout/layout.js';
import type { Cursor } from './cursor.js';

export const UNUSED_BITS = 'unused bits';

/** Clears the bits that fields hold, in bytes that run in the layout's bit order. */
export function clearFields(layout: Layout, bytes: Uint8Array): Uint8Array {
  for (const { position, codec } of layout.fields) {
    const size = codec.content().measure().min;
    setRun(bytes, position + codec.measure().min - size, size, layout.lsb);
  }
  return bytes;
}

export function isReversed(cursor: Cursor, { bitfieldSize, lsb }: Layout): boolean {
  const reversed = bitfieldSize !== 1 && cursor.little !== lsb;
  if (cursor.span) Object.assign(cursor.span, { reversed, first: cursor.frame.start });
  cursor.order = lsb;
  return reversed;
}
