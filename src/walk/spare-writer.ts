// Making a writer and its memory costs more than writing a small record, so one is kept between writes.
import type { Values } from '../struct/notes.js';
import { Changes } from './changes.js';
import type { Pass } from './write-root.js';
import { Writer } from './writer.js';

/** What has not settled by then is left to `settle` and the walker to explain. */
export const MOST_QUICK_PASSES = 6;
const LARGEST_SPARE = 2 ** 20;

/** It is taken while in use, since a user's function may write too. */
const spare: { writer: Writer | undefined } = { writer: undefined };

export function borrowWriter(): Writer {
  const { writer } = spare;
  spare.writer = undefined;
  if (writer !== undefined) return writer;
  const fresh = new Writer({
    changes: new Changes(),
    guesses: [],
    built: [],
    spanItems: 0,
  });
  fresh.space = fresh.region;
  fresh.tracksRegions = false;
  return fresh;
}

/**
 * Writes a record that has no surroundings, without the set-up that `settle` needs for the general case.
 * Tells whether the writer now has the final bytes; the caller undoes or keeps its changes.
 */
export function writeAlone(writer: Writer, record: Values, pass: Pass): boolean {
  try {
    pass(writer, record);
    for (let count = 1; writer.dirty && count < MOST_QUICK_PASSES; count++) {
      writer.restart();
      pass(writer, record);
    }
  } catch {
    writer.lost = true;
  }
  return writer.isComplete();
}

/** Takes back the writer's changes to records. One that stopped halfway is not fit for another write. */
export function giveBack(writer: Writer): void {
  const { job } = writer;
  if (job.changes.any) job.changes.undo();
  if (writer.lost || writer.fault !== undefined || writer.bytes.length > LARGEST_SPARE) return;
  if (writer.guessCount + writer.builtCount > 0) {
    job.guesses.length = 0;
    job.built.length = 0;
  }
  job.evicted = undefined;
  writer.restart();
  spare.writer = writer;
}
