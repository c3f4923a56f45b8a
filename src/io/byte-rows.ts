// The classic hex dump: an offset, sixteen bytes, and the same bytes as text.
import { hexPair } from './hex.js';
import type { Paint, Style } from './terminal.js';

export const ROW = 16;

/** Bytes, and the offset of their first. */
export interface Input {
  readonly bytes: Uint8Array;
  readonly origin: number;
}

export const byteText = (byte: number): string => (byte < 32 || byte > 126 ? '.' : String.fromCharCode(byte));

/** Spells offsets up to `end` with one number of digits. */
export function offsetSpeller(end: number): (offset: number) => string {
  const digits = Math.max(4, end.toString(16).length);
  return (offset) => offset.toString(16).padStart(digits, '0');
}

/** How far into a row's hex a byte stands. */
export const hexColumn = (index: number): number => index * 3 + (index < ROW / 2 ? 0 : 1);

/** The row that starts at offset `start`, without that offset. Bytes outside the input are blank. */
export function byteRow(
  { bytes, origin }: Input,
  start: number,
  paint: Paint,
  styleAt: (offset: number) => Style | undefined,
): string {
  let hex = '';
  let text = '';
  for (let offset = start; offset < start + ROW; offset++) {
    const byte: number | undefined = bytes[offset - origin];
    const style = styleAt(offset);
    hex += byte === undefined ? '  ' : paint(style, hexPair(byte));
    hex += offset - start === ROW / 2 - 1 ? '  ' : ' ';
    if (byte !== undefined) text += paint(style, byteText(byte));
    else if (offset < origin) text += ' ';
  }
  return text ? `${hex} |${text}|` : '';
}
