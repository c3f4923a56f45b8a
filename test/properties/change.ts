// A random change to a record, and the ways to make it.
import { Struct } from 'wirestruct';
import type { RecordClass } from '../support/round-trip.js';
import type { Dice } from './dice.js';
import { fillersOf, type Values } from './plan.js';

export type Key = string | number;

export interface Change {
  /** The way from the root to the record whose fields change. */
  keys: Key[];
  /** Their new values, as `create` takes them. */
  patch: Values;
  /** The values of the whole root afterwards. */
  after: Values;
}

export const at = <Found = Values>(root: unknown, keys: readonly Key[]) =>
  keys.reduce((holder, key) => (holder as Values | undefined)?.[key], root) as Found;

/** The ways to the records whose values can be given anew. What a map has made is no record. */
function* sites(values: unknown, held: unknown, keys: Key[]): Generator<Key[]> {
  if (!(held instanceof Struct) && !Array.isArray(held)) return;
  if (fillersOf.get(values as object)?.length) yield keys;
  for (const [name, inner] of Object.entries(values as object)) {
    const key = Array.isArray(held) ? Number(name) : name;
    yield* sites(inner, at(held, [key]), [...keys, key]);
  }
}

function patched(values: unknown, [key, ...deeper]: readonly Key[], patch: Values): unknown {
  if (Array.isArray(values)) return values.with(key as number, patched(values[key as number], deeper, patch));
  const own = key === undefined ? patch : { [key]: patched(at(values, [key]), deeper, patch) };
  const entries = Object.entries({ ...(values as Values), ...own });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** `record` holds `values`. */
export function randomChange(record: Struct, values: Values, dice: Dice): Change | undefined {
  const keys = dice.pick([...sites(values, record, [])]);
  if (!keys) return undefined;
  const patch = dice.pick(fillersOf.get(at(values, keys)) ?? [])(dice);
  return { keys, patch, after: patched(values, keys, patch) as Values };
}

const fieldsOf = (record: unknown) => ((record as Struct).constructor as RecordClass).fields;

/** Whether `assign` merges a plain object into what a record holds under a key. It replaces items, cases and variants. */
function merges(holder: unknown, key: Key): boolean {
  const held = at<object>(holder, [key]);
  if (!(holder instanceof Struct) || !(held instanceof Struct) || 'hasVariants' in held) return false;
  return fieldsOf(holder).some(({ name, type }) => name === key && type === held.constructor.name);
}

/** What `assign` has to be given, some levels above a change. */
function fromAbove(holder: unknown, [key, ...deeper]: readonly Key[], patch: Values): Values {
  if (key === undefined) return patch;
  if (merges(holder, key)) return { [key]: fromAbove(at(holder, [key]), deeper, patch) };
  const copy = at((holder as Struct).clone(), [key]);
  Object.assign(at(copy, deeper), patch);
  return { [key]: copy };
}

/** Makes a change. The patch has records in place of plain objects, as a direct edit needs them. */
export type Route = (root: Struct, patch: Values) => unknown;

/** Every way to make a change to a record like `root`, by name. */
export function routes(root: Struct, { keys, patch }: Change): [string, Route][] {
  const all: [string, Route][] = [['direct', (record, given) => Object.assign(at(record, keys), given)]];
  for (let level = 0; level <= keys.length; level++) {
    const [above, below] = [keys.slice(0, level), keys.slice(level)];
    if (!(at(root, above) instanceof Struct)) continue;
    all.push([
      `assign at level ${level}`,
      (record, given) => at<Struct>(record, above).assign(fromAbove(at(record, above), below, given)),
    ]);
  }
  // A ref sets one field at a time, and refuses a getter, or a derived field that the others do not yet agree with.
  const fields = fieldsOf(at(root, keys)).filter(({ name }) => name in patch);
  if (fields.some(({ computed, derived }) => computed || (derived && fields.length > 1))) return all;
  const through =
    (ref: (record: Struct, name: string) => { value: unknown }): Route =>
    (record, given) => {
      for (const [name, value] of Object.entries(given)) ref(record, name).value = value;
    };
  return [
    ...all,
    ["the root's ref", through((record, name) => record.field([...keys, name]))],
    ["the record's own ref", through((record, name) => at<Struct>(record, keys).field(name))],
  ];
}
