// Finds where every value of a record lies, by writing it and keeping the spans.

import type { WriteError } from '../errors/errors.js';
import { writeError } from '../errors/fault.js';
import { copyOf } from '../io/bytes.js';
import { layoutOfRecord } from '../layout/resolve.js';
import type { Values } from '../notes/notes.js';
import { type Space, Span } from '../walk/span.js';
import { copyRoot } from '../walk/surroundings.js';
import { Changes, FROZEN } from './changes.js';
import type { Recompute } from './job.js';
import { withBytes } from './write.js';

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
  span = new Span(undefined, 0, undefined, undefined),
  spanItems?: number,
  peek?: (span: Span) => void,
): Survey {
  const changes = new Changes();
  const run = (recompute: Recompute): Survey | undefined =>
    withBytes(
      record,
      { recompute, changes, walks: true, span, spanItems },
      ({ fault, origin, bytes, pos }) => {
        if (recompute === 'layout' && (changes.any || fault)) return undefined;
        // The derived values that the bytes hold are in the record only until the changes are undone.
        peek?.(span);
        const error = fault && writeError(layoutOfRecord(record), fault.fault, fault.keys);
        return { span, origin, bytes: copyOf(bytes, 0, Math.ceil(pos)), error };
      },
    );
  try {
    const asItStands = run('layout');
    changes.undo();
    return asItStands ?? (run('all') as Survey);
  } catch (error) {
    if (error !== FROZEN) throw error;
    changes.undo();
    return survey(copyRoot(record), span, spanItems, peek);
  } finally {
    changes.undo();
  }
}
