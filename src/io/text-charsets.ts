// How the Encoding Standard lays out each legacy encoding that has ASCII in its lower half and no shift states.
import { type Index, learntIndex } from './text-index.js';

type Range = readonly [first: number, last: number];

/** A set of sequences, by the range of each of their bytes. */
export type Form = readonly Range[];

export interface Charset {
  /** The size of the sequence that starts with a byte beyond ASCII. It passes `end` if the sequence is cut off. */
  readonly sizeAt: (bytes: Uint8Array, at: number, end: number) => number;
  readonly index: Index;
  /** The sequences that the standard's encoder uses. Of several for one character, the first is written. */
  readonly written: readonly Form[];
  /** The code of a character above U+FFFF, where that is computed and not looked up. */
  readonly supplementary?: (point: number) => number;
  /** Characters of the encoding that this platform has no table for. */
  readonly missing?: string;
}

const HIGH: Range = [0x80, 0xff];
const LEAD: Range = [0x81, 0xfe];
const TRAIL: Range = [0x40, 0xfe];
const DIGIT: Range = [0x30, 0x39];
const EUC: Range = [0xa1, 0xfe];

const only = (byte: number): Range => [byte, byte];
const within = (byte: number, range: Range): boolean => byte >= range[0] && byte <= range[1];
const pairSize: Charset['sizeAt'] = (bytes, at) => (within(bytes[at], LEAD) ? 2 : 1);

function big5(): Charset {
  const index = learntIndex('big5');
  // ═ ╞ ╡ ╪ 十 卅 are written with the last of their codes.
  const preferred = [0xf9f9, 0xf9e9, 0xf9eb, 0xf9ea, 0xa451, 0xa4ca];
  return {
    sizeAt: pairSize,
    index,
    // Lead bytes below a1 are Hong Kong's, and only read.
    written: [...preferred.map((code) => [only(code >> 8), only(code & 0xff)]), [EUC, TRAIL]],
    missing: index(0x8740) ? undefined : 'Hong Kong characters (HKSCS)',
  };
}

function eucJp(): Charset {
  return {
    sizeAt(bytes, at, end) {
      if (bytes[at] === 0x8f) return at + 1 < end && within(bytes[at + 1], EUC) ? 3 : 2;
      return bytes[at] === 0x8e || within(bytes[at], EUC) ? 2 : 1;
    },
    index: learntIndex('euc-jp'),
    // JIS X 0212, after 8f, is only read.
    written: [
      [only(0x8e), EUC],
      [EUC, EUC],
    ],
  };
}

function shiftJis(): Charset {
  return {
    sizeAt: (bytes, at) => (within(bytes[at], [0x81, 0x9f]) || within(bytes[at], [0xe0, 0xfc]) ? 2 : 1),
    index: learntIndex('shift_jis'),
    // Lead bytes ed to ef repeat IBM's characters, and f0 to f9 are for private use. Both are only read.
    written: [[HIGH], [[0x81, 0x9f], TRAIL], [[0xe0, 0xec], TRAIL], [[0xfa, 0xfc], TRAIL]],
  };
}

// GB 18030 numbers its four-byte sequences in order, with these pointers.
const LAST_BASIC_POINTER = 39419;
const FIRST_SUPPLEMENTARY_POINTER = 189000;

function fourBytePointer(code: number): number {
  const byte = (shift: number): number => (code >>> shift) & 0xff;
  return (byte(24) - 0x81) * 12600 + (byte(16) - 0x30) * 1260 + (byte(8) - 0x81) * 10 + byte(0) - 0x30;
}

function fourByteCode(pointer: number): number {
  const digit = (weight: number, base: number): number => Math.floor(pointer / weight) % base;
  return (
    0x81308130 + digit(12600, 126) * 2 ** 24 + (digit(1260, 10) << 16) + (digit(10, 126) << 8) + digit(1, 10)
  );
}

function gb18030(): Charset {
  const basic = learntIndex('gb18030');
  return {
    sizeAt(bytes, at, end) {
      if (!within(bytes[at], LEAD)) return 1;
      if (at + 1 === end || !within(bytes[at + 1], DIGIT)) return 2;
      const isBroken =
        (at + 2 < end && !within(bytes[at + 2], LEAD)) || (at + 3 < end && !within(bytes[at + 3], DIGIT));
      return isBroken ? 1 : 4;
    },
    index(code) {
      if (code <= 0xffff || fourBytePointer(code) <= LAST_BASIC_POINTER) return basic(code);
      const point = 0x10000 + fourBytePointer(code) - FIRST_SUPPLEMENTARY_POINTER;
      return within(point, [0x10000, 0x10ffff]) ? String.fromCodePoint(point) : undefined;
    },
    written: [
      [LEAD, TRAIL],
      [[0x81, 0x84], DIGIT, LEAD, DIGIT],
    ],
    supplementary: (point) => fourByteCode(FIRST_SUPPLEMENTARY_POINTER + point - 0x10000),
  };
}

/** GBK reads all of GB 18030, but writes no four-byte sequences, and writes € as 80. */
function gbk(): Charset {
  const { sizeAt, index } = gb18030();
  return { sizeAt, index, written: [[only(0x80)], [LEAD, TRAIL]] };
}

const MULTI_BYTE: Record<string, () => Charset> = {
  big5,
  'euc-jp': eucJp,
  'euc-kr': () => ({ sizeAt: pairSize, index: learntIndex('euc-kr'), written: [[LEAD, TRAIL]] }),
  gb18030,
  gbk,
  shift_jis: shiftJis,
};

export const isSingleByte = (name: string): boolean => !(name in MULTI_BYTE);

export const charsetFor = (name: string): Charset =>
  isSingleByte(name) ? { sizeAt: () => 1, index: learntIndex(name), written: [[HIGH]] } : MULTI_BYTE[name]();
