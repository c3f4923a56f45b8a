// ISO-2022-JP, in which escape sequences switch between character sets. Its pairs are EUC-JP's without the high bits.
import type { Encoding } from './text.js';
import { charsetFor } from './text-charsets.js';
import type { Index } from './text-index.js';
import { reverseIndex } from './text-tables.js';

const ESCAPE = 0x1b;
const HIGH_BITS = 0x8080;

// Each mode is the two bytes after its escape.
const ASCII = 0x2842;
const KATAKANA = 0x2849;
const ROMAN = 0x284a;
const PAIRS_OF_1978 = 0x2440;
const PAIRS = 0x2442;
const MODES = [ASCII, KATAKANA, ROMAN, PAIRS_OF_1978, PAIRS];

/** Where the Roman mode differs from ASCII. */
const ROMAN_CHARACTERS: Record<number, string | undefined> = { 92: '¥', 126: '‾' };
const ROMAN_BYTES: Record<string, number | undefined> = { '¥': 0x5c, '‾': 0x7e };

/** ASCII without the escape, and without shift out and shift in. */
const isPlain = (code: number): boolean => code < 0x80 && code !== ESCAPE && code !== 0x0e && code !== 0x0f;
const isGraphic = (byte: number): boolean => byte >= 0x21 && byte <= 0x7e;

function singleCharacter(mode: number, byte: number): string | undefined {
  if (mode === KATAKANA)
    return byte >= 0x21 && byte <= 0x5f ? String.fromCharCode(0xff61 + byte - 0x21) : undefined;
  if ((mode !== ASCII && mode !== ROMAN) || !isPlain(byte)) return undefined;
  return (mode === ROMAN ? ROMAN_CHARACTERS[byte] : undefined) ?? String.fromCharCode(byte);
}

function decoder(index: Index): Encoding['decode'] {
  return (bytes, start, end, replace) => {
    const characters: string[] = [];
    let mode = ASCII;
    let switchedAt = -1;
    for (let at = start; at < end; ) {
      const byte = bytes[at++];
      let character: string | undefined;
      if (byte === ESCAPE) {
        const next = at + 2 <= end ? (bytes[at] << 8) | bytes[at + 1] : 0;
        if (MODES.includes(next)) {
          // One switch straight after another is an error.
          if (switchedAt !== at - 1) character = '';
          mode = next;
          at += 2;
          switchedAt = at;
        }
      } else if ((mode === PAIRS || mode === PAIRS_OF_1978) && isGraphic(byte)) {
        const trail = at < end && bytes[at] !== ESCAPE ? bytes[at++] : 0;
        if (isGraphic(trail)) character = index((byte << 8) | trail | HIGH_BITS);
      } else {
        character = singleCharacter(mode, byte);
      }
      if (character === undefined && !replace) return undefined;
      characters.push(character ?? '\ufffd');
    }
    return characters.join('');
  };
}

function encoder(eucCodeOf: (point: number) => number | undefined): Encoding['encode'] {
  /** The mode and the code of a character that comes in the given mode. */
  function place(character: string, mode: number): [mode: number, code: number] | undefined {
    const point = character.codePointAt(0) as number;
    if (isPlain(point)) return [mode === ROMAN && !ROMAN_CHARACTERS[point] ? ROMAN : ASCII, point];
    const roman = ROMAN_BYTES[character];
    if (roman) return [ROMAN, roman];
    const code = eucCodeOf(point);
    // Lower codes are half-width katakana. The standard writes them full-width, so they would not read back.
    return code !== undefined && code >= 0xa1a1 ? [PAIRS, code ^ HIGH_BITS] : undefined;
  }

  return (text, replace) => {
    const bytes: number[] = [];
    let mode = ASCII;
    const switchTo = (next: number): void => {
      if (next !== mode) bytes.push(ESCAPE, next >> 8, next & 0xff);
      mode = next;
    };
    for (const character of text) {
      const placed = place(character, mode) ?? (replace ? place('?', mode) : undefined);
      if (!placed) return undefined;
      const [next, code] = placed;
      switchTo(next);
      if (next === PAIRS) bytes.push(code >> 8);
      bytes.push(code & 0xff);
    }
    switchTo(ASCII);
    return new Uint8Array(bytes);
  };
}

export function iso2022Jp(): Encoding {
  const eucJp = charsetFor('euc-jp');
  return {
    name: 'iso-2022-jp',
    unit: 1,
    canonical: false,
    decode: decoder(eucJp.index),
    encode: encoder(reverseIndex(eucJp)),
  };
}
