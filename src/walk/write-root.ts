// Runs write passes over a record until one needs no correction.
import { WriteError, type WriteErrorCode } from '../errors.js';
import { Fault, toFault } from '../struct/fault.js';
import type { Layout } from '../struct/layout.js';
import { kept, type Values } from '../struct/notes.js';
import { formatPath, type Key, placeName } from '../struct/path.js';
import { layoutOfRecord } from '../struct/resolve.js';
import type { Changes } from './changes.js';
import { type Checkpoint, checkpointOf, inOwnContext } from './context.js';
import { NEEDS_SPANS, type Refer } from './cursor.js';
import type { Draft } from './draft.js';
import { TAIL } from './read-root.js';
import { closeSpace, OpenRegion } from './regions.js';
import { outermost, seat } from './seat.js';
import { Frame } from './slots.js';
import { Span } from './span.js';
import { writeRecord } from './write-record.js';
import { type Job, type Recompute, Writer } from './writer.js';

export interface WritePlan {
  readonly recompute: Recompute;
  /** Takes the corrections; the caller keeps or undoes them. */
  readonly changes: Changes;
  readonly refer: Refer;
  readonly draft?: Draft;
  /** The caller's context, in place of the one that the record remembers. */
  readonly context?: unknown;
  /** The byte order to inherit, in place of the one that the record's place gives. */
  readonly little?: boolean;
  /** A tree to fill in, and how many items of each array need a span in it. */
  readonly span?: Span;
  readonly spanItems?: number;
  /** Memory to write into, for as long as it is enough. */
  readonly buffer?: Uint8Array;
}

/** Writes one record's bytes in sequence. */
export type Pass = (writer: Writer, record: Values) => void;

/** Derived values settle in two or three passes; only ones that chase each other need more. */
const MOST_PASSES = 32;

export const UNSETTLED: Fault = new Fault(
  'derived',
  'its derived fields keep changing one another; pin one of them',
);

function startPass(
  record: Values,
  plan: WritePlan,
  job: Job,
  span: Span | undefined,
  buffer?: Uint8Array,
): Writer {
  const writer = new Writer(job);
  seat(writer, record);
  if (buffer) writer.bytes = buffer;
  if (plan.context !== undefined) writer.context = plan.context;
  writer.order = plan.little ?? writer.order;
  writer.recompute = plan.recompute;
  writer.draft = plan.draft;
  writer.refer = plan.refer;
  writer.rootSpan = span;
  writer.span = span;
  if (span) span.start = writer.offset;
  return writer;
}

function runPass(writer: Writer, record: Values, pass: Pass): void {
  const region = new OpenRegion(writer);
  writer.space = region;
  pass(writer, record);
  if (writer.rootSpan?.close(region.start, writer.lost ? Number.NaN : writer.offset)) writer.moved = true;
  // A last part of a byte goes by the root's bit order.
  if (!Number.isInteger(writer.pos))
    writer.frame = new Frame(writer.slot, 0, layoutOfRecord(record), record, undefined, false);
  closeSpace(writer, region, writer.floor ? undefined : kept(record, TAIL));
  if (writer.watched && writer.moved) writer.dirty = true;
}

export const walk: Pass = (writer, record) => writeRecord(writer, layoutOfRecord(record), record);

/** Missing surroundings excuse only the faults and the derived values that they may have caused. */
function narrowExcuse(writer: Writer): void {
  const { certain, fault, missedIn = [] } = writer;
  writer.fault = certain ?? fault;
  writer.missedOutside = !certain && (fault !== undefined || [...missedIn].some((field) => field?.derived));
}

/** Gives the last pass, which has the bytes or else a fault. */
export function settle(record: Values, plan: WritePlan, pass = walk, mostPasses = MOST_PASSES): Writer {
  const run = (): Writer => runPasses(record, plan, pass, mostPasses);
  return plan.context === undefined ? inOwnContext(outermost(record), run) : run();
}

function runPasses(record: Values, plan: WritePlan, pass: Pass, mostPasses: number): Writer {
  const { changes, spanItems = Infinity } = plan;
  const job: Job = { changes, guesses: [], built: [], spanItems };
  let { span, buffer } = plan;
  let start: Checkpoint | undefined;
  for (let count = 1; ; count++) {
    const writer = startPass(record, plan, job, span, buffer);
    start ??= checkpointOf(writer.context);
    try {
      runPass(writer, record, pass);
    } catch (error) {
      writer.dirty = true;
      if (error === NEEDS_SPANS && pass === walk) {
        span ??= new Span(undefined, 0, undefined, undefined);
        job.spanItems = Infinity;
      } else {
        start?.restore();
        writer.fault = { fault: toFault(error), keys: writer.keys() };
        return writer;
      }
    }
    buffer = writer.bytes;
    // Only the pass that gives the bytes counts in the context.
    if (writer.dirty || writer.fault) start?.restore();
    if (writer.dirty) {
      if (count === MOST_PASSES / 2) job.outdated = new Set();
      if (count < mostPasses) continue;
      writer.fault ??= { fault: UNSETTLED, keys: [] };
    }
    if (writer.missedOutside) narrowExcuse(writer);
    return writer;
  }
}

export function writeError(layout: Layout, fault: Fault, keys: readonly Key[]): WriteError {
  return new WriteError(`${placeName(layout.name, keys)}: ${fault.message}`, {
    code: fault.code as WriteErrorCode,
    path: formatPath(keys),
    ...(fault.cause === undefined ? {} : { cause: fault.cause }),
  });
}
