// Finds where every value of a record lies, by writing it and keeping the spans.
import type { WriteError } from '../errors.js';
import { copyOf } from '../io/bytes.js';
import type { Values } from '../struct/notes.js';
import { layoutOfRecord } from '../struct/resolve.js';
import { Changes, FROZEN } from './changes.js';
import type { Refer } from './cursor.js';
import { beginWrite, inProgress } from './reentry.js';
import { copyRoot } from './seat.js';
import { type Space, Span } from './span.js';
import { settle, writeError } from './write-root.js';
import type { Recompute } from './writer.js';

export interface Survey extends Space {
  readonly span: Span;
  /** Why the record cannot be written, if it cannot. Offsets behind the culprit may then be NaN. */
  readonly error: WriteError | undefined;
}

/**
 * A record whose lengths are all up to date is laid out as it stands, wrong checksums included, so that a
 * parsed one shows the bytes that were read. Any other is laid out as `toBytes()` would write it.
 */
export function survey(
  record: Values,
  refer: Refer,
  span = new Span(undefined, 0, undefined, undefined),
  spanItems?: number,
  peek?: (span: Span) => void,
): Survey {
  const changes = new Changes();
  const run = (recompute: Recompute): ReturnType<typeof settle> =>
    settle(record, { recompute, changes, refer, span, spanItems });
  const nested = beginWrite(record);
  try {
    let writer = run(nested ? 'none' : 'layout');
    if (!nested && (changes.any || writer.fault)) {
      changes.undo();
      writer = run('all');
    }
    // The derived values that the bytes hold are in the record only until the changes are undone.
    peek?.(span);
    const { fault, origin } = writer;
    const error = fault && writeError(layoutOfRecord(record), fault.fault, fault.keys);
    return { span, origin, bytes: copyOf(writer.bytes, 0, Math.ceil(writer.pos)), error };
  } catch (error) {
    if (error !== FROZEN) throw error;
    changes.undo();
    return survey(copyRoot(record), refer, span, spanItems, peek);
  } finally {
    inProgress.pop();
    changes.undo();
  }
}
