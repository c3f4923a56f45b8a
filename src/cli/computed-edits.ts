// A `@computed` getter with a setter shows in JSON beside the fields that it stands for, and either may be edited.
import { isDeepStrictEqual } from 'node:util';
import { hasSetter } from '../build/setters.js';
import { Struct, type WriteOptions } from '../index.js';
import { plainJSON, reviveLike } from '../layout/json.js';
import type { Field, Layout } from '../layout/layout.js';
import { layoutOfRecord } from '../layout/resolve.js';
import { sourcesOf } from './edits.js';
import { within } from './failure.js';
import type { JsonObject } from './json-objects.js';

/** A record whose JSON has a new value for a getter with a setter. */
export interface ComputedEdit {
  readonly record: Struct & JsonObject;
  readonly getters: readonly Field[];
  /** All that is new in its JSON, by the members' own names. */
  readonly values: ReadonlyMap<string, unknown>;
}

const settable = new WeakMap<Layout, Field[]>();

function settableOf(layout: Layout): Field[] {
  if (!settable.has(layout))
    settable.set(
      layout,
      layout.members.filter(({ index, name }) => index < 0 && hasSetter(layout, name)),
    );
  return settable.get(layout) as Field[];
}

const isObject = (value: unknown): value is JsonObject => typeof value === 'object' && value !== null;

function memberOf(json: unknown, { name, aliases }: Field): unknown {
  if (!isObject(json)) return undefined;
  return json[aliases.find((alias) => Object.hasOwn(json, alias)) ?? name];
}

/** Looks through a value that was built from `after`. Without `before`, all of that JSON is new. */
export function computedEdits(
  value: unknown,
  after: unknown,
  before?: unknown,
  found: ComputedEdit[] = [],
): ComputedEdit[] {
  if (!isObject(after) || (before !== undefined && isDeepStrictEqual(before, after))) return found;
  if (Array.isArray(value) && Array.isArray(after)) {
    const olds: unknown[] = Array.isArray(before) ? before : [];
    const sources = olds.length > 0 ? sourcesOf(olds, after) : [];
    for (let index = 0; index < after.length; index++) {
      const source = sources[index];
      computedEdits(value[index], after[index], source === undefined ? undefined : olds[source], found);
    }
  } else if (value instanceof Struct) {
    const record = value as Struct & JsonObject;
    const layout = layoutOfRecord(record);
    for (const field of layout.fields)
      if (isObject(record[field.name]))
        computedEdits(record[field.name], memberOf(after, field), memberOf(before, field), found);
    const isNew = (member: Field): boolean =>
      memberOf(after, member) !== undefined &&
      !isDeepStrictEqual(memberOf(before, member), memberOf(after, member));
    const getters = settableOf(layout).filter(isNew);
    if (getters.length === 0) return found;
    const members = [...layout.fields.filter((field) => !field.derived && isNew(field)), ...getters];
    const values = new Map(members.map((member) => [member.name, memberOf(after, member)]));
    found.push({ record, getters, values });
  }
  return found;
}

function runSetters({ record, getters, values }: ComputedEdit, { recompute }: WriteOptions): void {
  const jsonOf = (name: string): unknown => plainJSON(record[name]);
  const fixed = [...values.keys()].filter((key) => !getters.some(({ name }) => name === key));
  for (const { name } of getters) {
    if (!isDeepStrictEqual(jsonOf(name), values.get(name))) {
      const kept = fixed.map(jsonOf);
      try {
        const value = reviveLike(record[name], values.get(name));
        // `assign` refuses a setter's change to a derived field, which writing would only undo.
        if (recompute === false) record[name] = value;
        else (record as Struct).assign({ [name]: value });
        const other = fixed.find((key, index) => !isDeepStrictEqual(jsonOf(key), kept[index]));
        if (other !== undefined) throw new Error(`it disagrees with "${other}"; remove one of the two`);
      } catch (error) {
        throw within(`setting "${name}" of ${record.constructor.name}`, error);
      }
    }
    fixed.push(name);
  }
}

/** Runs the setters on the records of `root`. One that would undo another value of the JSON is an error. */
export function applyComputedEdits(
  root: { recompute(): unknown },
  edits: readonly ComputedEdit[],
  options: WriteOptions,
): void {
  // Getters may read derived fields, which direct edits have left stale.
  if (edits.length > 0 && options.recompute !== false) root.recompute();
  for (const edit of edits) runSetters(edit, options);
}
