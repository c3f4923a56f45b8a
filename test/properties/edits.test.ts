// A change to a parsed record has one result, however it is made, and leaves the rest alone.
import { expect } from 'vitest';
import { type Struct, StructError, toHex } from 'wirestruct';
import { at, type Change, randomChange, routes } from './change.js';
import type { Values } from './plan.js';
import { acceptedDamage, ifItFits, property, type Trial } from './property.js';
import { find, type Stray, withStrays } from './strays.js';

/** A change whose result can be written, and a maker of its values with records in place of plain objects. */
function prepare({ specimen, type, values, dice, note }: Trial, parsed: Struct) {
  const change = randomChange(parsed, values, dice);
  if (!change) return undefined;
  note({ at: change.keys, set: change.patch });
  const donor = ifItFits(specimen, () => type.create(change.after));
  if (!donor) return undefined;
  const given = (): Values => {
    const source = at(donor.clone(), change.keys);
    return Object.fromEntries(Object.keys(change.patch).map((name) => [name, source[name]]));
  };
  return { change, given };
}

function everyRoute(trial: Trial): boolean {
  const { specimen, type, values, dice, note } = trial;
  const input = (dice.oneIn(2) && withStrays(trial, values)?.input) || trial.bytes;
  note(toHex(input));
  const parsed = type.parse(input);
  const prepared = prepare(trial, parsed);
  if (!prepared) return false;
  const { change, given } = prepared;
  const results = routes(parsed, change).map(([name, route]) => {
    note(name);
    const record = type.parse(input);
    const bytes = ifItFits(specimen, () => {
      route(record, given());
      return record.toBytes();
    });
    if (!bytes) return [name, 'does not fit'];
    expect(type.parse(bytes)).toMatchObject(change.after);
    // An `assign` further in does not store what the records around it derive.
    if (name !== 'assign at level 0') record.recompute();
    // A pointer inside a map has nowhere to be stored.
    if (!(specimen.pointers && specimen.source.includes('map(C')))
      expect(record.toHex({ recompute: false })).toBe(toHex(bytes));
    return [name, toHex(bytes)];
  });
  expect(results).toEqual(results.map(([name]) => [name, results[0][1]]));
  return true;
}

property('every route to a change gives the same bytes, which read back as changed', everyRoute, {
  favours: ['pointer', 'byValue', 'byOwnLength', 'nested'],
});

const isReplaced = ({ keys }: Stray, change: Change): boolean =>
  change.keys.every((key, index) => key === keys[index]) && keys[change.keys.length] in change.patch;

/** Where the fields of the record before a stray end. */
function endsBefore({ keys }: Stray, root: Struct, names?: string[]) {
  const refs = root.field(keys).children.filter(({ name }) => names?.includes(name) ?? true);
  return refs.map(({ name, absEnd }) => ({ name, absEnd }));
}

property(
  'bytes that no field covers outlast a change',
  (trial) => {
    const { specimen, type, values, dice, note } = trial;
    const marked = withStrays(trial, values);
    if (!marked || specimen.placed) return false;
    note(toHex(marked.input));
    const [record, before] = [type.parse(marked.input), type.parse(marked.input)];
    const prepared = prepare(trial, record);
    // Within a set length, a value that grows may need their room.
    if (!prepared || !withStrays(trial, prepared.change.after)) return false;
    const { change, given } = prepared;
    // Those after the record's end are not its own, and those in a transform cannot be seen.
    const own = before.toBytes({ recompute: false });
    const strays = marked.strays.filter((stray) => find(stray, own) >= 0 && !isReplaced(stray, change));
    if (strays.length === 0) return false;

    const [name, route] = dice.pick(routes(record, change));
    note(name);
    const bytes = ifItFits(specimen, () => {
      route(record, given());
      return record.toBytes();
    });
    if (!bytes) return false;
    note(toHex(bytes));
    const after = type.parse(bytes);
    expect(after).toMatchObject(change.after);
    expect(strays.filter((stray) => find(stray, bytes) < 0)).toEqual([]);

    if (specimen.source.includes('transform')) return true;
    for (const stray of strays) {
      const offset = find(stray, own);
      const ends = endsBefore(stray, before).filter(({ absEnd }) => absEnd <= offset);
      const now = endsBefore(
        stray,
        after,
        ends.map(({ name }) => name),
      );
      if (JSON.stringify(now) === JSON.stringify(ends)) expect(find(stray, bytes)).toBe(offset);
    }
    return true;
  },
  { favours: ['pointer', 'limited', 'slot'] },
);

property('a proxy of a record writes the same bytes, or is refused', (trial) => {
  const { specimen, type, values, dice } = trial;
  const little = ifItFits(specimen, () => type.create(values, { endian: 'little' }));
  const records = [...[...acceptedDamage(trial)].map(({ value }) => value), ...(little ? [little] : [])];
  const write = dice.pick<(record: Struct) => unknown>([
    (record) => record.toHex({ recompute: false }),
    (record) => record.toHex(),
    (record) => record.clone().toHex({ recompute: false }),
    (record) => toHex(record.field().bytes),
  ]);
  for (const record of records) {
    const expected = write(record);
    let written: unknown;
    try {
      written = write(new Proxy(record, {}));
    } catch (error) {
      if (error instanceof StructError || error instanceof TypeError) {
        if (/proxy/i.test(error.message)) continue;
      }
      throw error;
    }
    expect(written).toBe(expected);
  }
});
