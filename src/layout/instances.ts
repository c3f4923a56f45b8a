// Makes empty records. Running a subclass's constructor is slow, so it runs only where it matters.

import { describe, Mistake } from '../errors/fault.js';
import { NOTES, type Values } from '../notes/notes.js';
import { mayLeaveState } from './class-source.js';
import type { Layout } from './layout.js';
import { metadataOf, type RecordClass, superclassOf } from './metadata.js';

let constructing: RecordClass | undefined;

/** Tells the base constructor, once, that the library is calling and will fill in the fields itself. */
export function isOwnConstruction(type: unknown): boolean {
  if (constructing !== type) return false;
  constructing = undefined;
  return true;
}

/** Runs the real constructor, and so the property initialisers. */
export function construct(type: RecordClass): Values {
  const outer = constructing;
  constructing = type;
  try {
    return new type() as Values;
  } finally {
    constructing = outer;
  }
}

/** A record without values. */
export function emptyRecord(layout: Layout): Values {
  if (!layout.stateful) return Object.create(layout.type.prototype);
  const record = construct(layout.type);
  for (const name of layout.omitted) delete record[name];
  for (const name of layout.initialised) record[name] = undefined;
  return record;
}

/** What `@layout({ construct })` says, for the class that has it and those that it extends; or else the source. */
function hasHiddenState(type: RecordClass, fields: ReadonlySet<unknown>, instance: Values): boolean {
  const superclass = superclassOf(type);
  if (!superclass) return false;
  return (
    saysConstruct(type) ??
    (mayLeaveState(type, fields, instance) || hasHiddenState(superclass, fields, instance))
  );
}

function saysConstruct(type: RecordClass): boolean | undefined {
  const said = metadataOf(type).layout?.construct;
  if (said === undefined || typeof said === 'boolean') return said;
  throw new Mistake(`construct must be true or false, not ${describe(said)}`);
}

/** Builds one throwaway instance to see what the constructor does. */
export function probe(
  type: RecordClass,
  names: readonly string[],
  omitted: readonly string[],
): Pick<Layout, 'stateful' | 'initialised'> {
  let instance: Values;
  try {
    instance = construct(type);
  } catch (error) {
    throw new Mistake(
      `its constructor must work without arguments, but it threw: ${(error as Error)?.message}`,
    );
  }
  const declared = new Set<string | symbol>([...names, ...omitted]);
  // Reading could not fill in a record that its constructor has frozen.
  const isFillable = names.every(
    (name) => Object.getOwnPropertyDescriptor(instance, name)?.writable ?? Object.isExtensible(instance),
  );
  const hasProperties = Reflect.ownKeys(instance).some((key) => !declared.has(key) && key !== NOTES);
  return {
    stateful:
      saysConstruct(type) ?? (hasProperties || (isFillable && hasHiddenState(type, declared, instance))),
    initialised: names.filter((name) => instance[name] !== undefined),
  };
}
