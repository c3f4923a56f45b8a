// A record ends where its bytes end, so whatever follows it is read from the right place.
import { expect } from 'vitest';
import { array, Struct, struct, toHex, u8, u16 } from 'wirestruct';
import type { RecordClass } from '../support/round-trip.js';
import { ifItFits, perClass, property, type Trial } from './property.js';

const theme = { inRow: true, favours: ['variants', 'slot'] };

/** The trial's values, and up to two more. */
function several({ specimen, values, dice, note }: Trial) {
  const more = dice.times(dice.below(3), () => specimen.values(dice));
  note(more);
  return [values, ...more];
}

const holder = perClass(({ type, dice }) => {
  const item = dice.pick([() => type, () => struct(type, { prefix: u16() })])();
  const items = array(item, dice.oneIn(2) ? { prefix: u8() } : { lengthPrefix: u16() });
  return Struct.define('Holder', { first: type, between: u8(), items, last: u8() }) as unknown as RecordClass;
});

property(
  'the fields after a record are read from where they were written',
  (trial) => {
    const { specimen, dice } = trial;
    const type = holder(trial);
    const [first, ...items] = several(trial);
    const values = { first, between: dice.byte(), items, last: dice.byte() };
    const bytes = ifItFits(specimen, () => type.encode(values as never));
    if (!bytes) return false;
    const parsed = type.parse(bytes, { exact: true });
    expect(parsed).toMatchObject(values);
    expect(parsed.toHex()).toBe(toHex(bytes));
    return true;
  },
  theme,
);

property(
  'records in a row are read as each is alone',
  (trial) => {
    const { specimen, type, dice } = trial;
    const parts = ifItFits(specimen, () => several(trial).map((values) => type.encode(values)));
    // Targets may lie past a record's size, where the next record would start.
    if (!parts || (specimen.pointers && specimen.source.includes('size:'))) return false;
    const input = Uint8Array.from(parts.flatMap((part) => [...part]));
    const alone = parts.map((part) => type.parse(part));

    let offset = 0;
    for (const [index, part] of parts.entries()) {
      expect(type.read(input, { offset })).toStrictEqual({ value: alone[index], end: offset + part.length });
      offset += part.length;
    }
    expect(type.safeParse(input)).toMatchObject({ rest: input.subarray(parts[0].length) });

    const all = type.parseAll(input);
    const decoder = type.decoder();
    const cut = dice.below(input.length);
    const pushed = [...decoder.push(input.subarray(0, cut)), ...decoder.push(input.subarray(cut))];
    expect(all.rest).toHaveLength(0);
    for (const records of [all.records, [...pushed, ...decoder.end()]]) {
      expect(records).toStrictEqual(alone);
      expect(records.map((record) => record.toHex({ recompute: false }))).toEqual(
        parts.map((part) => toHex(part)),
      );
    }
    return true;
  },
  theme,
);
