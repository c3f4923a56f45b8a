import { hexPair } from './hex.js';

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

function hardwareFormat(name: string, size: number, example: string): AddressFormat {
  return {
    name,
    size,
    example,
    format(bytes, at) {
      let text = hexPair(bytes[at]);
      for (let index = 1; index < size; index++) text += `:${hexPair(bytes[at + index])}`;
      return text;
    },
    parse(text, bytes, at) {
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
  format: (bytes, at) => `${bytes[at]}.${bytes[at + 1]}.${bytes[at + 2]}.${bytes[at + 3]}`,
  parse(text, bytes, at) {
    let count = 0;
    let value = -1;
    for (let index = 0; index <= text.length; index++) {
      const code = index < text.length ? text.charCodeAt(index) : 0x2e;
      if (code === 0x2e) {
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

function ipv6Words(text: string, mayEndInIpv4: boolean): number[] | undefined {
  const words: number[] = [];
  const groups = text === '' ? [] : text.split(':');
  const ipv4 = new Uint8Array(4);
  for (const [index, group] of groups.entries()) {
    if (/^[0-9a-f]{1,4}$/i.test(group)) words.push(Number.parseInt(group, 16));
    else if (mayEndInIpv4 && index === groups.length - 1 && IPV4.parse(group, ipv4, 0)) {
      words.push((ipv4[0] << 8) | ipv4[1], (ipv4[2] << 8) | ipv4[3]);
    } else return undefined;
  }
  return words;
}

export const IPV6: AddressFormat = {
  name: 'ipv6Address',
  size: 16,
  example: '2001:db8::1',
  // RFC 5952: the first longest run of two or more zero words becomes '::'.
  format(bytes, at) {
    const words: string[] = [];
    let longest = 1;
    let longestEnd = 0;
    for (let index = 0, run = 0; index < 8; index++) {
      const word = (bytes[at + index * 2] << 8) | bytes[at + index * 2 + 1];
      words.push(word.toString(16));
      run = word === 0 ? run + 1 : 0;
      if (run > longest) [longest, longestEnd] = [run, index + 1];
    }
    if (longest === 5 && longestEnd === 5 && words[5] === 'ffff')
      return `::ffff:${IPV4.format(bytes, at + 12)}`;
    if (longest === 1) return words.join(':');
    return `${words.slice(0, longestEnd - longest).join(':')}::${words.slice(longestEnd).join(':')}`;
  },
  parse(text, bytes, at) {
    const halves = text.replace(/^\[(.*)\]$/, '$1').split('::');
    const head = ipv6Words(halves[0], halves.length === 1);
    const tail = ipv6Words(halves[1] ?? '', true);
    if (!head || !tail || halves.length > 2) return false;
    const missing = 8 - head.length - tail.length;
    if (halves.length === 2 ? missing < 1 : missing !== 0) return false;
    for (const [index, word] of [...head, ...new Array<number>(missing).fill(0), ...tail].entries()) {
      bytes[at + index * 2] = word >> 8;
      bytes[at + index * 2 + 1] = word;
    }
    return true;
  },
};
