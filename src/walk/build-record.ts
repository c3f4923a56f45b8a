// Turns what a user gave into records. Derived fields get their values from the write that follows.
import { tagOf } from '../io/bytes.js';
import { quote } from '../io/printable.js';
import { Fault, suggest, wrongType } from '../struct/fault.js';
import { construct, emptyRecord } from '../struct/instances.js';
import type { Field, Layout } from '../struct/layout.js';
import { isRecord } from '../struct/metadata.js';
import { fieldValue, parentOf, setParent, setPinned, type Values } from '../struct/notes.js';
import { Pin } from '../struct/pin.js';
import { copyValue, isPlainObject, same } from '../struct/values.js';
import type { Cursor } from './cursor.js';
import { weightOf } from './limits.js';
import { hasSetter, runSetters } from './setters.js';
import type { Frame } from './slots.js';

const NOTHING: Values = Object.freeze(Object.create(null));

/** The given values by field name, without a prototype that could answer for a missing one. */
export function givenValues(cursor: Cursor, layout: Layout, input: unknown): Values {
  if (input === undefined) return NOTHING;
  if (!isPlainObject(input) && !isRecord(input) && tagOf(input) !== 'Object') {
    throw wrongType(`an object of ${layout.name}'s fields`, input);
  }
  const given: Values = Object.create(null);
  for (const key of Object.keys(input as Values)) {
    const field = layout.byName.get(key);
    const value = (input as Values)[key];
    if (field) {
      if (value === undefined || field.index < 0 || (value === null && field.when && cursor.draft?.json))
        continue;
      if (field.name in given)
        throw new Fault('unknown-key', `${quote(field.name)} is given twice, under two names`);
      given[field.name] = value;
    } else if (!isRecord(input) && (cursor.draft?.json || !hasSetter(layout, key))) {
      cursor.frame.point(key, 0);
      throw new Fault(
        'unknown-key',
        `${layout.name} has no field ${quote(key)}; ${suggest(key, layout.byName.keys())}`,
      );
    }
  }
  return given;
}

/** Whether these keys could describe a record of this class or of one of its variants. */
export function knowsKeys(layout: Layout, input: object): boolean {
  if (Object.keys(input).every((key) => layout.byName.has(key) || hasSetter(layout, key))) return true;
  return layout.variants?.choices.some((variant) => knowsKeys(variant.layout, input)) ?? false;
}

/** The variant that reading would give for these values, unless they are spelt for the base class. */
function pickVariant(cursor: Cursor, layout: Layout, input: unknown): Layout {
  if (!layout.variants || typeof input !== 'object' || input === null) return layout;
  const values = input as Values;
  const accepted = new Map<string, unknown>();
  const valueFor = (name: string): unknown => {
    if (!accepted.has(name)) {
      const { codec, aliases } = layout.byName.get(name) as Field;
      const given = values[aliases.find((alias) => Object.hasOwn(values, alias)) ?? name];
      accepted.set(name, given === undefined ? given : cursor.attempt(() => codec.accept(cursor, given)));
    }
    return accepted.get(name);
  };
  const variant = layout.variants.choices.find(({ match }) =>
    match.every(([name, expected]) => same(valueFor(name), expected)),
  );
  if (!variant) return layout;
  const fits = (candidate: Layout): boolean =>
    Object.entries(values).every(([key, value]) => {
      const field = candidate.byName.get(key);
      if (!field) return hasSetter(candidate, key);
      return value === undefined || value instanceof Pin || field.index < 0 || field.codec.takes(value);
    });
  const chosen = pickVariant(cursor, variant.layout, input);
  // Given the base class's `payload`, the user means all the bytes from there, the variant's own fields too.
  const firstOwn = chosen.fields.findIndex(({ name }) => !layout.byName.has(name));
  const displaces = Object.keys(values).some((key) => {
    const field = layout.byName.get(key);
    const moved = firstOwn >= 0 && (chosen.byName.get(key)?.index ?? -1) > firstOwn;
    return moved && values[key] !== undefined && field?.codec.measure().greedy;
  });
  return !cursor.draft?.json && (displaces || !fits(chosen)) && fits(layout) ? layout : chosen;
}

/** Another engine's way to build one class's records. It gives `undefined` for input that it does not take. */
export type Builder = (cursor: Cursor, input: unknown) => Values | undefined;

