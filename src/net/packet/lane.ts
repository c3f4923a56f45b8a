// Code that meets every protocol in turn runs several times slower than code that meets one. So each gets a generated
// function of its own for the ordinary case, which calls the next one's. What they decline is read in the general way.
import { viewOf } from '../../io/bytes.js';
import { asIndex, type Code, join, js, Module, mayGenerate } from '../../io/code.js';
import { coreOf } from '../../layout/codec.js';
import { reachableLayouts } from '../../layout/reachable.js';
import { readPlan } from '../../read/parse.js';
import { inlineReader } from '../../read/record-code.js';
import { compiledReader, last } from '../../read/root-code.js';
import { Carried, InPlaceUnit } from './carried.js';
import { type Binding, type Protocol, protocolOf } from './protocols.js';
import { noteMisnamed } from './stack.js';
import { type Lane, markLater, taken } from './trail.js';

export const WHOLE = readPlan({ verify: false });

/** A lane tries bindings one by one. With more than these, the general way finds one sooner by its index. */
const MOST_BINDINGS = 128;

const laneAfter = ({ upper }: Binding): Lane | undefined => laneOf(protocolOf(upper));

/** A test of whether a binding is a candidate for the payload, which `view` gives. */
function matchCode(module: Module, { fields, holds, byPort, accepts }: Binding, view: Code): Code {
  const named = holds
    ? [js`${module.ref(holds)}(layer)`]
    : fields.map(
        ([name, value]) => js`layer[${name}] === ${typeof value === 'number' ? value : module.ref(value)}`,
      );
  const others = [byPort ? js`from < to` : [], accepts ? js`${module.ref(accepts)}(${view}, layer)` : []];
  return join([js`true`, ...named, ...others.flat()], js` && `);
}

/**
 * Statements that leave the best candidate in `binding`, or `null` if they do not look, and its lane in `next`.
 * A lane that has been found stays in a variable of the module until `forget` runs.
 */
function candidateCode(module: Module, { bindings }: Protocol, view: Code): { find: Code; forget: Code } {
  if (bindings.length > MOST_BINDINGS) return { find: js`binding = null;`, forget: js`` };
  const lanes = bindings.map(() => module.name('v'));
  const arms = bindings.map((binding, index) => {
    const lane = lanes[index];
    module.add(js`var ${lane};`);
    return js`if (${matchCode(module, binding, view)}) {
      binding = ${module.ref(binding)};
      next = ${lane} !== undefined ? ${lane} : (${lane} = ${module.ref(laneAfter)}(binding));
    }`;
  });
  return {
    find: join(arms, js` else `),
    forget: js`${join([...lanes, js`undefined`], js` = `)};`,
  };
}

/** Code that reads `layer` from `start` to `stop`, and finds its payload in `carrying` between `from` and `to`. */
interface Reading {
  readonly module: Module;
  readonly statements: Code;
  /** An expression for the payload as bytes. */
  readonly view: Code;
  /** Whether the record may have a link already. To look for one that is not there is slow. */
  readonly mayBeLinked: boolean;
}

/** With the record's own statements. A user's variant might look at the payload, which they leave out. */
function readingInline({ type, layout, carrier, traits }: Protocol): Reading | undefined {
  const field = layout.byName.get(carrier);
  if (traits.inPlace !== type || !field || !(coreOf(field.codec) instanceof Carried)) return undefined;
  if (layout.needsCursor || reachableLayouts(layout).some(({ variants }) => variants)) return undefined;
  const unit = new InPlaceUnit(layout, false, false);
  const record = inlineReader(unit, layout);
  if (!record) return undefined;
  unit.add(js`var end = 0; const c = ${unit.ref(WHOLE)};`);
  const statements = js`const start = p, outerEnd = e, room = ${WHOLE.limits.depth}, parent = 0;
    let value, payload, from = 0, to = 0;
    ${record}
    if (value === undefined || ${unit.isOutdated}) return undefined;
    const layer = value, carrying = b, stop = p;`;
  const view = js`(payload !== undefined ? payload : (payload = layer[${carrier}] = ${unit.ref(viewOf)}(b, from, to)))`;
  return { module: unit, statements, view, mayBeLinked: false };
}

