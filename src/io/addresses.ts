import { textOfCodes } from './char-codes.js';
import { hexValue } from './hex-digits.js';

/** Converts between an address's bytes and its text. */
export interface AddressFormat {
  readonly name: string;
  readonly size: number;
  readonly example: string;
  /** The canonical spelling of the address at `at`. */
  format(bytes: Uint8Array, at: number): string;
  /** Writes the address at `at`, and tells whether the text was one. */
  parse(text: string, bytes: Uint8Array, at: number): boolean;
}

const [COLON, DOT, ZERO] = [0x3a, 0x2e, 0x30];

const hexCode = (digit: number): number => digit + (digit < 10 ? ZERO : 0x57);

/** The character codes of the address being spelt. */
const codes = new Uint8Array(40);

const spelt = (length: number): string => textOfCodes(codes, 0, length, 0x7f) as string;

/** Takes the canonical spelling, which nearly all text has, without a pattern or an array. */
function parsePairs(text: string, bytes: Uint8Array, at: number, size: number): boolean {
  if (text.length !== size * 3 - 1) return false;
  for (let index = 0; index < size; index++) {
    const value = (hexValue(text.charCodeAt(index * 3)) << 4) | hexValue(text.charCodeAt(index * 3 + 1));
    if (value < 0 || (index > 0 && text.charCodeAt(index * 3 - 1) !== COLON)) return false;
    bytes[at + index] = value;
  }
  return true;
}

function hardwareFormat(name: string, size: number, example: string): AddressFormat {
  return {
    name,
    size,
    example,
    format(bytes, at) {
      for (let index = 0; index < size; index++) {
        codes[index * 3] = hexCode(bytes[at + index] >> 4);
        codes[index * 3 + 1] = hexCode(bytes[at + index] & 15);
        codes[index * 3 + 2] = COLON;
      }
      return spelt(size * 3 - 1);
    },
    parse(text, bytes, at) {
      if (parsePairs(text, bytes, at, size)) return true;
      const groups = text.split(/[:. -]/);
      // Single bytes may drop a leading zero; longer groups, as in 0200.0000.0001, may not.
      const digits = (groups.length === size ? groups.map((group) => group.padStart(2, '0')) : groups).join(
        '',
      );
      const even = groups.every(
        (group) => group !== '' && Math.max(2, group.length) === (size * 2) / groups.length,
      );
      if (!even || digits.length !== size * 2 || /[^0-9a-f]/i.test(digits)) return false;
      for (let index = 0; index < size; index++) {
        bytes[at + index] = Number.parseInt(digits.slice(index * 2, index * 2 + 2), 16);
      }
      return true;
    },
  };
}

export const MAC: AddressFormat = hardwareFormat('mac', 6, '02:00:00:00:00:01');
export const OUI: AddressFormat = hardwareFormat('oui', 3, '00:00:5e');

export const IPV4: AddressFormat = {
  name: 'ipv4Address',
  size: 4,
  example: '192.0.2.1',
  format(bytes, at) {
    let length = 0;
    for (let index = 0; index < 4; index++) {
      const part = bytes[at + index];
      if (part >= 100) codes[length++] = ZERO + ((part / 100) | 0);
      if (part >= 10) codes[length++] = ZERO + (((part / 10) | 0) % 10);
      codes[length++] = ZERO + (part % 10);
      codes[length++] = DOT;
    }
    return spelt(length - 1);
  },
  parse(text, bytes, at) {
    let count = 0;
    let value = -1;
    for (let index = 0; index <= text.length; index++) {
      const code = index < text.length ? text.charCodeAt(index) : DOT;
      if (code === DOT) {
        if (value < 0 || count === 4) return false;
        bytes[at + count++] = value;
        value = -1;
      } else {
        // A leading zero is refused: some programs read such a part as octal.
        if (code < 0x30 || code > 0x39 || value === 0) return false;
        value = Math.max(value, 0) * 10 + code - 0x30;
        if (value > 255) return false;
      }
    }
    return count === 4;
  },
};

const wordAt = (bytes: Uint8Array, at: number): number => (bytes[at] << 8) | bytes[at + 1];

/** RFC 5952: the first longest run of two or more zero words becomes '::'. */
function formatIpv6(bytes: Uint8Array, at: number): string {
  let longest = 1;
  let gapEnd = -1;
  for (let index = 0, run = 0; index < 8; index++) {
    run = wordAt(bytes, at + index * 2) === 0 ? run + 1 : 0;
    if (run <= longest) continue;
    longest = run;
    gapEnd = index + 1;
  }
  if (longest === 5 && gapEnd === 5 && wordAt(bytes, at + 10) === 0xffff)
    return `::ffff:${IPV4.format(bytes, at + 12)}`;
  let length = 0;
  for (let index = 0; index < 8; index++) {
    if (index > 0) codes[length++] = COLON;
    if (index === gapEnd - longest) {
      if (index === 0) codes[length++] = COLON;
      if (gapEnd === 8) codes[length++] = COLON;
      index = gapEnd - 1;
      continue;
    }
    const word = wordAt(bytes, at + index * 2);
    for (let shift = 12; shift >= 0; shift -= 4)
      if (word >> shift > 0 || shift === 0) codes[length++] = hexCode((word >> shift) & 15);
  }
  return spelt(length);
}

const groups = new Uint8Array(16);

function parseIpv6(given: string, bytes: Uint8Array, at: number): boolean {
  const text = given.startsWith('[') && given.endsWith(']') ? given.slice(1, -1) : given;
  // How many bytes the groups have given, and how many of them came before the '::'.
  let size = 0;
  let gap = text.startsWith('::') ? 0 : -1;
  for (let index = gap === 0 ? 2 : 0; index < text.length; ) {
    const start = index;
    let word = 0;
    for (; index < text.length && hexValue(text.charCodeAt(index)) >= 0; index++)
      word = (word << 4) | hexValue(text.charCodeAt(index));
    if (index < text.length && text.charCodeAt(index) === DOT) {
      if (size > 12 || !IPV4.parse(text.slice(start), groups, size)) return false;
      size += 4;
      break;
    }
    if (index === start || index > start + 4 || size === 16) return false;
    groups[size++] = word >> 8;
    groups[size++] = word;
    if (index === text.length) break;
    if (text.charCodeAt(index++) !== COLON || index === text.length) return false;
    if (text.charCodeAt(index) !== COLON) continue;
    if (gap >= 0) return false;
    gap = size;
    index++;
  }
  if (gap < 0 ? size !== 16 : size === 16) return false;
  for (let index = 0; index < 16; index++) {
    const fromEnd = index - (16 - size);
    bytes[at + index] = index < gap ? groups[index] : fromEnd >= gap ? groups[fromEnd] : 0;
  }
  return true;
}

export const IPV6: AddressFormat = {
  name: 'ipv6Address',
  size: 16,
  example: '2001:db8::1',
  format: formatIpv6,
  parse: parseIpv6,
};
