// The table behind the compression of names: RFC 1035, section 4.1.4.

const FURTHEST_TARGET = 0x3fff;
/** Bounds the cost of a look-up. A message with more endings than this is only compressed a little less. */
const MOST_ENDINGS = 1024;

/** The text of `name` from `from` on, which takes `size` bytes without compression. */
export interface Ending {
  readonly name: string;
  readonly from: number;
  readonly hash: number;
  readonly offset: number;
  readonly size: number;
  readonly next: Ending | undefined;
}

export const textOf = ({ name, from }: Ending): string => (from === 0 ? name : name.slice(from));

/** By an ending's length and first character. `labels` is the start of `name`: to look into joined text is slow. */
export const hashOf = (name: string, labels: string, from: number): number =>
  (name.length - from) * 263 + labels.charCodeAt(from);

/**
 * The endings of a message's names so far, each where it first stood. Writing points at the longest that it
 * can. Reading fills the same table, to learn whether writing would make the same choice.
 */
export class Endings {
  start = -1;
  message: object | undefined = undefined;
  /** The name that `holdsFirst` has taken, and where in the message it lies. */
  firstName = '';
  firstOffset = -1;
  /** Whether an ending may be listed while a shorter ending of its own is not. */
  hasGaps = false;
  private isHeld = false;
  private latest: Ending | undefined = undefined;
  private count = 0;
  /** A bit for each hash's lowest five, which spares most searches that would find nothing. */
  private hashes = 0;

  restart(start: number): void {
    this.start = start;
    this.latest = undefined;
    this.count = this.hashes = 0;
    this.firstOffset = -1;
    this.isHeld = this.hasGaps = false;
  }

  /**
   * Takes a name without escapes or a pointer, if it is the first. Most messages have no other and only point at
   * the whole of it, so its endings wait for `listFirst`.
   */
  holdsFirst(name: string, at: number): boolean {
    if (this.count > 0 || this.isHeld) return false;
    this.firstName = name;
    this.firstOffset = at - this.start;
    this.isHeld = true;
    return true;
  }

  /** Lists the first name's endings, if that is still to be done. */
  listFirst(buffer: Uint8Array): void {
    if (!this.isHeld) return;
    const { firstName: name } = this;
    const first = this.start + this.firstOffset;
    this.isHeld = false;
    for (let from = 0; from < name.length; from += buffer[first + from] + 1)
      this.add(name, from, hashOf(name, name, from), first + from, name.length + 1 - from);
  }

  add(name: string, from: number, hash: number, at: number, size: number): void {
    const offset = at - this.start;
    if (offset > FURTHEST_TARGET || this.count++ >= MOST_ENDINGS) {
      this.hasGaps = true;
      return;
    }
    this.latest = { name, from, hash, offset, size, next: this.latest };
    this.hashes |= 1 << hash;
  }

  at(offset: number): Ending | undefined {
    let ending = this.latest;
    while (ending !== undefined && ending.offset !== offset) ending = ending.next;
    return ending;
  }

  /** The one that reads as `name` does from `from` on. */
  like(name: string, from: number, hash: number): Ending | undefined {
    if ((this.hashes & (1 << hash)) === 0) return undefined;
    for (let ending = this.latest; ending !== undefined; ending = ending.next)
      if (ending.hash === hash && textOf(ending) === (from === 0 ? name : name.slice(from))) return ending;
    return undefined;
  }
}
