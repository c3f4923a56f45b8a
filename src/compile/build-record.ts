// Makes a record from a user's plain object. A value that its type would take as it stands goes straight in;
// any other goes through the same steps as in the walker, so nothing is ever undone or done twice.
import { type Codec, coreOf, layerOf } from '../struct/codec.js';
import type { Field, Layout } from '../struct/layout.js';
import type { Values } from '../struct/notes.js';
import { BoolCodec, FlagCodec } from '../types/booleans.js';
import { BytesCodec } from '../types/bytes.js';
import { FloatCodec } from '../types/floats.js';
import { Checked, Defaulted, Normalized } from '../types/modifiers.js';
import { StringCodec } from '../types/strings.js';
import { type Builder, beginBuilding, buildField } from '../walk/build-record.js';
import { type Code, join, js, Module } from './code.js';
import { linkerOf, makerOf } from './makers.js';

const NO_VALUES: Values = Object.freeze({});

function hasOnly(input: Values, count: number): boolean {
  return Object.keys(input).length === count;
}

/** The types that a codec's `accept` passes a value through, outermost first. */
function layersOf(codec: Codec): Codec[] {
  return coreOf(codec) === codec ? [codec] : [codec, ...layersOf(codec.parts()[0])];
}

/** A test for the values that `accept` gives back unchanged. */
function isFinished(codec: Codec, value: Code): Code {
  const core = coreOf(codec);
  const least = core.range()?.[0];
  if (layerOf(codec, Normalized)) return js`false`;
  if (core instanceof BytesCodec) return js`${value}?.constructor === Uint8Array`;
  if (core instanceof StringCodec) return js`typeof ${value} === 'string'`;
  if (core instanceof FlagCodec || core instanceof BoolCodec) return js`typeof ${value} === 'boolean'`;
  if (core instanceof FloatCodec) return js`${core.size === 8} && typeof ${value} === 'number'`;
  if (least === undefined || core.parts().length > 0) return js`false`;
  return js`typeof ${value} === ${typeof least} && !Object.is(${value}, -0)`;
}

/** The field's default, if it is a primitive that never changes. */
function constantDefault(layout: Layout, { name, codec, when, constant }: Field): unknown {
  if (when) return undefined;
  if (constant !== undefined) return typeof constant === 'object' ? undefined : constant;
  const varies = layersOf(codec).some((layer) => layer instanceof Defaulted || layer instanceof Checked);
  if (varies || layout.initialised.includes(name)) return undefined;
  const core = coreOf(codec);
  if (core instanceof StringCodec) return '';
  if (core instanceof FlagCodec) return false;
  return core.range() && core.parts().length === 0 ? core.normalize(0) : undefined;
}

export function builderFor(layout: Layout): Builder {
  if (layout.stateful) return () => undefined;
  const module = new Module();
  const ref = (value: unknown): Code => module.ref(value);
  const values = layout.fields.map(() => module.name('v'));
  const loads = layout.fields.map(({ name }, index) => js`const ${values[index]} = input[${name}];`);
  const count = values.map((value) => js`(${value} === undefined ? 0 : 1)`);
  const begin = js`frame ??= ${ref(beginBuilding)}(c, ${ref(layout)}, r, input);`;
  const steps = layout.fields.map((field, index) => {
    const value = values[index];
    const fallback = constantDefault(layout, field);
    const claim = js`c.draft.claims.push({ record: r, field: ${ref(field)}, value: ${value} });`;
    return js`
      if (${isFinished(field.codec, value)}) { if (${field.derived} || ${ref(field)}.derivedOutside) ${claim} }
      else if (${fallback !== undefined} && ${value} === undefined) r[${field.name}] = ${ref(fallback)};
      else { ${begin} ${ref(buildField)}(c, ${ref(field)}, ${value}); }`;
  });
  return module.run(js`function build(c, input = ${ref(NO_VALUES)}) {
    if (typeof input !== 'object' || input === null) return undefined;
    ${join(loads, js`\n`)}
    if (Object.getPrototypeOf(input) !== Object.prototype) return undefined;
    if (!${ref(hasOnly)}(input, ${join([js`0`, ...count], js` + `)})) return undefined;
    const r = new ${ref(makerOf(layout))}(${join(values, js`, `)});
    if (c.frame !== undefined) new ${ref(linkerOf(layout))}(r, c.frame.record);
    let frame;
    ${layout.flexible ? begin : js``}
    ${join(steps, js``)}
    if (frame !== undefined) c.leave(frame);
    return r;
  }`);
}
