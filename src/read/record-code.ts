// Each class gets `function (b, p, e, parent, room, c)`. It gives the record, `null` for input that is invalid, or
// `undefined` for what is not its to judge. It leaves the record's end in `end`, unless the caller knows that; every
// record and every user's function may overwrite `end`, so it is set last.
// `parent` is its `Home`, and `room` is how many more levels may nest. A last argument may stand in for the scope.

import { generated } from '../compile/generated.js';
import { checkRuns, differs, Marks } from '../compile/shared.js';
import { NO_TEMPLATE, orElse, Unit } from '../compile/unit.js';
import { copyOf } from '../io/bytes.js';
import { type Code, join, js } from '../io/code.js';
import { engine } from '../io/settings.js';
import type { Amount } from '../layout/amount.js';
import { allParts, type Codec } from '../layout/codec.js';
import type { Checksum, Field, Layout, Run, Variants } from '../layout/layout.js';
import { nestedIn } from '../layout/link-checks.js';
import { measureLayout } from '../layout/measure.js';
import { hasPointers, isRecursive, isSelfContained, reachableLayouts } from '../layout/reachable.js';
import type { Values } from '../notes/notes.js';
import { markUnverified, pinAsRead } from '../notes/notes.js';
import { setParent } from '../notes/parents.js';
import { clearFields } from '../walk/bitfields.js';
import { same } from '../walk/values.js';
import { ReadBody } from './body.js';
import { readPostponed } from './postponed.js';
import { Reader } from './reader.js';
import { readRecord, takeTurn } from './record.js';
import { keepUnion } from './union.js';

/** Has the walker read one record that has odd bytes, so that those around it need not be read again. */
function walkOne(layout: Layout, little: boolean, reader: Reader, room: number): Values | undefined {
  engine.walks++;
  reader.moveTo(reader.pos, reader.end, true, room + 1);
  reader.order = little;
  const record = reader.attempt(() => readRecord(reader, layout));
  // What counts against a limit has to be counted for the whole call.
  return reader.spent || !Number.isInteger(reader.pos) ? undefined : record;
}

function readerAt(bytes: Uint8Array, pos: number, end: number, { copy, verify, limits }: Reader): Reader {
  return Object.assign(new Reader(bytes), { pos, end, copy, verify, limits });
}

/** The statements for a record that its own code has declined. */
function fallback(unit: Unit, layout: Layout, little: boolean): Code {
  if (unit.hasCursor || !isSelfContained(layout) || isRecursive(layout)) return js``;
  return js`const reader = ${unit.ref(readerAt)}(b, start, outerEnd, c);
    const r = ${unit.ref(walkOne)}(${unit.ref(layout)}, ${little}, reader, room);
    if (r !== undefined && parent !== 0) ${unit.ref(setParent)}(r, parent);
    end = reader.pos; return r;`;
}

/** A class's statements, or none if it needs the cursor, so that its function declines. */
function withoutCursor(unit: Unit, layout: Layout, generate: () => Code): Code {
  const { wantsCursor } = unit;
  const points = layout.fields.some(({ codec }) => allParts(codec).some((part) => part.isPointer));
  unit.wantsCursor = points;
  const code = points ? js`` : orElse(generate, () => js``);
  const isUsable = !unit.wantsCursor;
  unit.wantsCursor = wantsCursor;
  return isUsable ? code : js``;
}

export const isPlain = (layout: Layout): boolean =>
  isSelfContained(layout) &&
  !isRecursive(layout) &&
  measureLayout(layout).phase === 0 &&
  layout.bitfieldSize === undefined;

interface Island {
  read(
    bytes: Uint8Array,
    pos: number,
    end: number,
    parent: Values,
    room: number,
    reader: Reader,
  ): Values | null | undefined;
  readonly end: number;
}

