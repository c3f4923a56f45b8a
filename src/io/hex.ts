import { type BytesLike, inputBytes, tagOf } from './bytes.js';
import { plainHex } from './hex-digits.js';
import { dumpBytes } from './hex-dump.js';
import { wordBytes } from './hex-words.js';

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
 * Turns hex text into bytes: digits with any usual separators, `0x` lists, `\x` escapes, or a pasted dump
 * of xxd, hexdump -C, od, tcpdump or Wireshark. Throws a `SyntaxError` for text that is wrong or ambiguous.
 * @example fromHex('45 00 00:14')
 */
export function fromHex(text: string): Uint8Array<ArrayBuffer> {
  if (typeof text !== 'string') throw new TypeError(`Expected hex text, got ${tagOf(text)}`);
  return plainHex(text) ?? dumpBytes(text) ?? wordBytes(text);
}
