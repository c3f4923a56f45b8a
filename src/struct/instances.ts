// Makes empty records. Running a subclass's constructor is slow, so it runs only where it matters.
import { Mistake } from './fault.js';
import type { Layout } from './layout.js';
import { type RecordClass, superclassOf } from './metadata.js';
import type { Values } from './notes.js';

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

// Private members cannot be reflected on, so they are looked for in the source: as `#name`, or as the
// `helper(this, store)` and `store.set(this)` that compilers lower them to. A false alarm only costs speed.
const PRIVATE_MEMBER =
  /[\s.;{}]#[A-Za-z_$\x80-\uffff]|(?<!Initializers)\(this,\s*(?!Symbol\.)[A-Za-z_$\x80-\uffff]|\.(?:set|add)\(this\b/;

function hasPrivateMembers(type: RecordClass): boolean {
  const superclass = superclassOf(type);
  if (!superclass) return false;
  return PRIVATE_MEMBER.test(Function.prototype.toString.call(type)) || hasPrivateMembers(superclass);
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
  return {
    stateful: Reflect.ownKeys(instance).some((key) => !declared.has(key)) || hasPrivateMembers(type),
    initialised: names.filter((name) => instance[name] !== undefined),
  };
}
