// Picks the engine. Compiled code goes first; when it gives up, the walker runs from the top and explains.
import { compiledReader, compiledWriter } from '../compile/index.js';
import { ParseError } from '../errors.js';
import { type BytesLike, copyOf, inputBytes } from '../io/bytes.js';
import { plural } from '../io/printable.js';
import { describe, Fault } from '../struct/fault.js';
import type { Layout } from '../struct/layout.js';
import { ownNotes, type Values } from '../struct/notes.js';
import { isLittle, layoutOfRecord } from '../struct/resolve.js';
import { Changes, FROZEN } from '../walk/changes.js';
import { NEEDS_SPANS } from '../walk/cursor.js';
import { type ResolvedLimits, resolveLimits } from '../walk/limits.js';
import { keepSpans, parseError, parseErrorAt, readRoot } from '../walk/read-root.js';
import { Reader } from '../walk/reader.js';
import { copyContext, copyRoot } from '../walk/seat.js';
import { Region } from '../walk/slots.js';
import { settle, UNSETTLED, type WritePlan, writeError } from '../walk/write-root.js';
import type { Writer } from '../walk/writer.js';
import { liveRef } from './field-ref.js';
import type { ParseOptions, WriteOptions } from './options.js';
import { engine } from './settings.js';

/** The options of a read, checked. */
export interface ReadPlan {
  readonly little: boolean;
  readonly copy: boolean;
  readonly verify: boolean;
  readonly clip: boolean;
  readonly context: unknown;
  readonly limits: ResolvedLimits;
}

export function orderOption(endian: unknown): boolean | undefined {
  const little = isLittle(endian);
  if (little !== undefined || endian === undefined) return little;
  throw new TypeError(`endian must be 'big', 'little' or 'native', not ${describe(endian)}`);
}

function planRead({
  endian,
  copy = false,
  verify = true,
  clip = false,
  context,
  limits,
}: ParseOptions): ReadPlan {
  return { little: orderOption(endian) ?? false, copy, verify, clip, context, limits: resolveLimits(limits) };
}

const DEFAULT_PLAN = planRead({});

export function readPlan(options: ParseOptions | undefined): ReadPlan {
  // `chunks.map(Class.parse, Class)` passes an index for options.
  return typeof options === 'object' ? planRead(options) : DEFAULT_PLAN;
}

export function startOffset(bytes: Uint8Array, options: ParseOptions | undefined): number {
  const offset = options?.offset ?? 0;
  if (Number.isInteger(offset) && offset >= 0) return offset;
  throw new TypeError(`offset must be a whole number from 0 to ${bytes.length}, not ${describe(offset)}`);
}

/** Notes on a root record what writing it back has to know about how it was read. */
export function rememberRead(record: Values, origin: number, little: boolean, context: unknown): void {
  if (origin !== 0 || little || context !== undefined)
    Object.assign(ownNotes(record), { origin, little, context });
}

export function makeReader(
  layout: Layout,
  bytes: Uint8Array,
  offset: number,
  plan: ReadPlan,
  origin = 0,
): Reader {
  const reader = new Reader(bytes);
  reader.origin = origin;
  reader.pos = offset;
  reader.order = plan.little;
  reader.copy = plan.copy;
  reader.verify = plan.verify;
  reader.clip = plan.clip;
  reader.context = plan.context;
  reader.limits = plan.limits;
  reader.refer = liveRef;
  // Starting again with spans would count a running total in the context twice.
  if (layout.needsSpans || plan.context !== undefined) keepSpans(reader);
  engine.walks++;
  return reader;
}

/** Where the last record that was read ends, and the furthest byte that it used. Saves an object a record. */
export const last = { end: 0, reach: 0 };

/** The record by compiled code, or `undefined` if the walker has to run. */
export function readCompiled(
  layout: Layout,
  bytes: Uint8Array,
  offset: number,
  plan: ReadPlan,
  open = false,
  origin = 0,
): Values | undefined {
  const compiled =
    engine.compile && plan.context === undefined ? compiledReader(layout, plan.little) : undefined;
  const record = compiled?.read(bytes, offset, plan, open, origin);
  if (compiled && record) {
    last.end = compiled.end;
    last.reach = compiled.end;
  }
  return record;
}