export function buildRecord(cursor: Cursor, declared: Layout, input?: unknown): Values {
  const layout = pickVariant(cursor, declared, input);
  const built = cursor.counts ? undefined : cursor.builderOf?.(layout)?.(cursor, input);
  if (built) return built;
  const record = emptyRecord(layout);
  const { span } = cursor;
  cursor.span = undefined;
  if (cursor.frame) setParent(record, cursor.frame.record);
  const frame = cursor.enter(layout, record);
  const given = givenValues(cursor, layout, input);
  for (const { name } of layout.fields) record[name] = given[name];
  takeGiven(cursor, given);
  for (const field of layout.fields) buildField(cursor, field, given[field.name]);
  applySetters(cursor, input, given);
  cursor.leave(frame);
  cursor.span = span;
  return record;
}

/** Enters a record that holds the given values as they came. */
export function beginBuilding(cursor: Cursor, layout: Layout, record: Values, given: Values): Frame {
  const frame = cursor.enter(layout, record);
  takeGiven(cursor, given);
  return frame;
}

function takeGiven({ frame, draft }: Cursor, given: Values): void {
  const { layout, record } = frame;
  frame.given = given;
  // Functions of earlier fields may look at later ones.
  for (const name in given) if (given[name] instanceof Pin) record[name] = given[name].value;
  if (layout.flexible) draft?.remember(record, given, true);
}

/** Gives a field of the current record its value, from what the user gave or else its default. */
export function buildField(cursor: Cursor, field: Field, input: unknown): void {
  const { name, when } = field;
  const { record } = cursor.frame;
  cursor.point(field);
  if (input !== undefined) record[name] = acceptField(cursor, field, input);
  else if (!when || cursor.attempt(() => cursor.call(when))) record[name] = defaultOf(cursor, field);
  if (input === undefined && cursor.counts) cursor.weigh(weightOf(record[name]));
  if (input instanceof Pin) setPinned(record, name, true);
}

/** Gives the current record what the setters named in the input make of their values, as if that had been given. */
export function applySetters(cursor: Cursor, input: unknown, given: Values): void {
  const changed = runSetters(cursor, input, given);
  if (!changed) return;
  const { layout, record } = cursor.frame;
  for (const field of layout.fields.filter(({ name }) => name in changed)) {
    const value = changed[field.name];
    cursor.point(field);
    given[field.name] = value ?? null;
    const accepted =
      value === undefined ? value : acceptPlain(cursor, () => acceptField(cursor, field, value));
    cursor.store(record, field.name, accepted);
  }
}

/** Takes a finished record into the current one. A record has one place, so one that has another is copied. */
export function adopt(cursor: Cursor, record: Values): Values {
  const owner = cursor.frame.record;
  const free = (parentOf(record) ?? owner) === owner && !Object.isFrozen(record);
  if (!free || cursor.draft?.adopt(record) === false) return copyValue(record, owner);
  setParent(record, owner);
  return record;
}

/** The value for what a user gave for a field of the current record. */
export function acceptField(cursor: Cursor, field: Field, input: unknown): unknown {
  const value = field.codec.accept(cursor, input instanceof Pin ? input.value : input);
  if ((field.derived || field.derivedOutside) && !(input instanceof Pin)) {
    cursor.draft?.claims.push({ record: cursor.frame.record, field, value });
  }
  return value;
}

function initialValue(frame: Frame, name: string): unknown {
  frame.initial ??= construct(frame.layout.type);
  return fieldValue(frame.initial, name);
}

/** The default of a field of the current record. */
export function defaultOf(cursor: Cursor, field: Field): unknown {
  if (field.constant !== undefined) return copyValue(field.constant);
  const { frame } = cursor;
  if (!frame.layout.initialised.includes(field.name)) return field.codec.default(cursor);
  return acceptPlain(cursor, () => field.codec.accept(cursor, initialValue(frame, field.name)));
}

/** Runs a step that takes a value of the declaration's or a setter's, which is never spelt as JSON. */
export function acceptPlain(cursor: Cursor, step: () => unknown): unknown {
  const { draft } = cursor;
  if (!draft?.json) return step();
  draft.json = false;
  try {
    return step();
  } finally {
    draft.json = true;
  }
}
