// Makes a record from a user's plain object. The usual values go straight in; any other goes through the same steps
// as in the walker, so that no default is made twice.

import { generated } from '../compile/generated.js';
import { makerOf } from '../compile/maker.js';
import { loadPlainValues } from '../compile/shared.js';
import { type Code, join, js, Module } from '../io/code.js';
import type { Field, Layout } from '../layout/layout.js';
import type { Values } from '../notes/notes.js';
import { linkerOf } from '../notes/parents.js';
import { Pin } from '../notes/pin.js';
import type { Cursor } from '../walk/cursor.js';
import { copyValue } from '../walk/values.js';
import { beginBuilding, buildField, fixedDefault } from './fields.js';

/** Gives `undefined` for input that it does not take. Without a cursor it takes only the usual values. */
export type Builder = (cursor: Cursor | undefined, input: unknown) => Values | undefined;

const NO_VALUES: Values = Object.freeze({});

/** An expression for what `encode` writes for a field that it was not given. */
export function plainDefault(module: Module, layout: Layout, field: Field): Code | undefined {
  const value = fixedDefault(layout, field);
  if (value !== undefined) return module.ref(value);
  const isRecord = field.codec.isRecord && !field.when && !layout.initialised.includes(field.name);
  return isRecord ? module.ref(NO_VALUES) : undefined;
}

function fieldCode(module: Module, layout: Layout, field: Field, input: Code): Code {
  const self = module.ref(field);
  const fallback = fixedDefault(layout, field);
  const copy =
    typeof fallback === 'object'
      ? js`${module.ref(copyValue)}(${module.ref(fallback)})`
      : module.ref(fallback);
  const accepted = field.codec.compileAccept(module, input) ?? js`undefined`;
  // What a conversion throws is thrown again below, with its path.
  return js`try { value = ${input} === undefined ? ${copy} : ${accepted}; } catch { value = undefined; }
    if (value !== undefined) {
      r[${field.name}] = value;
      if (${input} !== undefined && (${field.derived} || ${self}.derivedOutside)) c?.draft.claims.push({ record: r, field: ${self}, value });
    } else {
      if (c === undefined) return;
      frame ??= ${module.ref(beginBuilding)}(c, ${module.ref(layout)}, r, input);
      ${module.ref(buildField)}(c, ${self}, ${input});
    }`;
}

export const compiledBuilder: (layout: Layout) => Builder | undefined = generated((layout) => {
  if (layout.stateful) return undefined;
  const module = new Module();
  const values = layout.fields.map(() => module.name('v'));
  // A function that is shown the record must not find a pin there.
  const pins = layout.fields.map(
    ({ name }, index) =>
      js`if (${values[index]} instanceof ${module.ref(Pin)}) r[${name}] = ${values[index]}.value;`,
  );
  const showsRecord = layout.fields.some(({ spec }) => spec.options.normalize);
  return module.run<Builder>(js`function build(c, input = ${module.ref(NO_VALUES)}) {
    ${loadPlainValues(layout, js`input`, values, js`return;`)}
    const r = new ${module.ref(makerOf(layout))}(${join(values, js`, `)});
    if (c?.frame !== undefined) new ${module.ref(linkerOf(layout.type.prototype))}(r, c.frame.record);
    ${join(showsRecord ? pins : [], js``)}
    let frame, value;
    ${join(
      layout.fields.map((field, index) => fieldCode(module, layout, field, values[index])),
      js`\n`,
    )}
    if (frame !== undefined) c.leave(frame);
    else if (${layout.flexible}) c?.draft.remember(r, input, true);
    return r;
  }`);
});
