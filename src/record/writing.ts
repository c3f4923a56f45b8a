// Picks the engine for a write. Compiled code goes first; when it gives up, the walker runs and explains.

import { Nesting } from '../struct/layout.js';
import { homeOf, kept, notesOf, type Values } from '../struct/notes.js';
import { layoutOfRecord } from '../struct/resolve.js';
import { engine } from '../struct/settings.js';
import { Changes, FROZEN } from '../walk/changes.js';
import { refuseLostProxy } from '../walk/proxies.js';
import { TAIL } from '../walk/read-root.js';
import { beginWrite, inProgress } from '../walk/reentry.js';
import { copyRoot } from '../walk/seat.js';
import { borrowWriter, giveBack, MOST_QUICK_PASSES, writeAlone } from '../walk/spare-writer.js';
import { type Pass, settle, UNSETTLED, type WritePlan, walk, writeError } from '../walk/write-root.js';
import type { Writer } from '../walk/writer.js';
import { checkCallOptions } from './call-options.js';
import { fastPath, orderOption } from './engine.js';
import { liveRef } from './field-ref.js';
import type { WriteOptions } from './options.js';

type Plan = Pick<WritePlan, 'recompute' | 'changes' | 'draft' | 'context' | 'little'>;

export function throwFault(record: Values, { fault }: Writer): void {
  if (fault) throw writeError(layoutOfRecord(record), fault.fault, fault.keys);
}

/** Whether nothing but the record's own values decides its bytes. */
function standsAlone(record: Values, { context, little }: Plan): boolean {
  if (context !== undefined || little || homeOf(record) !== 0) return false;
  const notes = notesOf(record);
  return notes === undefined || (!notes.little && notes.context === undefined && !kept(record, TAIL));
}

/** Writes a record and leaves the corrections in `plan.changes`. The result may hold a fault. */
function write(record: Values, plan: Plan, spare: Writer): Writer {
  const { recompute, changes, draft, context, little } = plan;
  const layout = layoutOfRecord(record);
  const compiled = fastPath(layout);
  const mark = changes.mark();
  // The quick way is wasted where a pointer, or a checksum in the walker, has to wait for the end of the pass.
  const waits = compiled ? compiled.hasPointers : layout.checksums.length > 0;
  if (!waits && standsAlone(record, plan)) {
    if (!compiled) engine.walks++;
    spare.recompute = recompute;
    spare.draft = draft;
    const complete = writeAlone(spare, record, compiled?.writer(false).pass ?? walk);
    spare.recompute = 'all';
    spare.draft = undefined;
    changes.takeOver(spare.job.changes);
    if (complete) return spare;
    changes.undo(mark);
  }
  const whole = { recompute, changes, draft, context, little, refer: liveRef, buffer: spare.bytes };
  if (compiled && !spare.lost) {
    const pass: Pass = (writer) =>
      compiled.writer(layout.order === undefined && writer.little).pass(writer, record);
    const writer = settle(record, whole, pass, MOST_QUICK_PASSES);
    if (!writer.fault) return writer;
    changes.undo(mark);
  }
  // Code that turned out to need a cursor has dropped itself.
  if (compiled && !layout.compiled) return write(record, plan, borrowWriter());
  engine.walks++;
  return settle(record, whole);
}

/** Hands `use` the written bytes, which are valid only until it returns. */
export function withBytes<Result>(record: Values, plan: Plan, use: (writer: Writer) => Result): Result {
  const nested = beginWrite(record);
  const spare = borrowWriter();
  let writer: Writer;
  try {
    writer = write(record, nested ? { ...plan, recompute: 'none' } : plan, spare);
  } finally {
    inProgress.pop();
  }
  // Stored values that disagree are for the outer write to correct, or to report.
  if (nested && !writer.lost && writer.fault?.fault.code !== 'too-deep') writer.fault = undefined;
  const result = use(writer);
  spare.bytes = writer.bytes;
  giveBack(spare);
  return result;
}

export const copyWritten = (writer: Writer): Uint8Array<ArrayBuffer> => writer.result();

/** Writes a record and leaves it as it was. */
export function written<Result>(
  record: Values,
  options: WriteOptions | undefined,
  use: (writer: Writer) => Result,
  isCopy = false,
): Result {
  checkCallOptions(options);
  const changes = new Changes();
  const recompute = options?.recompute === false ? 'none' : 'all';
  try {
    return withBytes(
      record,
      { recompute, changes, context: options?.context, little: orderOption(options?.endian) },
      (writer) => {
        // One record that stands in two places may need two values at once; a copy has it twice.
        if (writer.fault?.fault === UNSETTLED && !isCopy) throw FROZEN;
        if (writer.missedOutside) refuseLostProxy(record, Nesting.somewhere);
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