function readingByCall({ type, layout, carrier, traits, hasPayload }: Protocol): Reading | undefined {
  const reader = compiledReader(layout);
  if (!reader) return undefined;
  const module = new Module();
  const isInPlace = traits.inPlace === type && !reader.hasCursor;
  const statements = js`${isInPlace ? js`` : js`if (e - p < b.length) b = ${module.ref(viewOf)}(b, p, e), e -= p, p = 0;`}
    const start = p, outerEnd = e, layer = ${module.ref(reader.read)}(b, p, ${module.ref(WHOLE)}, false, 0 - p, e);
    if (layer === undefined || layer === null || layer.constructor !== ${module.ref(type)}) return undefined;
    const stop = ${asIndex(js`${module.ref(last)}.end`)}, content = ${hasPayload ? js`layer[${carrier}]` : js`undefined`};
    const carrying = content instanceof Uint8Array ? content : undefined;
    const from = 0, to = carrying === undefined ? 0 : carrying.length;`;
  return { module, statements, view: js`carrying`, mayBeLinked: reader.hasCursor };
}

function generateLane(protocol: Protocol): Lane | undefined {
  const reading = readingInline(protocol) ?? readingByCall(protocol);
  if (!reading) return undefined;
  const { module, view } = reading;
  const { traits, linker, hasTrailer, carrier, namer, bindings } = protocol;
  const ref = (value: unknown): Code => module.ref(value);
  const ask = (trait: unknown): Code => (trait ? js`${ref(trait)}(layer)` : js`undefined`);
  const isUnusual = join([traits.fragment, traits.quotes, traits.opaque].map(ask), js` || `);
  const sizeCheck = js`const size = ${ask(traits.size)};
    if (!(size > 0 && size <= outerEnd - start)) return undefined;
    isBounded = true;`;
  const link = reading.mayBeLinked ? js`${ref(linker)}.link` : js`new ${ref(linker)}`;
  const { find, forget } = candidateCode(module, protocol, view);
  const note = js`if (binding.suits !== undefined) ${ref(noteMisnamed)}(binding, upper.layer);`;
  const goOn = js`if (next !== undefined && from < to && ahead > 0) {
      const upper = next(trail, carrying, from, to, layer, ahead - 1, isBounded);
      if (upper !== undefined && upper !== null) {
        const rest = from + ${ref(taken)}.size;
        layer[${carrier}] = upper.layer;
        if (rest < to) layer.trailer = ${ref(viewOf)}(carrying, rest, to);
        ${bindings.some(({ suits }) => suits) ? note : js``}
        ${ref(taken)}.size = stop - start;
        return { layer, protocol: ${ref(protocol)}, next: upper };
      }
      declined = next;
      ${forget}
    }`;
  return module.run(js`(trail, b, p, e, lower, ahead, isBounded) => {
    ${reading.statements}
    if (${isUnusual} || ${ask(traits.extent)} !== undefined) return undefined;
    ${traits.size ? sizeCheck : js``}
    if (lower !== undefined) ${link}(layer, lower);
    if (${ask(traits.needsMark)}) ${ref(markLater)}(trail, layer, stop - start);
    let binding, next, declined;
    if (carrying !== undefined) { ${find} }
    ${hasTrailer ? goOn : js``}
    const last = { layer, protocol: ${ref(protocol)}, next: undefined };
    trail.data = ${view};
    trail.number = ${namer === undefined ? js`undefined` : js`layer[${namer}]`};
    if (binding !== undefined) trail.stop = { last, bytes: b, end: stop, room: ahead, isBounded, binding, declined };
    ${ref(taken)}.size = stop - start;
    return last;
  }`);
}

/** A protocol's lane. It is made at the first call, and again once its class's generated code has been dropped. */
export function laneOf(protocol: Protocol): Lane | undefined {
  const { layout, traits } = protocol;
  const code = layout.needsSpans || traits.whenCut || !mayGenerate() ? undefined : layout.code;
  if (code !== protocol.code) {
    protocol.code = code;
    protocol.lane = code && generateLane(protocol);
  }
  return protocol.lane;
}