function walk(layout: Layout, bytes: Uint8Array, offset: number, plan: ReadPlan): Values {
  const reader = makeReader(layout, bytes, offset, plan);
  try {
    if (offset > bytes.length)
      throw new Fault('truncated', `the input is only ${plural(bytes.length, 'byte')} long`);
    const record = readRoot(reader, layout, new Region(undefined, offset));
    last.end = reader.pos;
    last.reach = reader.reach;
    return record;
  } catch (error) {
    if (error !== NEEDS_SPANS) throw parseError(reader, layout, error);
    layout.needsSpans = true;
    return walk(layout, bytes, offset, plan);
  }
}

export function readAt(layout: Layout, bytes: Uint8Array, offset: number, plan: ReadPlan): Values {
  const context = plan.context === undefined ? undefined : copyContext(plan.context, 1);
  const record = readCompiled(layout, bytes, offset, plan) ?? walk(layout, bytes, offset, plan);
  rememberRead(record, offset, plan.little, context);
  return record;
}

export function parse(layout: Layout, input: BytesLike, options: ParseOptions | undefined): Values {
  const bytes = inputBytes(input);
  const record = readAt(layout, bytes, startOffset(bytes, options), readPlan(options));
  if (options?.exact && last.reach < bytes.length) {
    const fault = new Fault(
      'trailing',
      `the record is followed by ${plural(bytes.length - last.reach, 'more byte')}`,
    );
    throw parseErrorAt(layout, fault, [], last.reach, record, { bytes, origin: 0 });
  }
  return record;
}

/** Gives a `ParseError` instead of throwing it. */
export function tryParse<Result>(step: () => Result): Result | ParseError {
  try {
    return step();
  } catch (error) {
    if (error instanceof ParseError) return error;
    throw error;
  }
}

/** Compiled code that has not settled by then is left to the walker to explain. */
const MOST_COMPILED_PASSES = 6;

/** Writes a record and leaves the corrections in `plan.changes`. The result may hold a fault. */
export function write(record: Values, plan: Omit<WritePlan, 'refer'>): Writer {
  const whole = { ...plan, refer: liveRef };
  const eligible = engine.compile && plan.recompute !== 'layout' && plan.context === undefined;
  const pass = eligible ? compiledWriter(layoutOfRecord(record)) : undefined;
  if (pass) {
    const mark = plan.changes.mark();
    const writer = settle(record, whole, pass, MOST_COMPILED_PASSES);
    if (!writer.fault) return writer;
    plan.changes.undo(mark);
  }
  engine.walks++;
  return settle(record, whole);
}

export function throwFault(record: Values, { fault }: Writer): void {
  if (fault) throw writeError(layoutOfRecord(record), fault.fault, fault.keys);
}

/** Memory for the next write. It is taken while in use, since a user's function may write too. */
let spare: Uint8Array | undefined;
const LARGEST_SPARE = 2 ** 20;

/** Hands `use` the written bytes, which are valid only until it returns. */
export function withBytes<Result>(
  record: Values,
  plan: Omit<WritePlan, 'refer' | 'buffer'>,
  use: (writer: Writer) => Result,
): Result {
  const buffer = spare;
  spare = undefined;
  const writer = write(record, { ...plan, buffer });
  const result = use(writer);
  if (writer.bytes.length <= LARGEST_SPARE) spare = writer.bytes;
  return result;
}

export const copyWritten = (writer: Writer): Uint8Array<ArrayBuffer> => copyOf(writer.bytes, 0, writer.pos);

/** Writes a record and leaves it as it was. */
export function written<Result>(
  record: Values,
  options: WriteOptions | undefined,
  use: (writer: Writer) => Result,
  isCopy = false,
): Result {
  const changes = new Changes();
  const recompute = options?.recompute === false ? 'none' : 'all';
  try {
    return withBytes(
      record,
      { recompute, changes, context: options?.context, little: orderOption(options?.endian) },
      (writer) => {
        // One record that stands in two places may need two values at once; a copy has it twice.
        if (writer.fault?.fault === UNSETTLED && !isCopy) throw FROZEN;
        throwFault(record, writer);
        return use(writer);
      },
    );
  } catch (error) {
    if (error !== FROZEN) throw error;
    changes.undo();
    return written(copyRoot(record), options, use, true);
  } finally {
    changes.undo();
  }
}
