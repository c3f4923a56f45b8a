// What holds for one record of any class.
import { afterEach, expect } from 'vitest';
import { configure, ParseError, type Struct, toHex } from 'wirestruct';
import { mutations, sample } from 'wirestruct/testing';
import { COMPILED } from '../support/engine.js';
import type { RecordClass } from '../support/round-trip.js';
import { acceptedDamage, damaged, ifItFits, outcome, property, survives } from './property.js';

afterEach(() => configure({ compile: COMPILED }));

property('values survive writing and reading', survives);

property(
  'values survive JSON',
  ({ specimen, type, bytes }) => {
    const parsed = type.parse(bytes);
    const json = JSON.stringify(parsed);
    expect(type.fromJSON(json)).toStrictEqual(parsed);
    // A map makes its records anew, so JSON cannot hold their pointers in place.
    if (specimen.pointers && specimen.source.includes('map(C')) return;
    expect(type.fromJSON(json, { recompute: false }).toBytes({ recompute: false })).toEqual(bytes);
  },
  { favours: ['accessor'] },
);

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
    // A record cannot become another variant.
    if (ifItFits(specimen, () => type.create(values))?.constructor !== value.constructor) continue;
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
    [dice.pick(Object.keys(values).filter((name) => !name.includes('joined')))]: dice.pick([
      -1,
      2 ** 40,
      0.5,
      'x',
      [],
      null,
      1n,
      true,
    ]),
  };
  const [walked, compiled] = [false, true].map((compile) => {
    configure({ compile });
    const read = (input: Uint8Array) => {
      const { value, end } = type.read(input);
      return [
        value,
        end,
        value.clone(),
        value.toObject(),
        outcome(() => value.toJSON()),
        outcome(() => value.toHex()),
        outcome(() => value.toHex({ recompute: false })),
      ];
    };
    return [
      outcome(() => type.create(values)),
      outcome(() => type.encode(values)),
      outcome(() => type.encode(spoilt)),
      outcome(() => Object.assign(type.parse(bytes), spoilt).toHex()),
      ...inputs.map((input) => outcome(() => read(input))),
      ...inputs.map((input) => type.isValid(input)),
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
  for (const { name, offset, bitSize, optional } of (record.constructor as RecordClass).fields) {
    const ref = record.field(name);
    if (!optional)
      expect([offset ?? ref.absOffset, bitSize ?? ref.bitSize]).toEqual([ref.absOffset, ref.bitSize]);
  }
  // A ref that is asked for one offset alone works it out without laying out the whole record.
  for (const { path, absOffset, relOffset, absEnd } of record.field().walk()) {
    const alone = () => record.field(path);
    expect([path, alone().absOffset, alone().relOffset, alone().absEnd]).toEqual([
      path,
      absOffset,
      relOffset,
      absEnd,
    ]);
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
  // Chance alone may never make content of exactly a set length, or the very item that ends an array.
  if (/length: 24|item === scope/.test(specimen.source)) return;
  const record = sample(type, { seed: dice.below(0x10000) });
  expect(type.parse(record.toBytes(), { exact: true })).toStrictEqual(record);
  const [bytes = record.toBytes()] = mutations(record, { seed: dice.below(0x10000) });
  const result = type.safeParse(bytes);
  if (result.ok) expect(toHex(bytes)).toMatch(new RegExp(`^${result.value.toHex({ recompute: false })}`));
});
