// Each class gets `function (c, r, p, b)`, which is one pass over the record and gives the position after it.
import { allParts } from '../struct/codec.js';
import type { Checksum, Field, Layout, Run } from '../struct/layout.js';
import { kept } from '../struct/notes.js';
import { same } from '../struct/values.js';
import { UNUSED_BITS } from '../walk/bitfields.js';
import { runKey } from '../walk/read-record.js';
import { writeRecord } from '../walk/write-record.js';
import type { Pass } from '../walk/write-root.js';
import { type Code, js } from './code.js';
import { deriveConstant, finishChecksums } from './runtime.js';
import { checkRuns, differs, Marks } from './shared.js';
import { NO_TEMPLATE, orElse, type Unit } from './unit.js';
import { WriteBody } from './write-body.js';
import { writeValue } from './write-types.js';

/** `outermost` lets the record end in the middle of a byte. */
export function writerFor(
  unit: Unit,
  inside: Pass,
  layout: Layout,
  little: boolean,
  outermost = false,
): Code {
  const makeBody = (): WriteBody =>
    new WriteBody(unit, layout, little, outermost, (...args) => writerFor(unit, inside, ...args), inside);
  const byWalker = (): Code => {
    unit.wantsCursor = true;
    return js`c.pos = p; c.order = ${little};
      ${unit.ref(writeRecord)}(c, ${unit.ref(layout)}, r);
      if (!Number.isInteger(c.pos) && !${outermost}) ${unit.giveUp}
      return c.pos;`;
  };
  return unit.functionFor('write', layout, `${little} ${outermost}`, (name) => {
    return js`function ${name}(c, r, p, b) {\n${orElse(() => recordCode(makeBody(), outermost), byWalker)}\n}`;
  });
}

function recordCode(body: WriteBody, outermost: boolean): Code {
  const { layout } = body;
  const marks = new Marks(body, layout);
  checkRuns(body);
  // A checksum has to wait until the targets are laid out.
  if (body.unit.hasPointers && layout.checksums.length > 0) throw NO_TEMPLATE;
  body.emit(js`const start = p;`);
  body.enter();
  if (layout.bitfieldSize === undefined) writeSequence(body, marks);
  else writeBitfield(body);
  if (body.phase !== 0 && (!outermost || layout.checksums.length > 0)) throw NO_TEMPLATE;
  if (layout.checksums.length > 0) body.align();
  for (const checksum of layout.checksums) writeChecksum(body, marks, checksum);
  body.leave();
  body.emit(js`return ${body.position};`);
  return body.code;
}

function writeSequence(body: WriteBody, marks: Marks): void {
  const { layout } = body;
  const open = (run: Run): (() => void) => {
    body.giveUpIf(js`${body.ref(kept)}(r, ${runKey(run)}) !== undefined`);
    const leave = body.limit();
    return () => body.putAmount(run.length, leave(run.length.fixed));
  };
  const closeWhole = layout.size && open(layout.runs[0]);
  let closeGroup: (() => void) | undefined;
  for (const field of layout.fields) {
    const group = layout.runs.find(({ name }) => name !== undefined && name === field.group);
    if (group?.first === field.index) closeGroup = open(group);
    marks.around(field, () => writeField(body, field));
    if (group?.end === field.index + 1) closeGroup?.();
  }
  closeWhole?.();
}

function writeField(body: WriteBody, field: Field): void {
  const { name, when } = field;
  body.point(field);
  if (!when) {
    writePresent(body, field);
    return;
  }
  body.flush();
  body.branches([
    [
      js`if (${body.call(when)})`,
      () => {
        body.giveUpIf(js`r[${name}] === undefined`);
        writePresent(body, field);
      },
    ],
    [js`else`, () => body.giveUpIf(js`r[${name}] !== undefined`)],
  ]);
}

function writePresent(body: WriteBody, field: Field): void {
  const { name, codec, constant } = field;
  const stored = js`r[${name}]`;
  if (constant !== undefined)
    body.emit(
      js`if (${differs(body, stored, constant)}) ${body.ref(deriveConstant)}(c, r, ${body.ref(field)});`,
    );
  else if (field.value) {
    if (allParts(codec).some((part) => part.isRecord)) throw NO_TEMPLATE;
    body.emit(js`if (!c.holds(r, ${body.ref(field)})) {`);
    const fresh = body.hold(body.call(field.value));
    body.emit(
      js`if (!Object.is(${fresh}, ${stored})) c.correct(r, ${name}, ${body.ref(codec)}.normalize(${fresh})); }`,
    );
  }
  writeValue(codec, body, body.hold(stored));
}

function writeChecksum(body: WriteBody, marks: Marks, checksum: Checksum): void {
  const { field } = checksum;
  const stored = js`r[${field.name}]`;
  body.point(field);
  body.emit(js`if (${stored} !== undefined && !c.holds(r, ${body.ref(field)})) {`);
  body.emit(js`if (c.pending !== undefined) ${body.ref(finishChecksums)}(c);`);
  const value = marks.compute(checksum);
  body.emit(js`if (!${body.ref(same)}(${value}, ${stored})) {`);
  body.patch(marks.startOf(field), () => writeValue(field.codec, body, value));
  body.emit(js`c.store(r, ${field.name}, ${value}); c.dirty ||= c.called; } }`);
}

function writeBitfield(body: WriteBody): void {
  const { layout } = body;
  const size = layout.bitfieldSize as number;
  if (typeof body.order !== 'boolean') throw NO_TEMPLATE;
  body.giveUpIf(js`${body.ref(kept)}(r, ${UNUSED_BITS}) !== undefined`);
  if (!body.roomy) body.emit(js`b = c.grow(p + ${size});`);
  for (let index = 0; index < size; index++) body.emit(js`${body.byte(index)} = 0;`);
  body.reversed = body.order !== layout.lsb;
  body.order = layout.lsb;
  for (const field of layout.fields) {
    body.offset = field.position;
    writeField(body, field);
  }
  body.offset = size;
}
