// The entry points of a class's writer.
import { Signal } from '../struct/fault.js';
import type { Layout } from '../struct/layout.js';
import { isStamped, type Values } from '../struct/notes.js';
import { NEEDS_SPANS } from '../walk/cursor.js';
import { borrowWriter, giveBack } from '../walk/spare-writer.js';
import type { Pass } from '../walk/write-root.js';
import type { Writer } from '../walk/writer.js';
import { js } from './code.js';
import { linkerOf } from './makers.js';
import { rigidSize } from './shared.js';
import { build, GIVE_UP, isCurrent } from './unit.js';
import { writerFor } from './write-record.js';

/** Compiled code that has not settled by then is left to the walker to explain. */
export const MOST_COMPILED_PASSES = 6;

export type ToBytes = (this: unknown, options?: never) => Uint8Array;

export interface CompiledWriter {
  readonly pass: Pass;
  /** A `toBytes` for this class alone, which passes the calls that it cannot serve to `general`. */
  shortcut(general: ToBytes): ToBytes;
}

function giveUpOn(error: unknown): unknown {
  return error instanceof Signal && error !== NEEDS_SPANS ? error : GIVE_UP;
}

/**
 * Writes a record that has no surroundings, without the set-up that `settle` needs for the general case.
 * Tells whether the writer now has the final bytes; the caller undoes or keeps its changes.
 */
export function writeAlone(writer: Writer, record: Values, pass: Pass): boolean {
  try {
    pass(writer, record);
    for (let count = 1; writer.dirty && count < MOST_COMPILED_PASSES; count++) {
      writer.restart();
      pass(writer, record);
    }
  } catch {
    writer.lost = true;
  }
  return writer.isComplete();
}

export function buildWriter(layout: Layout, little: boolean): CompiledWriter {
  return build((unit) => {
    const write = writerFor(unit, layout, little, true);
    const size = unit.hasCursor ? undefined : rigidSize(layout);
    unit.add(js`function pass(c, r) {
      c.called = ${unit.calls};
      c.tracksRegions = false;
      try {
        c.pos = ${write}(c, r, 0, c.grow(${size ?? 0}));
      } catch (error) {
        throw ${unit.ref(giveUpOn)}(error);
      }
    }`);
    // A record whose size is known goes straight into its result, unless it needs correcting.
    const direct = js`
      try {
        const b = new Uint8Array(${size ?? 0});
        ${write}(c, this, 0, b);
        if (!c.dirty) bytes = b;
      } catch {
        c.lost = true;
      }`;
    const copied = js`if (${unit.ref(writeAlone)}(c, this, pass)) bytes = c.result();`;
    return js`{
      pass,
      shortcut: (general) => function toBytes(options) {
        if (!(${isCurrent(unit, layout, js`this?.constructor`)} && options === undefined &&
            !${unit.ref(isStamped)}(this) && ${unit.ref(linkerOf(layout))}.homeOf(this) === undefined))
          return general.call(this, options);
        const c = ${unit.ref(borrowWriter)}();
        let bytes;
        ${size === undefined ? copied : direct}
        ${unit.ref(giveBack)}(c);
        return bytes ?? general.call(this);
      },
    }`;
  });
}
