// Making a writer and its memory costs more than writing a small record, so one is kept between writes.
import { Changes } from './changes.js';
import { Writer } from './writer.js';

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
    keepPlaces: false,
    spanItems: 0,
  });
  fresh.space = fresh.region;
  return fresh;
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
  writer.restart();
  spare.writer = writer;
}
