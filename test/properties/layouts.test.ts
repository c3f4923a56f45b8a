// Set WIRESTRUCT_RUNS (classes for each property) for a longer search, and WIRESTRUCT_SEED for another one.
import { inspect } from 'node:util';
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { configure, ParseError, type Struct, StructError, toHex, WriteError } from 'wirestruct';
import { mutations, sample } from 'wirestruct/testing';
import { COMPILED } from '../support/engine.js';
import type { RecordClass } from '../support/round-trip.js';
import { Dice, rolls } from './dice.js';
import { Specimen } from './specimen.js';

const numRuns = Number(process.env.WIRESTRUCT_RUNS ?? 40);
/** Declaring and compiling a class costs more than using it, so each is tried with several records. */
const RECORDS_PER_CLASS = 5;
const seed = Number(process.env.WIRESTRUCT_SEED ?? 1) + (COMPILED ? 1_000_000 : 0);

interface Trial {
  specimen: Specimen;
  type: RecordClass;
  values: Record<string, unknown>;
  record: Struct;
  bytes: Uint8Array;
  dice: Dice;
  /** Goes into the report if the property fails. */
  note(note: unknown): void;
}

/** Gives `undefined` where a layout with a set length or a terminator refuses a value for that reason. */
function ifItFits<Result>({ tight, pointers }: Specimen, step: () => Result): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof WriteError) || error.cause) throw error;
    if (tight && ['length', 'encoding'].includes(error.code)) return undefined;
    if (pointers && error.message.includes('reads to the end')) return undefined;
    throw error;
  }
}

function property(name: string, check: (trial: Trial) => void): void {
  let cases = 0;
  const run = (specimen: Specimen, rounds: number[][], log: fc.ContextValue) => {
    const type = specimen.declare();
    if (!type) return;
    for (const numbers of rounds) {
      const dice = new Dice(numbers);
      const values = specimen.values(dice);
      const notes: unknown[] = [values];
      try {
        const record = ifItFits(specimen, () => type.create(values));
        const bytes = record && ifItFits(specimen, () => record.toBytes());
        if (!record || !bytes) continue;
        check({
          specimen,
          type,
          values,
          record,
          bytes,
          dice,
          note: (note) => notes.push(note),
        });
        cases++;
      } catch (error) {
        log.log(inspect(notes, { depth: null, breakLength: Infinity, compact: true }));
        throw error;
      }
    }
  };
  test(name, { timeout: 0 }, () => {
    const specimens = rolls(150).map((numbers) => new Specimen(numbers));
    const rounds = fc.array(rolls(400), { minLength: RECORDS_PER_CLASS, maxLength: RECORDS_PER_CLASS });
    fc.assert(fc.property(specimens, rounds, fc.context(), run), { numRuns, seed });
    expect(cases).toBeGreaterThan(numRuns);
    if (process.env.WIRESTRUCT_RUNS) console.log(`${cases} cases: ${name}`);
  });
}

/** The bytes with a few changed, dropped or added. */
function damaged({ bytes, dice, note }: Trial): Uint8Array {
  const changed = [...bytes, ...dice.bytes(dice.below(8))];
  for (let count = 1 + dice.below(3); count > 0; count--) {
    const at = dice.below(changed.length || 1);
    const byte = dice.pick([dice.byte(), (changed[at] + 1) & 0xff, changed[at] | 0x80]);
    changed.splice(at, dice.oneIn(8) ? dice.pick([0, 2]) : 1, byte);
  }
  note(toHex(Uint8Array.from(changed)));
  return Uint8Array.from(changed);
}

function* acceptedDamage(trial: Trial): Generator<{ input: Uint8Array; value: Struct; end: number }> {
  for (const input of [trial.bytes, ...trial.dice.times(6, () => damaged(trial))]) {
    if (trial.type.isValid(input)) yield { input, ...trial.type.read(input) };
  }
}

/** A step's result or its error, in a form that can be compared. */
function outcome(step: () => unknown): unknown {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof StructError)) throw error;
    return { ...error, message: error.message };
  }
}

afterEach(() => configure({ compile: COMPILED }));

property('values survive writing and reading', ({ specimen, type, values, record, bytes }) => {
  const parsed = type.parse(bytes, { exact: true });
  expect(parsed).toMatchObject(values);
  if (!specimen.embeds) expect(parsed.toObject()).toMatchObject(record.toObject());
  expect(parsed.toBytes()).toEqual(bytes);
  expect(type.encode(values)).toEqual(bytes);
  expect(record.clone().toBytes()).toEqual(bytes);
});

property('values survive JSON', ({ specimen, type, bytes }) => {
  const parsed = type.parse(bytes);
  const json = JSON.stringify(parsed);
  expect(type.fromJSON(json)).toStrictEqual(parsed);
  // A map makes its records anew, so JSON cannot hold their pointers in place.
  if (specimen.pointers && specimen.source.includes('map(C')) return;
  expect(type.fromJSON(json, { recompute: false }).toBytes({ recompute: false })).toEqual(bytes);
});

property('accepted bytes write back unchanged', (trial) => {
  for (const { input, value, end } of acceptedDamage(trial)) {
    const written = value.toBytes({ recompute: false });
    expect(toHex(written)).toBe(
      toHex(input.subarray(0, trial.specimen.pointers ? Math.max(end, written.length) : end)),
    );
    expect(value.clone().toBytes({ recompute: false })).toEqual(written);
  }
});

