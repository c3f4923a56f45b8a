// The platform decodes legacy encodings but cannot encode them, so the way back is learnt from its decoder.
import { viewOf } from './bytes.js';
import type { Encoding } from './text.js';

type Range = readonly [first: number, last: number];

const LEAD: Range = [0x81, 0xfe];
const DIGIT: Range = [0x30, 0x39];
const JIS: Range = [0x21, 0x7e];
const EUC: Range = [0xa1, 0xfe];
const SINGLE: Range[] = [[0, 0xff]];
const DOUBLE: Range[] = [LEAD, [0x40, 0xfe]];
const only = (...bytes: number[]): Range[] => bytes.map((byte) => [byte, byte]);

/** The forms that a character's bytes take, most common first. Other encodings have one byte each. */
const FORMS: Record<string, Range[][]> = {
  big5: [SINGLE, DOUBLE],
  'euc-kr': [SINGLE, DOUBLE],
  gbk: [SINGLE, DOUBLE],
  shift_jis: [SINGLE, DOUBLE],
  'euc-jp': [SINGLE, DOUBLE, [...only(0x8f), EUC, EUC]],
  gb18030: [SINGLE, DOUBLE, [[0x81, 0x84], DIGIT, LEAD, DIGIT]],
  'iso-2022-jp': [
    SINGLE,
    [...only(0x1b, 0x24, 0x42), JIS, JIS, ...only(0x1b, 0x28, 0x42)],
    [...only(0x1b, 0x28, 0x4a), JIS, ...only(0x1b, 0x28, 0x42)],
  ],
};

function* sequences([first, ...others]: Range[]): Generator<number[]> {
  for (let byte = first[0]; byte <= first[1]; byte++) {
    if (others.length === 0) yield [byte];
    else for (const tail of sequences(others)) yield [byte, ...tail];
  }
}

/** GB 18030 counts through the planes above the first in order. */
function gb18030Supplementary(code: number): number[] {
  const index = code - 0x10000;
  const digit = (weight: number, base: number): number => Math.floor(index / weight) % base;
  return [0x90 + digit(12600, 126), 0x30 + digit(1260, 10), 0x81 + digit(10, 126), 0x30 + digit(1, 10)];
}

export function tableEncoding(name: string): Encoding {
  const unlearnt = [...(FORMS[name] ?? [SINGLE])];
  const table = new Map<string, number[]>();
  const decoders = [true, false].map((fatal) => new TextDecoder(name, { fatal }));

  function decode(bytes: Uint8Array, replace: boolean): string | undefined {
    try {
      // Without `stream`, some releases of Node read windows-1252 as latin1.
      return decoders[+replace].decode(bytes, { stream: true }) + decoders[+replace].decode();
    } catch {
      decoders[0] = new TextDecoder(name, { fatal: true });
      return undefined;
    }
  }

  function bytesOf(character: string): number[] | undefined {
    while (!table.has(character) && unlearnt.length > 0) {
      for (const sequence of sequences(unlearnt.shift() as Range[])) {
        const text = decode(Uint8Array.from(sequence), true) ?? '';
        if (text !== '\ufffd' && [...text].length === 1 && !table.has(text)) table.set(text, sequence);
      }
    }
    const code = character.codePointAt(0) ?? 0;
    return (
      table.get(character) ?? (name === 'gb18030' && code > 0xffff ? gb18030Supplementary(code) : undefined)
    );
  }

  return {
    name,
    unit: 1,
    canonical: false,
    decode: (bytes, start, end, replace) => decode(viewOf(bytes, start, end), replace),
    encode(text, replace) {
      const bytes: number[] = [];
      for (const character of text) {
        const sequence = bytesOf(character);
        if (!sequence && !replace) return undefined;
        // ISO-2022-JP forbids one escape straight after another: drop the return to ASCII before it.
        if (name === 'iso-2022-jp' && sequence?.[0] === 0x1b && bytes.at(-3) === 0x1b) bytes.length -= 3;
        bytes.push(...(sequence ?? [0x3f]));
      }
      return Uint8Array.from(bytes);
    },
  };
}
