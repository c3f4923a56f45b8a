// What no field reads in sequence at the end of a region: padding, pointers' targets, and stray bytes.
import { getRun, setRun } from '../io/bits.js';
import { allZero, copyOf, NO_BYTES } from '../io/bytes.js';
import { WEIGHTS } from './limits.js';
import type { Reader } from './reader.js';
import type { Region } from './slots.js';

/** Where a pointer's target was read. */
export interface Place {
  /** Absolute at first; counted from the start of the region that takes it in. */
  start: number;
  readonly size: number;
  readonly lsb: boolean;
  /** What the pointer said. */
  readonly offset: number;
  /** The region around the record that the pointer counts from, and the one that its `size` makes. */
  readonly around: Region;
  readonly sized: Region | undefined;
}

export interface Slack {
  /** The size of what came before it. */
  readonly after: number;
  readonly size: number;
  readonly run: Uint8Array;
  /** The targets that were read in the region. */
  readonly places: readonly Place[];
  /** Whether the region is a record's own `size`, and a pointer in it led past that. */
  readonly leaves: boolean;
  /** The bytes after a root record that its functions counted in `scope.remaining`. */
  readonly following?: number;
}

/** The whole bytes of a slack that no target covers, from `start` in its region to the last that is not zero. */
export interface Strays {
  readonly start: number;
  readonly bytes: Uint8Array;
}

const NO_PLACES: readonly Place[] = [];

function takePlaces(pending: Place[], region: Region, from: number, to: number): readonly Place[] {
  const taken: Place[] = [];
  for (const place of pending.splice(region.mark)) {
    const end = place.start + place.size;
    const inside = end <= to && (place.sized === region || (place.size > 0 && place.start >= from));
    (inside || place.around === region ? taken : pending).push(place);
  }
  for (const place of taken) place.start -= region.start;
  return taken;
}

/** Moves to `end`, and gives the slack if writing would not make the same bytes by itself. */
export function takeSlack(
  reader: Reader,
  region: Region,
  end: number,
  padded: boolean,
  always = false,
): Slack | undefined {
  const size = end - reader.pos;
  const pending = reader.space?.places;
  const points = pending !== undefined && pending.length > region.mark;
  if (size === 0 && !points && !always) return undefined;
  const places = points ? takePlaces(pending, region, reader.offset, reader.origin + end) : NO_PLACES;
  const leaves = points && pending.length > region.mark && reader.frame.sized === region;
  const after = reader.offset - region.start;
  const run = reader.takeRun(size);
  const implied = padded || size === 0 || (size < 1 && (after + size) % 1 === 0 && end % 1 === 0);
  if (places.length === 0 && !leaves && implied && !always && allZero(run)) return undefined;
  reader.weigh(WEIGHTS.oddBytes);
  return { after, size, run, places, leaves };
}

export function straysOf({ after, size, run, places }: Slack, lsb: boolean): Strays {
  const start = Math.ceil(after);
  const length = Math.floor(after + size) - start;
  if (length <= 0) return { start, bytes: NO_BYTES };
  const bytes = start === after ? copyOf(run, 0, length) : getRun(run, start - after, length, lsb);
  for (const place of places) {
    const from = Math.max(place.start - start, 0);
    const to = Math.min(place.start + place.size - start, length);
    if (to > from) setRun(bytes, from, to - from, place.lsb);
  }
  return { start, bytes: bytes.subarray(0, bytes.findLastIndex(Boolean) + 1) };
}
