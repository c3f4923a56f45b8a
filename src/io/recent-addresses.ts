// Traffic repeats a few addresses, and comparing their bytes is much cheaper than spelling them again.
import type { AddressFormat } from './addresses.js';

/** Gives the text of the address at an index. */
export type AddressReader = (bytes: Uint8Array, at: number) => string;

const SLOT_BITS = 11;
const SLOTS = 2 ** SLOT_BITS;

const wordAt = (bytes: Uint8Array, at: number): number =>
  (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];

const slotOf = (mixed: number): number => Math.imul(mixed, 0x9e3779b1) >>> (32 - SLOT_BITS);

/** Each common size has a function of its own, as a loop over the words costs more than the look-up. */
function makeReader({ size, format }: AddressFormat): AddressReader {
  const reader = { 4: ofFour, 6: ofSix, 16: ofSixteen }[size];
  if (!reader) return format;
  const words = Math.ceil(size / 4);
  // Every slot starts out with the address of all zeros.
  const keys = new Int32Array(SLOTS * words);
  const texts = new Array<string>(SLOTS).fill(format(new Uint8Array(size), 0));

  function spell(bytes: Uint8Array, at: number, slot: number): string {
    for (let word = 0; word < words; word++)
      keys[slot * words + word] = wordAt(bytes, at + Math.min(word * 4, size - 4));
    texts[slot] = format(bytes, at);
    return texts[slot];
  }

  function ofFour(bytes: Uint8Array, at: number): string {
    const word = wordAt(bytes, at);
    const slot = slotOf(word);
    return keys[slot] === word ? texts[slot] : spell(bytes, at, slot);
  }

  function ofSix(bytes: Uint8Array, at: number): string {
    const head = wordAt(bytes, at);
    const tail = (head << 16) | (bytes[at + 4] << 8) | bytes[at + 5];
    const slot = slotOf(head ^ tail);
    return keys[slot * 2] === head && keys[slot * 2 + 1] === tail ? texts[slot] : spell(bytes, at, slot);
  }

  function ofSixteen(bytes: Uint8Array, at: number): string {
    const first = wordAt(bytes, at);
    const second = wordAt(bytes, at + 4);
    const third = wordAt(bytes, at + 8);
    const fourth = wordAt(bytes, at + 12);
    const slot = slotOf(first ^ (second << 3) ^ (third << 7) ^ fourth);
    const key = slot * 4;
    const differs =
      (keys[key] ^ first) | (keys[key + 1] ^ second) | (keys[key + 2] ^ third) | (keys[key + 3] ^ fourth);
    return differs === 0 ? texts[slot] : spell(bytes, at, slot);
  }

  return reader;
}

const readers = new Map<AddressFormat, AddressReader>();

/** All fields of one format share it, since a reply has the addresses of its request in other places. */
export function addressReader(format: AddressFormat): AddressReader {
  const reader = readers.get(format) ?? makeReader(format);
  readers.set(format, reader);
  return reader;
}
