import { describe, Mistake } from '../errors/fault.js';
import type { Cursor } from '../walk/cursor.js';
import type { Region } from '../walk/regions.js';
import type { Frame } from '../walk/slots.js';

export type Base = 'record' | 'parent' | 'root';

export function baseOption(base: unknown = 'record'): Base {
  if (base === 'record' || base === 'parent' || base === 'root') return base;
  throw new Mistake(`base must be 'record', 'parent' or 'root', not ${describe(base)}`);
}

/** Where offsets count from: a record, or the start of the bytes at hand if that record lies outside them. */
export function findBase(cursor: Cursor, base: Base): Pick<Frame, 'start' | 'sized'> & { around: Region } {
  const { outsideFrame } = cursor;
  const space = cursor.space as Region;
  let frame: Frame | undefined = cursor.frame;
  if (base === 'parent' && frame !== outsideFrame) frame = frame.parent;
  while (base === 'root' && frame !== outsideFrame && frame?.parent && frame.parent !== outsideFrame)
    frame = frame.parent;
  if (!frame || frame === outsideFrame) return { start: space.start, around: space, sized: undefined };
  return { start: frame.start, around: frame.around ?? space, sized: frame.sized };
}
