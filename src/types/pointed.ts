import { NO_BYTES } from '../io/bytes.js';
import { Amount } from '../struct/amount.js';
import { type Codec, fixedMeasure, type Measure, Wrapper } from '../struct/codec.js';
import { Fault, Mistake } from '../struct/fault.js';
import type { Layout } from '../struct/layout.js';
import type { Link } from '../struct/link.js';
import type { Values } from '../struct/notes.js';
import { reachableCodecs } from '../struct/reachable.js';
import type { Target } from '../walk/placement.js';
import type { Reader } from '../walk/reader.js';
import { RELAYOUT, type Writer } from '../walk/writer.js';
import { type Base, baseOption, findBase } from './base.js';
import { alignOption, toMultiple } from './moved.js';

interface Place {
  readonly offset: number;
  readonly size: number;
}

/** No `Uint8Array` reaches this far on every platform. */
const FURTHEST = 2 ** 31;

/** `at`: the value lies elsewhere, and takes no room where it is declared. */
export class Pointed extends Wrapper {
  readonly at: Amount;
  private readonly align: Amount | undefined;
  readonly base: Base;

  constructor(inner: Codec, { at, startAt, skip, align, base }: Values) {
    super(inner);
    this.at = new Amount('at', at);
    this.align = alignOption(align);
    this.base = baseOption(base);
    if (startAt !== undefined || skip !== undefined || (this.align && !this.at.link)) {
      throw new Mistake('at already says where it lies; drop startAt, skip or align');
    }
  }

  override read(reader: Reader): unknown {
    const { start, around, sized } = findBase(reader, this.base);
    const offset = this.at.get(reader);
    if (start + offset > Number.MAX_SAFE_INTEGER) throw new Fault('range', 'its offset is past 2^53');
    const { pos, region, made } = reader;
    around.host(Math.floor(start) + offset);
    sized?.host(Math.floor(start) + offset);
    reader.setRegion(around);
    const from = Math.floor(start) - reader.origin + offset;
    reader.pos = from;
    reader.startValue();
    if (from > reader.end) throw reader.short(0, 'it would start past the last byte');
    const value = this.inner.read(reader);
    const size = Math.ceil(reader.pos - from);
    reader.slot.to = reader.offset;
    this.noteTarget(reader, offset, size, reader.pos);
    reader.pos = pos;
    reader.setRegion(region);
    reader.readAgain(size, 1 + reader.made - made, 'pointers');
    reader.made = made;
    return value;
  }

  /** Remembers where a target lay, for writing it back there. */
  noteTarget(reader: Reader, offset: number, size: number, end: number): void {
    reader.reach = Math.max(reader.reach, end);
    if (this.at.link) reader.keep(this, { offset, size } satisfies Place);
  }

  override write(writer: Writer, value: unknown): void {
    this.place(writer, () => this.inner.write(writer, value));
  }

  /** Lays out what `writeTarget` writes. */
  place(writer: Writer, writeTarget: () => void): void {
    const { at } = this;
    const base = findBase(writer, this.base);
    const start = Math.floor(base.start);
    const derived = at.link !== undefined && !writer.isHeld(at.link);
    const place = derived && writer.job.keepPlaces ? writer.kept<Place>(this) : undefined;
    if (derived && writer.job.keepPlaces && !place) throw RELAYOUT;
    const floats = derived && !place;
    const offset = place?.offset ?? (floats ? (writer.attempt(() => at.get(writer)) ?? 0) : at.get(writer));
    if (!floats && offset >= FURTHEST)
      throw new Fault('range', `offset ${offset} is too far away to write anything at`);
    base.around.host(start + offset);
    base.sized?.host(start + offset);
    // A size that is derived grows to take in the targets; one that is given cannot.
    const region = base.sized?.grows ? base.sized : base.around;
    const target: Target = {
      region,
      keys: writer.keys(),
      offset: start + offset,
      place: undefined,
      bytes: NO_BYTES,
      lastBits: 0xff,
      greedy: false,
      gaps: [],
    };
    if (floats) target.place = this.placer(writer, start);
    this.writeAside(writer, target, writeTarget);
    if (!place) return;
    if (place.size !== target.bytes.length) throw RELAYOUT;
    at.put(writer, offset);
  }

  private placer(writer: Writer, start: number): (free: number) => number {
    const align = this.align?.get(writer) ?? 1;
    const point = writer.later((offset: number) => this.at.put(writer, offset));
    return (free) => {
      const offset = this.at.atLeast(free - start + toMultiple(free - start, align));
      point(offset);
      return start + offset;
    };
  }

  private writeAside(writer: Writer, target: Target, writeTarget: () => void): void {
    const { placement, region } = writer;
    const gapCount = placement.gaps.length;
    const { offset } = target;
    // Added first, so that it is laid out before the targets of pointers inside it.
    placement.add(target);
    writer.region = target.region;
    target.bytes = writer.aside(offset, () => {
      writer.startValue();
      writeTarget();
      writer.slot.to = writer.offset;
      target.greedy = writer.greedyEnd >= 0;
      const spare = (Math.ceil(writer.offset) - writer.offset) * 8;
      target.lastBits = writer.frame.layout.lsb ? 0xff >> spare : (0xff << spare) & 0xff;
    });
    writer.region = region;
    target.gaps = placement.gaps.splice(gapCount).map((edge) => edge - offset);
  }

  override measure(): Measure {
    return fixedMeasure(0, false);
  }

  override content(): Codec {
    return this.inner;
  }

  override links(): readonly Link[] {
    return this.at.links();
  }
}

export function hasPointers(layout: Layout): boolean {
  return reachableCodecs(layout).some((codec) => codec instanceof Pointed);
}
