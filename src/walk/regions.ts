// Entering and leaving a stretch of bytes with an end of its own. What no field reads in it is its slack.
import { allZero } from '../io/bytes.js';
import { sizeText } from '../io/printable.js';
import { Fault } from '../struct/fault.js';
import { WEIGHTS } from './limits.js';
import type { Target } from './placement.js';
import type { Reader } from './reader.js';
import { Region } from './slots.js';
import { RELAYOUT, type Writer } from './writer.js';

export interface Slack {
  /** The size of what came before it. */
  readonly after: number;
  readonly size: number;
  readonly run: Uint8Array;
  /** How many of the pointers' targets may lie in it. */
  readonly targets: number;
}

/** Starts a region that ends `size` bytes on, or whose end is set later by `limitRegion`. */
export function enterRegion(reader: Reader, size?: number, what = ''): Region {
  if (size !== undefined) reader.need(size, what);
  const region = new Region(
    reader.region,
    reader.offset,
    size === undefined ? reader.region.limit : reader.pos + size,
  );
  reader.setRegion(region);
  return region;
}

/** Gives an open region its size, counted from its start. */
export function limitRegion(reader: Reader, region: Region, size: number, what: string): void {
  const { pos, region: innermost } = reader;
  const start = region.start - reader.origin;
  if (start + size < pos) {
    throw new Fault(
      'range',
      `${what} would be ${sizeText(size)} long, but ${sizeText(pos - start)} of it are read already`,
    );
  }
  reader.pos = start;
  reader.setRegion(region.outer as Region);
  reader.need(size, what);
  reader.pos = pos;
  for (let inner = innermost; inner !== region.outer; inner = inner.outer as Region) {
    inner.limit = Math.min(inner.limit, start + size);
  }
  reader.setRegion(innermost);
}

/** Moves to `end`, and gives the slack if writing would not make the same bytes by itself. */
export function takeSlack(reader: Reader, region: Region, end: number, padded: boolean): Slack | undefined {
  const size = end - reader.pos;
  const targets = region.targets?.size ?? 0;
  if (size === 0 && targets === 0) return undefined;
  const after = reader.offset - region.start;
  const run = reader.takeRun(size);
  const plain =
    targets === 0 && (padded || (size < 1 && (after + size) % 1 === 0 && end % 1 === 0)) && allZero(run);
  if (!plain) reader.weigh(WEIGHTS.oddBytes);
  return plain ? undefined : { after, size, run, targets };
}

export function leaveRegion(reader: Reader, region: Region, padded: boolean): Slack | undefined {
  const slack = takeSlack(reader, region, region.limit, padded);
  reader.setRegion(region.outer as Region);
  return slack;
}

/** A region being written, with the state that its end restores. */
export class OpenRegion extends Region {
  constructor(
    writer: Writer,
    readonly greedyEnd = writer.greedyEnd,
  ) {
    super(writer.region, writer.offset);
    writer.region = this;
    writer.greedyEnd = -1;
  }
}

/** Writes the slack that was read, if it still belongs there, and tells whether it did. */
function putSlack(
  writer: Writer,
  region: Region,
  slack: Slack | undefined,
  size: number | undefined,
): boolean {
  if (!slack) return false;
  const after = writer.offset - region.start;
  if (slack.targets > 0 && writer.recompute !== 'none') {
    if (!writer.job.keepPlaces) return false;
    // The bytes of a target that is gone must not stay behind.
    if (slack.after !== after || (region.targets?.size ?? 0) < slack.targets) throw RELAYOUT;
  }
  const fits = size === undefined ? (after - slack.after) % 1 === 0 : after + slack.size === size;
  if (fits) writer.putGap(slack.size, slack.run);
  return fits;
}

/** Makes room for the targets that have their places, and puts the floating ones after them. */
function makeRoom(writer: Writer, targets: readonly Target[], cover: boolean): void {
  let free = writer.offset;
  for (const { place, offset, bytes } of targets)
    if (!place && cover) free = Math.max(free, offset + bytes.length);
  for (const target of targets) {
    if (!target.place) continue;
    target.offset = target.place(Math.ceil(free));
    free = target.offset + target.bytes.length;
  }
  writer.putGap(free - writer.offset);
}

export interface RegionEnd {
  slack: Slack | undefined;
  /** The size to pad to, if it has a set one. */
  size?: number;
  /** What its size has to be a multiple of. */
  step: number;
  /** Whether it is a record's own `size`, which targets may lie past. */
  own?: boolean;
}

/** Ends a region and gives its size. */
export function closeRegion(
  writer: Writer,
  region: OpenRegion,
  { slack, size, step, own }: RegionEnd,
): number {
  const restored = putSlack(writer, region, slack, size);
  const waiting = writer.pending?.release(region);
  if (waiting?.targets.length)
    makeRoom(writer, waiting.targets, !own || (!restored && writer.recompute !== 'none'));
  const written = writer.offset - region.start;
  const { greedyEnd } = writer;
  // Slack ends in the same bit of a byte as it did when it was read.
  const unit = restored ? 1 / 8 : step;
  // A value that reads to the limit cannot be padded: its length is then reported as wrong instead.
  const padded = size === undefined || greedyEnd >= 0 ? Math.ceil(written / unit) * unit : size;
  if (padded > written) writer.putGap(padded - written);
  const greedyTarget = own ? undefined : waiting?.targets.find((target) => target.greedy);
  const readTo = greedyTarget ? greedyTarget.offset + greedyTarget.bytes.length : greedyEnd;
  const spared = readTo === writer.greedyBytesEnd && writer.offset - readTo < 1;
  if (readTo >= 0 && readTo !== writer.offset && !spared) {
    const extra = sizeText(writer.offset - readTo);
    writer.report(
      new Fault('length', `a field that reads to the end is followed by ${extra}, which it would take too`),
    );
  }
  for (const { ticket, offset } of waiting?.questions ?? []) writer.answer(ticket, writer.offset - offset);
  writer.region = region.outer as Region;
  writer.greedyEnd = region.greedyEnd;
  return writer.offset - region.start;
}

/** Ends an outermost region: lays the targets in, and then computes the checksums. */
export function closeSpace(writer: Writer, region: OpenRegion, slack: Slack | undefined): void {
  closeRegion(writer, region, { slack, step: 1 });
  const { pending } = writer;
  if (!pending) return;
  if (pending.targets.length > 0) {
    const end = pending.targets.reduce(
      (most, { offset, bytes }) => Math.max(most, offset + bytes.length),
      writer.offset,
    );
    writer.putGap(end - writer.offset);
    const clash = pending.paint(
      writer.bytes.subarray(region.start - writer.origin, writer.pos),
      region.start,
    );
    if (clash && writer.job.keepPlaces && writer.recompute !== 'none' && !writer.dirty) throw RELAYOUT;
    if (clash) {
      const message = `shares offset ${clash.offset} with another field, and they disagree about that byte; change both`;
      writer.fault ??= { fault: new Fault('overlap', message), keys: clash.target.keys };
    }
  }
  for (const compute of pending.checksums) compute();
}
