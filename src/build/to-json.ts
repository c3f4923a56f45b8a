import { generated } from '../compile/generated.js';
import { decline } from '../compile/unit.js';
import { Fault, writeError } from '../errors/fault.js';
import { js } from '../io/code.js';
import { type Codec, coreOf } from '../layout/codec.js';
import { plainJSON } from '../layout/json.js';
import { reachableCodecs } from '../layout/reachable.js';
import { layoutOfRecord } from '../layout/resolve.js';
import { inOwnContext } from '../notes/context.js';
import { fieldValue, type Values } from '../notes/notes.js';
import { Cursor } from '../walk/cursor.js';
import { enterAncestors, outermost } from '../walk/surroundings.js';
import type { CopyKind } from './copy-code.js';
import { generateCopier, objectCode } from './copy-code.js';

export function recordJSON(cursor: Cursor, record: Values): Values {
  const layout = layoutOfRecord(record);
  const frame = cursor.enter(layout, record);
  frame.checkAcyclic();
  const json: Values = {};
  for (const { name, index, hidden, codec } of layout.members) {
    frame.key = name;
    const value = hidden ? undefined : fieldValue(record, name);
    if (value !== undefined) json[name] = index < 0 ? plainJSON(value) : codec.toJSON(cursor, value);
  }
  cursor.leave(frame);
  return json;
}

const JSON_COPY: CopyKind = {
  record: (module, layout, copyOf) =>
    objectCode(
      module,
      layout,
      (field, value) => (field.index < 0 ? js`${module.ref(plainJSON)}(${value})` : copyOf(field, value)),
      js`${module.ref(decline)}()`,
    ),
  other(module, codec, value) {
    if (codec.embeds) return js`${module.ref(codec)}.toJSON(undefined, ${value})`;
    const isSpelt = js`typeof ${value} === 'string' || (Number.isFinite(${value}) && !Object.is(${value}, -0))`;
    if (codec.isPrimitive) return js`(${isSpelt} ? ${value} : ${module.ref(plainJSON)}(${value}))`;
    const isTyped = js`${codec.itemType() !== undefined} && ArrayBuffer.isView(${value}) && 'length' in ${value}`;
    return js`(${isTyped} ? Array.from(${value}, ${module.ref(plainJSON)}) : ${module.ref(decline)}())`;
  },
};

/** Choices and users' own values need their place to tell their JSON. */
function hasPlainJSON(codec: Codec): boolean {
  const core = coreOf(codec);
  return core.isPrimitive || core.isRecord || core.embeds || core.itemType() !== undefined;
}

const jsonCopier = generated((layout) =>
  reachableCodecs(layout).every(hasPlainJSON) ? generateCopier(JSON_COPY, layout) : undefined,
);

/** The JSON of a record where it lies. */
export function rootJSON(record: Values): Values {
  const copier = jsonCopier(layoutOfRecord(record));
  try {
    if (copier) return copier(record, 0) as Values;
  } catch {
    // The walker meets it again, and explains it.
  }
  const cursor = new Cursor();
  enterAncestors(cursor, record);
  try {
    return inOwnContext(outermost(record), () => recordJSON(cursor, record));
  } catch (error) {
    throw error instanceof Fault ? writeError(layoutOfRecord(record), error, cursor.keys()) : error;
  }
}
