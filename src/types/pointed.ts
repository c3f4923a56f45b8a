import type { Body } from '../compile/body.js';
import { DECLINED } from '../compile/unit.js';
import { Fault, Mistake } from '../errors/fault.js';
import { NO_BYTES } from '../io/bytes.js';
import { asIndex, type Code, js } from '../io/code.js';
import { Amount } from '../layout/amount.js';
import { type Codec, fixedMeasure, type Measure, Wrapper } from '../layout/codec.js';
import type { Link } from '../layout/link.js';
import type { Values } from '../notes/notes.js';
import type { ReadBody } from '../read/body.js';
import type { Reader } from '../read/reader.js';
import type { Place, Region } from '../walk/regions.js';
import { putAmount } from '../write/amounts.js';
import type { WriteBody } from '../write/body.js';
import type { Pointer, Target } from '../write/placement.js';
import type { Writer } from '../write/writer.js';
import { type Base, baseOption, findBase } from './base.js';
import { alignOption, toMultiple } from './moved.js';

/** No `Uint8Array` reaches this far on every platform. */
const FURTHEST = 2 ** 31;

/** `at`: the value lies elsewhere, and takes no room where it is declared. */
export class Pointed extends Wrapper {
  override readonly isPointer = true;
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
    reader.setRegion(around);
    const from = Math.floor(start) - reader.origin + offset;
    reader.pos = from;
    reader.startValue();
    if (from > reader.end) throw reader.short(0, 'it would start past the last byte');
    const value = this.inner.read(reader);
    const size = Math.ceil(reader.pos - from);
    reader.slot.to = reader.offset;
    this.noteTarget(reader, offset, from, reader.pos, around, sized);
    reader.pos = pos;
    reader.setRegion(region);
    reader.readAgain(size, 1 + reader.made - made, 'pointers');
    reader.made = made;
    return value;
  }

  /** Remembers where a target lay, for writing it back there. */
  noteTarget(
    reader: Reader,
    offset: number,
    from: number,
    to: number,
    around?: Region,
    sized?: Region,
  ): void {
    const space = reader.space as Region;
    const { lsb } = reader.frame.layout;
    const place: Place = {
      start: reader.origin + from,
      size: to - from,
      lsb,
      offset,
      around: around ?? space,
      sized,
    };
    space.places ??= [];
    space.places.push(place);
    reader.reach = Math.max(reader.reach, to);
    if (this.at.link) reader.keep(this, place);
  }

  override write(writer: Writer, value: unknown): void {
    this.place(writer, () => this.inner.write(writer, value));
  }

  /** Lays out what `writeTarget` writes. */
  place(writer: Writer, writeTarget: () => void): void {
    const { at } = this;
    const { placement } = writer;
    const { start: baseStart, around, sized } = findBase(writer, this.base);
    const start = Math.floor(baseStart);
    const derived = at.link !== undefined && !writer.keepsLinked(at.link);
    const offset = derived ? (writer.attempt(() => at.get(writer)) ?? 0) : at.get(writer);
    if (!derived && offset >= FURTHEST)
      throw new Fault('range', `offset ${offset} is too far away to write anything at`);
    if (!derived && at.fixed === undefined)
      writer.countFilling(start + offset - Math.max(placement.reach, writer.offset));
    around.hosts = true;
    if (sized) sized.hosts = true;
    const target: Target = {
      // A size that is derived grows to take in the targets; one that is given cannot.
      region: sized?.grows ? sized : around,
      keys: writer.keys(),
      offset: start + offset,
      pointer: derived ? this.pointer(writer, start) : undefined,
      place: writer.kept<Place>(this),
      stays: false,
      settled: false,
      bytes: NO_BYTES,
      lastBits: 0xff,
      greedy: false,
      gaps: [],
    };
    this.writeAside(writer, target, writeTarget);
    if (target.greedy) around.readsToEnd(target);
    if (!derived) placement.reach = Math.max(placement.reach, target.offset + target.bytes.length);
  }

  private pointer(writer: Writer, start: number): Pointer {
    const align = this.align?.get(writer) ?? 1;
    const nextFrom = (free: number): number => {
      const least = Math.max(0, free - start);
      return start + this.at.atLeast(least + toMultiple(least, align));
    };
    const link = this.at.link as Link;
    return {
      owner: link.owner(writer.frame.record),
      name: link.name,
      nextFrom,
      reaches: (offset, read) => offset - start === read.offset || nextFrom(offset) === offset,
      point: writer.later((offset: number) => putAmount(writer, this.at, offset - start)),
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

  override functions(): readonly unknown[] {
    return [this.at.callback, this.align?.callback];
  }

  override isSelfContained(): boolean {
    return false;
  }

  override hasFixedDefault(): boolean {
    return this.inner.hasFixedDefault();
  }

  override leadIn(): undefined {
    return undefined;
  }

  override plainOffset(): Amount | undefined {
    return this.base === 'record' && !this.align ? this.at : undefined;
  }

  override compiles(body: Body): boolean {
    return body.phase === 0 && this.inner.measure().phase === 0;
  }

  override compileRead(body: ReadBody): Code {
    const offset = body.amount(this.at);
    body.align();
    const resume = body.hold(js`p`);
    const from = body.hold(
      js`Math.floor(${body.ref(findBase)}(c, ${this.base}).start) - c.origin + ${offset}`,
    );
    body.declineIf(js`${from} > e || c.followed > e`);
    body.emit(js`p = ${asIndex(from)};`);
    const value = body.read(this.inner);
    body.align();
    body.emit(js`${body.ref(this)}.noteTarget(c, ${offset}, ${from}, p);
    c.followed += Math.max(p - ${from}, 1); p = ${resume};`);
    return value;
  }

  override compileWrite(body: WriteBody, value: Code): void {
    const { exit, ifOdd } = body;
    body.align();
    body.emit(js`c.pos = p; ${body.ref(this)}.place(c, () => { let p = c.pos, b = c.bytes;`);
    body.exit = js`throw ${body.ref(DECLINED)};`;
    body.ifOdd = body.exit;
    super.compileWrite(body, value);
    Object.assign(body, { exit, ifOdd });
    body.align();
    body.emit(js`c.pos = p; }); b = c.bytes;`);
  }
}
