// Each class gets `function (b, p, e, parent, room, c)`, which gives the record and leaves its end in `end`,
// unless the caller knows it. Every record and every user's function may overwrite `end`, so it is set last.
// `parent` is its `Home`, and `room` is how many more levels may nest.
import { allParts, type Codec } from '../struct/codec.js';
import type { Checksum, Field, Layout, Run, Variants } from '../struct/layout.js';
import { measureLayout } from '../struct/measure.js';
import { markUnverified, setParent, setPinned } from '../struct/notes.js';
import { same } from '../struct/values.js';
import { hasPointers, Pointed } from '../types/pointed.js';
import { clearFields } from '../walk/bitfields.js';
import { readRecord } from '../walk/read-record.js';
import { type Code, join, js } from './code.js';
import { ReadBody } from './read-body.js';
import { readBits } from './read-numbers.js';
import { readValue } from './read-types.js';
import { checkRuns, differs, Marks } from './shared.js';
import { NO_TEMPLATE, orElse, type Unit } from './unit.js';

/**
 * Never runs, but makes a function too long for V8 to inline. Inlined into a `try` block, linking a nested
 * record is not optimised, and an array of small records takes three times as long.
 */
const BALLAST = js`if (b === null) return [${join(new Array(64).fill(js`b`), js`,`)}];`;

/** `outermost` lets the record end in the middle of a byte. */
export function readerFor(
  unit: Unit,
  layout: Layout,
  little: boolean,
  limited: boolean,
  outermost = false,
): Code {
  const makeBody = (): ReadBody =>
    new ReadBody(unit, layout, little, limited, (...args) => readerFor(unit, ...args));
  const byWalker = (): Code => {
    unit.wantsCursor = true;
    return js`c.moveTo(p, e, ${limited}, room + 1); c.order = ${little};
      const r = ${unit.ref(readRecord)}(c, ${unit.ref(layout)});
      if (!Number.isInteger(c.pos)) ${unit.giveUp}
      if (parent !== 0) ${unit.ref(setParent)}(r, parent);
      end = c.pos; return r;`;
  };
  return unit.functionFor('read', layout, `${little} ${limited} ${outermost}`, (name) => {
    const statements = orElse(() => recordCode(makeBody(), outermost), byWalker);
    const nests = layout.fields.some((field) => allParts(field.codec).some((part) => part.isRecord));
    const ballast = outermost && (nests || unit.hasCursor) ? BALLAST : js``;
    return js`function ${name}(b, p, e, parent, room, c) {${ballast}\nif (room < 1) ${unit.giveUp}\n${statements}\n}`;
  });
}

function recordCode(body: ReadBody, outermost: boolean): Code {
  const { layout } = body;
  const marks = new Marks(body, layout);
  checkRuns(body);
  body.emit(js`const start = p, outerEnd = e;`);
  body.enter();
  if (layout.bitfieldSize === undefined) readSequence(body, marks, outermost);
  else readBitfield(body);
  if (body.phase !== 0) {
    if (!outermost || body.unit.hasPointers) throw NO_TEMPLATE;
    body.giveUpIf(js`${readBits(8 - body.phase * 8, body)} !== 0`);
  }
  body.emit(js`p += ${body.offset};`);
  body.offset = 0;
  for (const checksum of layout.checksums) verifyChecksum(body, marks, checksum);
  body.leave();
  if (outermost || measureLayout(layout).fixed === undefined) body.emit(js`end = p;`);
  body.emit(js`return ${body.record()};`);
  return body.code;
}

function verifyChecksum(body: ReadBody, marks: Marks, checksum: Checksum): void {
  const { field, verify, none } = checksum;
  const stored = body.values.get(field) as Code;
  const absent = none === undefined ? js`false` : body.hold(js`!(${differs(body, stored, none)})`);
  if (none !== undefined)
    body.emit(js`if (${absent}) ${body.ref(setPinned)}(${body.record()}, ${field.name}, true);`);
  if (!verify) return;
  body.emit(js`if (!c.verify) ${body.ref(markUnverified)}(${body.record()});`);
  body.emit(js`if (c.verify && ${stored} !== undefined && !${absent}) {`);
  body.giveUpIf(js`!${body.ref(same)}(${stored}, ${marks.compute(checksum)})`);
  body.emit(js`}`);
}

