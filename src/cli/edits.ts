// JSON has a record's values, but not hidden fields, padding, wrong checksums or a compressor's choices.
// Where that matters a line also has the bytes that were read, and what was edited is applied to those.
import { isDeepStrictEqual } from 'node:util';
import { fromHex, Struct } from '../index.js';
import { within } from './failure.js';

/** The key of the bytes that were read. No field of a class is likely to have this name. */
export const READ_BYTES = '$bytes';

/** The bytes that a key of a line holds as hex. */
export function bytesAt(key: string, hex: unknown): Uint8Array {
  try {
    return fromHex(hex as string);
  } catch (error) {
    throw within(`"${key}"`, error);
  }
}

type Members = Record<string | number, unknown>;

/** One value four ways: as it was read, as it is wanted, and the JSON of each. */
export interface Edit {
  readonly read: unknown;
  readonly wanted: unknown;
  readonly before: unknown;
  readonly after: unknown;
}

const member = (edit: Edit, from: string | number, to = from): Edit => ({
  read: (edit.read as Members)[from],
  before: (edit.before as Members)[from],
  wanted: (edit.wanted as Members)[to],
  after: (edit.after as Members)[to],
});

/** Where each item was. One that has only moved is found by its JSON; others by their place, if the count is the same. */
export function sourcesOf(before: unknown[], after: unknown[]): (number | undefined)[] {
  const texts = [before, after].map((items) => items.map((item) => JSON.stringify(item)));
  const unused = new Set(before.keys());
  const stays = after.map((_, index) => texts[0][index] === texts[1][index] && unused.delete(index));
  const byText = new Map([...unused].map((index) => [texts[0][index], index]));
  const sources = after.map((_, index) => {
    const source = stays[index] ? index : byText.get(texts[1][index]);
    return source !== undefined && (stays[index] || unused.delete(source)) ? source : undefined;
  });
  return sources.map(
    (source, index) => source ?? (before.length === after.length && unused.has(index) ? index : undefined),
  );
}

/** The value that was read, changed only in the fields where the JSON was. */
export function edited(edit: Edit): unknown {
  const { read, wanted, before, after } = edit;
  if (isDeepStrictEqual(before, after)) return read;
  if ([read, wanted, before, after].every(Array.isArray))
    return sourcesOf(before as unknown[], after as unknown[]).map((from, index) =>
      from === undefined ? (wanted as unknown[])[index] : edited(member(edit, from, index)),
    );
  const isSameClass =
    read instanceof Struct && wanted instanceof Struct && read.constructor === wanted.constructor;
  if (!isSameClass || typeof before !== 'object' || typeof after !== 'object' || !after) return wanted;
  for (const { name, hidden, computed } of (read.constructor as typeof Struct).fields)
    if (!hidden && !computed) (read as unknown as Members)[name] = edited(member(edit, name));
  return read;
}