/** A plain class's own code, which keeps no stack and takes `e` for a limit. */
export const islandReader = generated((layout, little) => {
  if (!isPlain(layout)) return undefined;
  const unit = new Unit(layout, false, false);
  const read = readerFor(unit, layout, little, true);
  unit.add(js`var end = 0;`);
  return unit.wantsCursor ? undefined : unit.run<Island>(js`{ read: ${read}, get end() { return end; } }`);
});

/** Code with a cursor needs no frame for a record in which nothing can ask for one. */
function byIsland(unit: Unit, layout: Layout, little: boolean, limited: boolean): Code | undefined {
  if (!unit.hasCursor || unit.backtracks || (!limited && measureLayout(layout).fixed === undefined))
    return undefined;
  const island = islandReader(layout, little);
  return (
    island &&
    js`const r = ${unit.ref(island.read)}(b, p, e, parent, room, c);
      end = ${unit.ref(island)}.end; return ${unit.hasPointers ? js`r ?? undefined` : js`r`};`
  );
}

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
      if (!Number.isInteger(c.pos)) return;
      if (parent !== 0) ${unit.ref(setParent)}(r, parent);
      end = c.pos; return r;`;
  };
  return unit.functionFor('read', layout, `${little} ${limited} ${outermost}`, (name) => {
    const plain = (): Code =>
      js`plain: { ${recordCode(makeBody(), outermost)} } ${outermost ? js`` : fallback(unit, layout, little)}`;
    const island = outermost ? undefined : byIsland(unit, layout, little, limited);
    const code = island ?? (unit.isHopeful ? withoutCursor(unit, layout, plain) : orElse(plain, byWalker));
    return js`function ${name}(b, p, e, parent, room, c${unit.passesScope ? js`, scope = ${unit.emptyScope}` : js``}) {
      if (room < 1) return;
      const start = p, outerEnd = e;
      ${code}
    }`;
  });
}

/**
 * An outermost record's statements, for a function with the same variables that goes on after them; `undefined` for
 * a class that needs a reader. They return `null` at invalid input, and unless they decline leave the record in `value`.
 */
export function inlineReader(unit: Unit, layout: Layout): Code | undefined {
  if (layout.variants) return undefined;
  const body = new ReadBody(unit, layout, false, false, (...args) => readerFor(unit, ...args));
  const code = orElse(
    () => recordCode(body, true, js`value =`),
    () => undefined,
  );
  return code && !unit.wantsCursor && !unit.needsReader ? unit.guarded(js`plain: { ${code} }`) : undefined;
}

function recordCode(body: ReadBody, outermost: boolean, give = js`return`): Code {
  const { layout } = body;
  const marks = new Marks(body, layout);
  if (layout.keepsSource) throw NO_TEMPLATE;
  checkRuns(body);
  body.enter();
  if (layout.bitfieldSize === undefined) readSequence(body, marks, outermost);
  else readBitfield(body);
  if (body.isLoose && !outermost) body.align();
  if (body.phase !== 0) {
    if (!outermost || body.unit.hasPointers) throw NO_TEMPLATE;
    body.skipPadding();
  }
  body.emit(js`p += ${body.offset};`);
  body.offset = 0;
  for (const checksum of layout.checksums) verifyChecksum(body, marks, checksum);
  body.leave();
  if (outermost || measureLayout(layout).fixed === undefined) body.emit(js`end = p;`);
  body.emit(js`${give} ${body.record()};`);
  return body.code;
}

function verifyChecksum(body: ReadBody, marks: Marks, checksum: Checksum): void {
  const { field, verify, none } = checksum;
  const stored = body.values.get(field) as Code;
  const absent = none === undefined ? js`false` : body.hold(js`!(${differs(body, stored, none)})`);
  if (none !== undefined)
    body.emit(js`if (${absent}) ${body.ref(pinAsRead)}(${body.record()}, ${field.name});`);
  if (!verify) return;
  body.emit(js`if (!c.verify) ${body.ref(markUnverified)}(${body.record()});`);
  body.emit(js`if (c.verify && ${stored} !== undefined && !${absent}) {`);
  body.refuteIf(js`!${body.ref(same)}(${stored}, ${marks.compute(checksum)})`);
  body.emit(js`}`);
}

function readSequence(body: ReadBody, marks: Marks, outermost: boolean): void {
  const { layout, limited } = body;
  const starts = new Map<Run, Code>();
  const regions = new Map<Run, () => void>();
  const leaves = new Map<Run, () => void>();
  const places = new Map<Field, Place>();
  const advance = (run: Run, index: number): void => {
    if (index === run.first) {
      body.align();
      starts.set(run, body.hold(js`p`));
      regions.set(run, body.enterRegion());
    }
    if (index !== run.knownAt) return;
    body.flush();
    const { link } = run.length;
    const clips = outermost && link?.isOwn && !link.pad;
    const isOpen = body.hold(run.toEnd ? body.call(run.toEnd) : js`false`);
    // Only with `clip` is the input known to be all there.
    body.declineIf(js`${isOpen} && !${clips ? js`c.clip` : false}`);
    const end = body.hold(js`${starts.get(run) as Code} + ${body.amount(run.length)}`);
    if (clips) {
      body.emit(js`if (${isOpen} ? ${end} !== e : ${end} > e && c.clip && e === b.length) {
        ${end} = e; ${body.ref(pinAsRead)}(${body.record()}, ${link.name}); }`);
    }
    const leave = body.limit(end, run.length.fixed !== undefined);
    leaves.set(run, () => {
      leave();
      regions.get(run)?.();
    });
  };
  const around = body.unit.hasCursor && layout.variants && body.hold(js`c.region`);
  const [whole] = layout.size ? layout.runs : [];
  const groups = layout.runs.filter((run) => run !== whole);
  for (let index = 0; index <= layout.fields.length; index++) {
    if (layout.variants?.at === index) chooseVariant(body, layout.variants, limited, around);
    if (whole) advance(whole, index);
    for (const group of groups.filter(({ end }) => end === index)) {
      advance(group, index);
      leaves.get(group)?.();
    }
    for (const group of groups.filter(({ end }) => end > index)) advance(group, index);
    const field = layout.fields[index];
    if (layout.isUnion) {
      if (index === 0) readMembers(body);
    } else if (field && body.targets.includes(field)) places.set(field, readTarget(body, field));
    else if (field) marks.around(field, () => placeField(body, field));
  }
  if (body.unit.hasCursor && layout.fields.some(mayBeAwaited))
    body.declineIf(js`frame.waiting !== undefined`);
  for (const field of body.targets) passTarget(body, field, places.get(field) as Place);
  if (layout.align) {
    // A size that has been clipped need not be a multiple.
    body.isUnsure = whole !== undefined;
    body.skipPadding();
    body.isUnsure = false;
  }
  if (whole) leaves.get(whole)?.();
}

function readMembers(body: ReadBody): void {
  const sizes = body.layout.fields.map(({ codec }) => codec.measure().fixed);
  if (sizes.includes(undefined)) throw NO_TEMPLATE;
  const size = Math.ceil(Math.max(0, ...(sizes as number[])));
  body.takeSome(js`${size}`);
  const record = body.record();
  for (const field of body.layout.fields) body.elsewhere(js`p`, 0, () => placeField(body, field));
  body.emit(js`${body.ref(keepUnion)}(${record}, ${body.ref(copyOf)}(b, p, p + ${size})); p += ${size};`);
}

/** Where a target starts and ends. */
type Place = readonly [Code, Code];

function readTarget(body: ReadBody, field: Field): Place {
  const from = body.hold(js`start + ${body.amount(field.codec.plainOffset() as Amount)}`);
  const [value, to] = [body.hold(js`undefined`), body.hold(from)];
  body.point(field);
  body.isUnsure = true;
  body.elsewhere(from, 0, () => {
    const content = body.read(field.codec.content());
    body.emit(js`${value} = ${content}; ${to} = ${body.position};`);
  });
  body.isUnsure = false;
  body.store(field, value);
  return [from, to];
}

/** Moves past a target that lies where writing would put it, so that there is nothing to note. */
function passTarget(body: ReadBody, { codec }: Field, [from, to]: Place): void {
  body.align();
  if (codec.plainOffset()?.link) body.declineIf(js`${from} !== p`);
  else body.skipZeros(body.hold(js`${from} - p`));
  body.emit(js`p = ${to};`);
}

/** Whether it is, or holds, a field that a place is named by. */
const mayBeAwaited = ({ isLandmark, codec }: Field): boolean =>
  isLandmark ||
  nestedIn([codec])
    .flatMap(reachableLayouts)
    .some(({ fields }) => fields.some((field) => field.isLandmark));

/** Reads a field in its turn, unless that has to wait for its place. */
function placeField(body: ReadBody, field: Field): void {
  body.point(field);
  if (field.anchors.length === 0) {
    body.landmark(field, () => readField(body, field));
  } else {
    if (body.layout.checksums.length > 0) throw NO_TEMPLATE;
    body.delegate(field.codec, js`frame.advance(); ${body.ref(takeTurn)}(c, frame, ${body.ref(field)});`);
    body.values.set(field, js`r[${field.name}]`);
  }
  if (body.unit.hasCursor && mayBeAwaited(field))
    body.emit(
      js`if (frame.waiting !== undefined) { ${body.locate(body.position)}; ${body.ref(readPostponed)}(frame, false); }`,
    );
}

function readField(body: ReadBody, field: Field): void {
  const { codec, when, constant } = field;
  const read = (): Code => {
    const value = body.read(codec);
    // A `const` has checked itself, as a variant's value has not.
    if (constant !== undefined && !same(constant, field.options.const))
      body.invalidIf(
        js`${differs(body, value, constant)} && ${codec.mayBeAbsent() ? js`${value} !== undefined` : true}`,
      );
    return value;
  };
  if (!when) {
    body.store(field, read());
    return;
  }
  if (codec.isNeverRead()) {
    body.store(field, js`undefined`);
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
function chooseVariant(
  body: ReadBody,
  { at, choices }: Variants,
  limited: boolean,
  around: Code | false | undefined,
): void {
  const before = body.layout.fields.slice(0, at).flatMap((field) => allParts(field.codec));
  const isFlat = (part: Codec): boolean =>
    part.isRecord
      ? part.measure().fixed !== undefined && !hasPointers(part.nested() as Layout)
      : !part.isPointer;
  if (!before.every(isFlat)) throw NO_TEMPLATE;
  // A variant may be shorter, so the fields after this get a check of their own.
  body.flush();
  for (const { layout, match } of choices) {
    const tests = match.map(
      ([name, value]) =>
        js`!(${differs(body, body.values.get(body.layout.byName.get(name) as Field) as Code, value)})`,
    );
    body.emit(js`if (${join(tests, js` && `)}) {`);
    body.leave();
    if (around) body.emit(js`c.region = ${around};`);
    const read = body.readerFor(layout, body.inherited, limited);
    const variant = body.hold(js`${read}(b, start, outerEnd, parent, room, c${body.scopeArgument})`);
    const { fixed } = measureLayout(layout);
    if (fixed !== undefined) body.emit(js`end = start + ${fixed};`);
    body.emit(js`return ${variant}; }`);
  }
}

function readBitfield(body: ReadBody): void {
  const { layout } = body;
  const size = layout.bitfieldSize as number;
  if (typeof body.order !== 'boolean' || layout.variants) throw NO_TEMPLATE;
  body.invalidIf(js`p + ${size} > e`);
  body.reversed = body.order !== layout.lsb;
  body.order = layout.lsb;
  for (const field of layout.fields) {
    body.offset = field.position;
    body.point(field);
    readField(body, field);
  }
  for (const [index, unused] of clearFields(layout, new Uint8Array(size).fill(0xff)).entries()) {
    if (unused) body.declineIf(js`${body.byte(index)} & ${unused}`);
  }
  body.offset = size;
}
