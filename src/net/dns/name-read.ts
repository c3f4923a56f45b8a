// Reads a domain name, on either engine.
import { Fault } from '../../errors/fault.js';
import { type Ending, type Endings, hashOf, textOf } from './endings.js';
import { LONGEST_LABEL, LONGEST_NAME, labelsText, newWire, nextLabel, plainLabelsText } from './name-text.js';

export const POINTER = 0xc0;
export const NO_TARGET = -1;
/** A name has no more labels than this, so it needs no more pointers. */
const MOST_POINTERS = 128;

const TOO_LONG = `the name is longer than ${LONGEST_NAME} bytes`;

/** How a name was spelt, where writing would have chosen otherwise. */
export interface OddSpelling {
  readonly name: string;
  /** How many of its bytes are labels. */
  readonly literal: number;
  readonly target: number;
}

const gathered = newWire();

/**
 * The labels that a pointer leads to, and their size; or what is wrong. They have to lie before `limit`,
 * and each further pointer has to go further back, so that there can be no loop.
 */
export function follow(buffer: Uint8Array, start: number, target: number, limit: number): Ending | string {
  let size = 0;
  let floor = limit;
  for (let at = start + target, pointers = 0; at < floor && pointers < MOST_POINTERS; pointers++) {
    floor = at;
    for (; at < limit && buffer[at] > 0 && buffer[at] <= LONGEST_LABEL; at += buffer[at] + 1) {
      if (size + buffer[at] + 1 >= LONGEST_NAME) return TOO_LONG;
      for (let index = at; index <= at + buffer[at]; index++) gathered[size++] = buffer[index];
    }
    if (at < limit && buffer[at] === 0)
      return { name: labelsText(gathered, 0, size), from: 0, hash: 0, offset: target, size, next: undefined };
    if (at + 1 >= limit || buffer[at] < POINTER) break;
    at = start + (((buffer[at] - POINTER) << 8) | buffer[at + 1]);
  }
  return `the compression pointer to offset ${target} does not lead to an earlier name`;
}

/** Where the last name that was read ends, and its spelling if that is odd. Saves an object a name. */
export const lastName = { end: 0, odd: undefined as OddSpelling | undefined };

/** The name at `first`, or `undefined` if it goes on past `end`. Sets `lastName`; the caller clears `odd`. */
export function nameAt(
  buffer: Uint8Array,
  first: number,
  end: number,
  endings: Endings | undefined,
  compresses: boolean,
): string | undefined {
  let last = first;
  let code = 0;
  for (; last < end; last += code + 1) {
    code = buffer[last];
    if (code === 0 || code > LONGEST_LABEL) break;
    if (last + code + 1 - first >= LONGEST_NAME) throw new Fault('range', TOO_LONG);
  }
  if (last >= end) code = 0;
  if (code > 0 && code < POINTER)
    throw new Fault('encoding', `0x${code.toString(16)} starts neither a label nor a pointer`);
  lastName.end = last + (code === 0 ? 1 : 2);
  if (lastName.end > end) return undefined;
  const target = code === 0 ? NO_TARGET : ((code - POINTER) << 8) | buffer[last + 1];
  if (last === first) {
    if (code === 0) return '.';
    if (
      compresses &&
      endings !== undefined &&
      target === endings.firstOffset &&
      endings.start + target < first
    )
      return endings.firstName;
  }
  const plain = last === first ? '' : plainLabelsText(buffer, first, last);
  if (
    code === 0 &&
    plain !== undefined &&
    (!compresses || endings === undefined || endings.holdsFirst(plain, first))
  )
    return plain;
  return amongOthers(buffer, first, last, target, plain, endings, compresses);
}

/** Whether the ending that starts with the last of a name's own labels is new. Then so are all longer ones. */
function isUnlisted(
  endings: Endings,
  name: string,
  labels: string,
  buffer: Uint8Array,
  first: number,
): boolean {
  let from = 0;
  while (from + buffer[first + from] < labels.length) from += buffer[first + from] + 1;
  return endings.like(name, from, hashOf(name, labels, from)) === undefined;
}

/** A name whose labels lie from `first` to `last`, where the names before it matter. */
function amongOthers(
  buffer: Uint8Array,
  first: number,
  last: number,
  target: number,
  plain: string | undefined,
  endings: Endings | undefined,
  compresses: boolean,
): string {
  const labels = plain ?? labelsText(buffer, first, last);
  let name = labels;
  let size = last - first;
  let isOdd = false;
  if (endings !== undefined) endings.listFirst(buffer);
  if (target !== NO_TARGET) {
    if (!endings) throw new Fault('encoding', 'a compressed name can be read only as part of its message');
    const { start } = endings;
    const known = start + target < first ? endings.at(target) : undefined;
    const ending = known ?? follow(buffer, start, target, first);
    if (typeof ending === 'string') throw new Fault('encoding', ending);
    const text = textOf(ending);
    name = size > 0 && ending.size > 0 ? `${name}.${text}` : name || text || '.';
    size += ending.size;
    if (size >= LONGEST_NAME) throw new Fault('range', TOO_LONG);
    isOdd = known === undefined || !compresses;
    if (known === undefined) endings.hasGaps = true;
  }
  if (endings !== undefined && compresses && last > first) {
    const isNew = plain !== undefined && !endings.hasGaps && isUnlisted(endings, name, plain, buffer, first);
    for (let at = first, from = 0; at < last; at += buffer[at] + 1) {
      if (at > first) from = plain === undefined ? nextLabel(labels, from) : at - first;
      const hash = hashOf(name, labels, from);
      if (!isNew && endings.like(name, from, hash) !== undefined) isOdd = true;
      else endings.add(name, from, hash, at, size - (at - first));
    }
  }
  if (isOdd) lastName.odd = { name, literal: last - first, target };
  return name;
}
