// The entry points of a class's writer.
import { Signal } from '../struct/fault.js';
import { type Layout, Nesting } from '../struct/layout.js';
import { isStamped, NOTES } from '../struct/notes.js';
import { byteOrders } from '../struct/resolve.js';
import { NEEDS_SPANS } from '../walk/cursor.js';
import { inProgress } from '../walk/reentry.js';
import { borrowWriter, giveBack, writeAlone } from '../walk/spare-writer.js';
import type { Pass } from '../walk/write-root.js';
import { asIndex, type Code, js } from './code.js';
import { Ancestry, DirectOutput } from './direct-access.js';
import { linkerOf } from './makers.js';
import { rigidSize } from './shared.js';
import { passUpUnlessCurrent } from './shortcut.js';
import { build, GIVE_UP, type Unit } from './unit.js';
import { writerFor } from './write-record.js';

export type ToBytes = (this: unknown, options?: never) => Uint8Array;

export interface CompiledWriter {
  readonly pass: Pass;
  /** A `toBytes` for this class alone, which passes the calls that it cannot serve to `general`. */
  shortcut?(general: ToBytes): ToBytes;
}

function giveUpOn(error: unknown): unknown {
  return error instanceof Signal && error !== NEEDS_SPANS ? error : GIVE_UP;
}

export function buildWriter(layout: Layout, little: boolean, writeInside: Pass): CompiledWriter {
  return build(layout, (unit) => {
    const write = writerFor(unit, writeInside, layout, little, true);
    const size = unit.hasCursor ? undefined : rigidSize(layout);
    const writeResult = resultCode(unit, write, size);
    unit.add(js`function pass(c, r) {
      c.called ||= ${unit.calls};
      c.tracksRegions = false;
      try {
        const p = ${asIndex(js`c.pos`)};
        const { direct } = c;
        ${unit.isDirect ? js`c.direct = new ${unit.ref(DirectOutput)}(c, p, ${unit.ref(new Ancestry(layout))});` : js``}
        c.pos = ${write}(c, r, p, c.grow(p + ${size ?? 0}));
        c.direct = direct;
        ${unit.checkDemands}
      } catch (error) {
        throw ${unit.ref(giveUpOn)}(error);
      }
    }`);
    if (unit.hasPointers) return js`{ pass }`;
    return js`{
      pass,
      shortcut: (general) => function toBytes(options) {
        ${passUpUnlessCurrent(unit, 'toBytes')}
        if (options !== undefined || !(${standsAlone(unit, layout, size !== undefined)}))
          return general.call(this, options);
        ${unit.calls || unit.hasCursor ? unlessNested(unit, writeResult) : writeResult}
        return general.call(this);
      },
    }`;
  });
}

/** A test that nothing around `this` decides its bytes. For a record of fixed size only the byte order could. */
function standsAlone(unit: Unit, layout: Layout, isRigid: boolean): Code {
  const unnoted = js`this[${unit.ref(NOTES)}] === undefined && !${unit.ref(isStamped)}(this)
    && ${unit.ref(linkerOf(layout))}.homeOf(this) === undefined
    && ${unit.ref(layout)}.nesting < ${unit.hasCursor ? Nesting.somewhere : Nesting.inLittleEndian}`;
  if (!isRigid) return unnoted;
  return layout.order === undefined ? js`(!${unit.ref(byteOrders)}.mixed || ${unnoted})` : js`true`;
}

/** For a class with functions, which may write the record again: only the general way is ready for that. */
function unlessNested(unit: Unit, statements: Code): Code {
  const records = unit.ref(inProgress);
  return js`if (${records}.length === 0) { ${records}.push(this); try { ${statements} } finally { ${records}.pop(); } }`;
}

/** Statements that return the bytes of `this`, unless they give up. Where the size is known nothing is copied. */
function resultCode(unit: Unit, write: Code, size: number | undefined): Code {
  const [borrow, release] = [js`const c = ${unit.ref(borrowWriter)}();`, js`${unit.ref(giveBack)}(c);`];
  if (size === undefined) {
    return js`${borrow}
      const b = ${unit.ref(writeAlone)}(c, this, pass) && c.result();
      ${release}
      if (b) return b;`;
  }
  const allocate = js`const b = new Uint8Array(${size});`;
  if (!unit.touchesCursor)
    return js`${allocate} try { ${write}(undefined, this, 0, b); ${unit.checkDemands} return b; } catch {}`;
  return js`${borrow} ${allocate}
    try { c.called = ${unit.calls}; c.pos = ${write}(c, this, 0, b); ${unit.checkDemands} } catch { c.lost = true; }
    const isRight = c.isComplete();
    ${release}
    if (isRight) return b;`;
}