property('a parsed record reads back as itself after recomputing, and after an edit', (trial) => {
  const { specimen, type, dice, note } = trial;
  for (const { value } of acceptedDamage(trial)) {
    const before = value.clone();
    const bytes = value.toBytes();
    expect(value).toStrictEqual(before);
    expect(type.parse(bytes).toBytes({ recompute: false })).toEqual(bytes);

    const values = specimen.values(dice);
    note(values);
    if (!ifItFits(specimen, () => value.assign(values).toBytes())) continue;
    expect(type.parse(value.toBytes())).toMatchObject(values);
  }
});

property('only a ParseError escapes, and it hides no other error', (trial) => {
  const { type, bytes, dice } = trial;
  const cut = bytes.subarray(0, dice.below(bytes.length));
  for (const input of [cut, dice.bytes(24), ...dice.times(6, () => damaged(trial))]) {
    const result = type.safeParse(input, { clip: dice.oneIn(4), verify: !dice.oneIn(4) });
    if (result.ok) continue;
    expect(result.error).toBeInstanceOf(ParseError);
    expect(result.error.cause).toBeUndefined();
    expect(result.error.code).toMatch(
      /^(truncated|limit|check|checksum|no-case|encoding|range|too-large|too-deep)$/,
    );
    expect(result.error.offset).toSatisfy(Number.isInteger);
  }
});

property('both engines give the same values, bytes and errors', (trial) => {
  const { type, values, bytes, dice } = trial;
  const inputs = [bytes, ...dice.times(6, () => damaged(trial))];
  const spoilt = {
    ...values,
    [dice.pick(Object.keys(values))]: dice.pick([-1, 2 ** 40, 0.5, 'x', [], null, 1n, true]),
  };
  const [walked, compiled] = [false, true].map((compile) => {
    configure({ compile });
    const read = (input: Uint8Array) => {
      const { value, end } = type.read(input);
      return [value, end, outcome(() => value.toHex()), outcome(() => value.toHex({ recompute: false }))];
    };
    return [
      outcome(() => type.create(values)),
      outcome(() => type.encode(values)),
      outcome(() => type.encode(spoilt)),
      outcome(() => Object.assign(type.parse(bytes), spoilt).toHex()),
      ...inputs.map((input) => outcome(() => read(input))),
    ];
  });
  expect(compiled).toStrictEqual(walked);
});

property('any chunking gives the same records', (trial) => {
  const { type, bytes, dice } = trial;
  const input = Uint8Array.of(...bytes, ...(dice.oneIn(2) ? damaged(trial) : bytes), ...bytes);
  const decode = (size: () => number) => {
    const decoder = type.decoder();
    const records: Struct[] = [];
    const failure = outcome(() => {
      for (let at = 0, next = 0; at < input.length; at = next) {
        next = at + size();
        records.push(...decoder.push(input.subarray(at, next)));
      }
      records.push(...decoder.end());
    });
    const places = records.map((record) => [record.field().absOffset, record.toHex({ recompute: false })]);
    return { records, places, failure };
  };
  const whole = decode(() => input.length);
  expect(decode(() => 1)).toStrictEqual(whole);
  expect(decode(() => 1 + dice.below(9))).toStrictEqual(whole);
  if (!whole.failure) expect(type.parseAll(input).records).toStrictEqual(whole.records);
});

property('sizes and offsets agree with the bytes', (trial) => {
  const { specimen, type, record, bytes } = trial;
  expect(record.byteLength()).toBe(bytes.length);
  // Targets may lie past a record's size.
  const size = specimen.pointers ? type.read(bytes).end : bytes.length;
  expect(type.fixedSize ?? size).toBe(size);
  const places = (root: Struct) =>
    [...root.field().walk()].map((ref) => [ref.path, ref.absOffset, ref.bitSize]);
  if (!specimen.embeds) expect(places(type.parse(bytes))).toEqual(places(record));
  for (const { name, offset, bitSize, optional } of type.fields) {
    const ref = record.field(name);
    if (!optional)
      expect([offset ?? ref.absOffset, bitSize ?? ref.bitSize]).toEqual([ref.absOffset, ref.bitSize]);
  }
  if (specimen.source.includes('transform')) return;
  for (const { input, value } of acceptedDamage(trial)) {
    for (const ref of value.field().walk()) {
      const { path, absOffset, absEnd, relOffset, parent } = ref;
      expect([path, toHex(ref.bytes)]).toEqual([path, toHex(input.subarray(absOffset, absEnd))]);
      expect(relOffset).toBe(absOffset - (parent?.absOffset ?? 0));
      if (parent && ref.size > 0) expect(value.fieldAt(absOffset)?.absOffset).toBeLessThanOrEqual(absOffset);
    }
  }
});

property('samples are valid, and their mutations are read or refused', ({ specimen, type, dice }) => {
  // Chance alone may never make content of exactly a set length.
  if (specimen.source.includes('length: 24')) return;
  const record = sample(type, { seed: dice.below(0x10000) });
  expect(type.parse(record.toBytes(), { exact: true })).toStrictEqual(record);
  const [bytes = record.toBytes()] = mutations(record, { seed: dice.below(0x10000) });
  const result = type.safeParse(bytes);
  if (result.ok) expect(toHex(bytes)).toMatch(new RegExp(`^${result.value.toHex({ recompute: false })}`));
});
