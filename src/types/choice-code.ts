// The template that picks a choice's case.
import type { Body } from '../compile/body.js';
import { type Code, join, js } from '../io/code.js';
import type { Codec } from '../layout/codec.js';

interface Choice {
  readonly cases: ReadonlyMap<string, Codec>;
  readonly fallback: Codec | undefined;
}

/** The number of the case that `caseFor` finds for a selector of another type; NaN if it names none. */
function caseNumber(selected: unknown): number {
  const number = Number(typeof selected === 'boolean' ? selected : String(selected));
  return typeof selected === 'boolean' || String(number) === String(selected) ? number : Number.NaN;
}

/** One arm for each of a choice's types, for `Body.branches`. */
export function caseArms(
  codec: Choice,
  body: Body,
  selector: Code,
  arm: (chosen: Codec) => void,
): [Code, () => void][] {
  const { cases, fallback } = codec;
  const numeric = [...cases.keys()].every((key) => /^-?\d{1,15}$/.test(key) && String(Number(key)) === key);
  const selected = body.hold(numeric ? selector : js`${body.ref(codec)}.caseFor(${selector})`);
  if (numeric)
    body.emit(js`if (typeof ${selected} !== 'number') ${selected} = ${body.ref(caseNumber)}(${selected});`);
  const types = [...new Set(cases.values())];
  const tests = types.map((type) => {
    const keys = [...cases]
      .filter(([, other]) => other === type)
      .map(([key]) => js`${selected} === ${Number(key)}`);
    return numeric ? join(keys, js` || `) : js`${selected} === ${body.ref(type)}`;
  });
  if (fallback) {
    types.push(fallback);
    tests.push(js`true`);
  }
  return types.map((type, index) => {
    const last = index === types.length - 1;
    const head = js`${index > 0 ? js`else` : js``} ${last ? js`` : js`if (${tests[index]})`}`;
    return [
      head,
      () => {
        if (last) body.invalidIf(js`!(${tests[index]})`);
        arm(type);
      },
    ];
  });
}