function readSequence(body: ReadBody, marks: Marks, outermost: boolean): void {
  const { layout, limited } = body;
  const starts = new Map<Run, Code>();
  const leaves = new Map<Run, () => void>();
  const advance = (run: Run, index: number): void => {
    if (index === run.first) {
      body.align();
      starts.set(run, body.hold(js`p`));
    }
    if (index !== run.knownAt) return;
    body.flush();
    if (run.toEnd) body.giveUpIf(body.call(run.toEnd));
    const end = body.hold(js`${starts.get(run) as Code} + ${body.amount(run.length)}`);
    const { link } = run.length;
    if (outermost && link?.keys.length === 1 && !link.pad) {
      body.emit(js`if (${end} > e && c.clip && e === b.length) {
        ${end} = e; ${body.ref(setPinned)}(${body.record()}, ${link.name}, true); }`);
    }
    leaves.set(run, body.limit(end, run.length.fixed !== undefined));
  };
  const [whole] = layout.size ? layout.runs : [];
  const groups = layout.runs.filter((run) => run !== whole);
  for (let index = 0; index <= layout.fields.length; index++) {
    if (layout.variants?.at === index) chooseVariant(body, layout.variants, limited);
    if (whole) advance(whole, index);
    for (const group of groups.filter(({ end }) => end === index)) {
      advance(group, index);
      leaves.get(group)?.();
    }
    for (const group of groups.filter(({ end }) => end > index)) advance(group, index);
    const field = layout.fields[index];
    if (field) marks.around(field, () => readField(body, field));
  }
  if (whole) leaves.get(whole)?.();
}

function readField(body: ReadBody, field: Field): void {
  const { codec, when, constant } = field;
  body.point(field);
  const read = (): Code => {
    const value = readValue(codec, body);
    if (constant !== undefined) body.giveUpIf(differs(body, value, constant));
    return value;
  };
  if (!when) {
    body.store(field, read());
    return;
  }
  const value = body.hold(js`undefined`);
  body.flush();
  body.branches([
    [js`if (${body.call(when)})`, () => body.emit(js`${value} = ${read()};`)],
    [js`else`, () => undefined],
  ]);
  body.store(field, value);
}

/** A variant reads the record again from its start, which is cheap as long as what came before is flat. */
function chooseVariant(body: ReadBody, { at, choices }: Variants, limited: boolean): void {
  const before = body.layout.fields.slice(0, at).flatMap((field) => allParts(field.codec));
  const isFlat = (part: Codec): boolean =>
    part.isRecord
      ? part.measure().fixed !== undefined && !hasPointers(part.nested() as Layout)
      : !(part instanceof Pointed);
  if (!before.every(isFlat)) throw NO_TEMPLATE;
  for (const { layout, match } of choices) {
    const tests = match.map(
      ([name, value]) =>
        js`!(${differs(body, body.values.get(body.layout.byName.get(name) as Field) as Code, value)})`,
    );
    body.emit(js`if (${join(tests, js` && `)}) {`);
    body.leave();
    const read = body.readerFor(layout, body.inherited, limited);
    const variant = body.hold(js`${read}(b, start, outerEnd, parent, room, c)`);
    const { fixed } = measureLayout(layout);
    if (fixed !== undefined) body.emit(js`end = start + ${fixed};`);
    body.emit(js`return ${variant}; }`);
  }
}

function readBitfield(body: ReadBody): void {
  const { layout } = body;
  const size = layout.bitfieldSize as number;
  if (typeof body.order !== 'boolean' || layout.variants) throw NO_TEMPLATE;
  body.giveUpIf(js`p + ${size} > e`);
  body.reversed = body.order !== layout.lsb;
  body.order = layout.lsb;
  for (const field of layout.fields) {
    body.offset = field.position;
    readField(body, field);
  }
  for (const [index, unused] of clearFields(layout, new Uint8Array(size).fill(0xff)).entries()) {
    if (unused) body.giveUpIf(js`${body.byte(index)} & ${unused}`);
  }
  body.offset = size;
}
