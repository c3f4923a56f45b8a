import type { Key } from '../struct/path.js';
import type { Region } from './slots.js';

/** A value that lies elsewhere, written aside until its place is sure. */
export interface Target {
  /** The region at whose end it goes if it has no place yet. */
  readonly region: Region;
  readonly keys: Key[];
  /** Its absolute offset. For a floating target, only a guess until `place` is called. */
  offset: number;
  /** Set while it floats: takes the first free offset, derives the pointer and gives the offset used. */
  place: ((free: number) => number) | undefined;
  bytes: Uint8Array;
  /** The bits of its last byte that it has. */
  lastBits: number;
  /** Whether it would be read up to the region's end. */
  greedy: boolean;
  /** The starts and ends of its gaps, counted from its own start. */
  gaps: number[];
}

interface Question {
  readonly ticket: number;
  readonly offset: number;
}

/** What a pass cannot finish in sequence. */
export class Placement {
  readonly targets: Target[] = [];
  /** Whether a transform has laid out targets in bytes of its own. */
  hasInnerTargets = false;
  /** The starts and ends of the bytes that belong to no field. */
  readonly gaps: number[] = [];
  /** Each computes one checksum; inner records come first. */
  readonly checksums: (() => void)[] = [];
  private readonly waiting = new Map<Region, { targets: Target[]; questions: Question[] }>();

  add(target: Target): void {
    this.targets.push(target);
    this.waitingFor(target.region).targets.push(target);
  }

  /** Notes that a function at `offset` wants to know how much of the region is left. */
  ask(region: Region, ticket: number, offset: number): void {
    this.waitingFor(region).questions.push({ ticket, offset });
  }

  /** What was waiting for a region's end. */
  release(region: Region): { targets: Target[]; questions: Question[] } | undefined {
    return this.waiting.size > 0 ? this.waiting.get(region) : undefined;
  }

  private waitingFor(region: Region): { targets: Target[]; questions: Question[] } {
    const waiting = this.waiting.get(region) ?? { targets: [], questions: [] };
    this.waiting.set(region, waiting);
    return waiting;
  }

  /**
   * Lays the targets over the bytes written in sequence, which start at absolute offset `origin`.
   * Gives the first target that would change a byte of another field.
   */
  paint(bytes: Uint8Array, origin: number): { target: Target; offset: number } | undefined {
    const taken = new Uint8Array(bytes.length).fill(0xff);
    clear(taken, this.gaps, origin);
    for (const target of this.targets) {
      const own = new Uint8Array(target.bytes.length).fill(0xff);
      clear(own, target.gaps, 0);
      for (let index = 0, at = target.offset - origin; index < own.length; index++, at++) {
        const bits = index === own.length - 1 ? target.lastBits : 0xff;
        const differing = (bytes[at] ^ target.bytes[index]) & bits;
        if (differing & own[index] & taken[at]) return { target, offset: origin + at };
        bytes[at] ^= differing & ~taken[at];
        taken[at] |= own[index] & bits;
      }
    }
    return undefined;
  }
}

function clear(mask: Uint8Array, gaps: readonly number[], origin: number): void {
  for (let at = 0; at < gaps.length; at += 2) {
    mask.fill(0, Math.ceil(gaps[at] - origin), Math.floor(gaps[at + 1] - origin));
  }
}
