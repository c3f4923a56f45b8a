// A record that stands in place of a field's bytes is written as it would be alone, so that parsing those
// bytes gives it back: it inherits no byte order, and its offsets count from its own start.

import { kept, notesOf, type Values } from '../notes/notes.js';
import { TAIL } from '../walk/regions.js';
import type { Pass } from './record.js';
import { closeRegion, OpenRegion } from './regions.js';
import type { Writer } from './writer.js';

export function ownOrder(record: Values): boolean {
  return notesOf(record)?.little ?? false;
}

/** Gives the record's size, and whether it would be read up to the nearest limit. */
export function writeEmbedded(writer: Writer, record: Values, pass: Pass): { size: number; greedy: boolean } {
  const { outsideFrame, space, order } = writer;
  const region = new OpenRegion(writer);
  writer.outsideFrame = writer.frame;
  writer.space = region;
  writer.order = ownOrder(record);
  try {
    pass(writer, record);
    const greedy = writer.greedyEnd >= 0;
    return { size: closeRegion(writer, region, { slack: kept(record, TAIL), step: 1 }), greedy };
  } finally {
    writer.outsideFrame = outsideFrame;
    writer.space = space;
    writer.order = order;
  }
}
