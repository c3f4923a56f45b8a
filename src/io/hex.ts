import { type BytesLike, inputBytes } from './bytes.js';
import { quote } from './printable.js';

const PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

export function hexPair(byte: number): string {
  return PAIRS[byte];
}

/**
 * Spells bytes as lower-case hex.
 * @example toHex(Uint8Array.of(1, 255)) // '01ff'
 */
export function toHex(bytes: BytesLike): string {
  let text = '';
  for (const byte of inputBytes(bytes)) text += PAIRS[byte];
  return text;
}

/**
 * Turns hex text into bytes. White space and colons may stand between bytes.
 * @example fromHex('45 00 00:14')
 */
export function fromHex(text: string): Uint8Array<ArrayBuffer> {
  const words = text.split(/[\s:]+/);
  for (const word of words) {
    if (/[^0-9a-f]/i.test(word)) throw new SyntaxError(`${quote(word)} is not hex`);
    if (word.length % 2) throw new SyntaxError(`${quote(word)} has an odd number of hex digits`);
  }
  const digits = words.join('');
  return Uint8Array.from({ length: digits.length / 2 }, (_, index) =>
    Number.parseInt(digits.slice(index * 2, index * 2 + 2), 16),
  );
}
