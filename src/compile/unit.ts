import { Fault } from '../errors/fault.js';
import { type Code, js, Module } from '../io/code.js';
import type { Layout } from '../layout/layout.js';
import { noteNeedsCursor } from '../layout/layout.js';
import { hasPointers, isRecursive, reachableCodecs } from '../layout/reachable.js';
import type { Scope } from '../layout/scope.js';
import { Ancestry, type AnyClass } from './ancestry.js';
import { hasFarTargets } from './targets.js';

/** Leaves a call to the walker, from where generated code cannot simply return. */
export const DECLINED: Fault = new Fault('check', 'the compiled path declined');

/** Thrown while generating, for a class that is better left to the walker. */
export const NO_TEMPLATE: Error = new Error('no template');

export function decline(): never {
  throw DECLINED;
}

const SCOPE_MEMBERS: Record<keyof Scope, true> = {
  parent: true,
  ancestors: true,
  root: true,
  index: true,
  items: true,
  offset: true,
  remaining: true,
  region: true,
  args: true,
  context: true,
  field: true,
};

/** A stand-in for a scope, any use of which calls `get`. */
export function trapScope(get: () => never): object {
  return Object.create(null, Object.fromEntries(Object.keys(SCOPE_MEMBERS).map((name) => [name, { get }])));
}

/** Drops a class's code that has no cursor, because one of its functions has turned out to need one. */
export function demandCursor(root: Layout): never {
  noteNeedsCursor(root);
  throw DECLINED;
}

/** The functions for one class and everything inside it, in one direction. */
export class Unit extends Module {
  /** Whether some code asked for the walker's cursor; if so and there is none, the unit is made again. */
  wantsCursor = false;
  /** Whether any user's function runs. */
  calls = false;
  /** Whether it calls anything else that throws at bad input. */
  throws = false;
  /** Whether it reads to the end of the input, which a stream does not know yet. */
  readsToEnd = false;
  /** Whether it has a type that tries others. */
  readonly backtracks: boolean;
  /** Whether its functions pass on a stand-in for the scope that has `args`, and so need no cursor for those. */
  passesScope = false;
  /** Whether a class that needs the cursor declines instead, and the stand-in has `remaining`. */
  isHopeful = false;
  /** Whether that may count up to the end of the input. */
  countsRest = false;
  private standIn: object | undefined;
  private readonly scopeTypes = new Map<string, Code>();
  private known: Ancestry | undefined;

  /** With a cursor, the code keeps the walker's stack, for `scope` and for types without a template. */
  constructor(
    readonly root: Layout,
    readonly hasCursor: boolean,
    readonly hasPointers: boolean,
  ) {
    super();
    this.backtracks = reachableCodecs(root).some((codec) => codec.backtracks);
  }

  /** What a function gets as its scope. Without a cursor that is a stand-in, any use of which demands one. */
  get scope(): Code {
    if (this.hasCursor) return js`c.lazyScope`;
    return this.passesScope ? js`scope` : this.emptyScope;
  }

  get emptyScope(): Code {
    this.standIn ??= trapScope(() => demandCursor(this.root));
    return this.ref(this.standIn);
  }

  /** An expression for a stand-in that knows one thing more than the current one. */
  scopeWith(name: 'args' | 'remaining', value: Code): Code {
    if (!this.scopeTypes.has(name)) {
      const type = this.name('v');
      const args = name === 'args' ? js`` : js`args: { get() { return this.outer.args; } }`;
      this.add(js`function ${type}(outer, value) { this.outer = outer; this[${name}] = value; }
        ${type}.prototype = Object.create(${this.emptyScope}, { [${name}]: { writable: true }, ${args} });`);
      this.scopeTypes.set(name, type);
    }
    return js`new ${this.scopeTypes.get(name) as Code}(scope, ${value})`;
  }

  /** What a custom type gets in place of the stack, where there is none. */
  get ancestry(): Code {
    if (this.hasCursor) return js`undefined`;
    this.known ??= new Ancestry(this.root);
    return this.ref(this.known);
  }

  /** Whether there is no stack, and no record but the outermost can be of this class. `c` is then a reader. */
  isOnlyRoot(type: AnyClass): boolean {
    if (this.hasCursor) return false;
    this.known ??= new Ancestry(this.root);
    return this.known.isRoot(type) === true;
  }

  /** Some statements, and nothing that they throw, which the walker is going to meet again. */
  guarded(statements: Code): Code {
    return this.throws || this.calls || this.needsReader || isRecursive(this.root)
      ? js`try { ${statements} } catch {}`
      : statements;
  }

  /** Whether `c` has to be a reader, and not just its settings. */
  get needsReader(): boolean {
    return this.hasCursor || this.backtracks || this.known !== undefined;
  }

  /** A test for the end of a call. A function may have caught what `demandCursor` threw, and gone on. */
  get isOutdated(): Code {
    return this.standIn || this.known ? js`${this.ref(this.root)}.needsCursor` : js`false`;
  }
}

/** Generates a class's function, or else the one that hands the class to the walker. */
export function orElse<Other = Code>(generate: () => Code, fallback: () => Other): Code | Other {
  try {
    return generate();
  } catch (error) {
    if (error !== NO_TEMPLATE) throw error;
    return fallback();
  }
}

/** Generates without a cursor, and again with one if something turned out to need it. */
export function generateUnit<Result>(layout: Layout, generate: (unit: Unit) => Code): Result {
  if (!hasFarTargets(layout) && !layout.needsCursor) {
    const plain = new Unit(layout, false, false);
    const entry = generate(plain);
    if (!plain.wantsCursor) return plain.run(entry);
  }
  // The walker may be handed any class now, and it takes every target for a far one.
  const unit = new Unit(layout, true, hasPointers(layout));
  return unit.run(generate(unit));
}
