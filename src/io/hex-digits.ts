const DIGITS = new Int8Array(128).fill(-1);
for (const [value, digit] of [...'0123456789abcdef'].entries()) {
  DIGITS[digit.charCodeAt(0)] = value;
  DIGITS[digit.toUpperCase().charCodeAt(0)] = value;
}

/** The bytes of text that is nothing but pairs of hex digits; else `undefined`. */
export function plainHex(text: string): Uint8Array<ArrayBuffer> | undefined {
  if (text.length % 2 !== 0) return undefined;
  const bytes = new Uint8Array(text.length / 2);
  for (let index = 0; index < bytes.length; index++) {
    const high = text.charCodeAt(index * 2);
    const low = text.charCodeAt(index * 2 + 1);
    const byte = (high | low) < 128 ? (DIGITS[high] << 4) | DIGITS[low] : -1;
    if (byte < 0) return undefined;
    bytes[index] = byte;
  }
  return bytes;
}

/** The bytes of runs of digits that are known to be whole pairs. */
export const joinedHex = (runs: readonly string[]): Uint8Array<ArrayBuffer> =>
  plainHex(runs.join('')) as Uint8Array<ArrayBuffer>;

export const LINE_BREAK = /\r\n?|\n/;

/** An error that names the line of a position, if the text has more than one. */
export function errorAt(text: string, position: number, message: string): SyntaxError {
  const line = text.slice(0, position).split(LINE_BREAK).length;
  return new SyntaxError(LINE_BREAK.test(text.trim()) ? `line ${line}: ${message}` : message);
}
