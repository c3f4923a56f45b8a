import { Fault } from '../struct/fault.js';
import type { Layout } from '../struct/layout.js';
import { declarations } from '../struct/metadata.js';
import { engine } from '../struct/settings.js';
import { hasPointers } from '../types/pointed.js';
import { type Code, js, Module } from './code.js';

/** What generated code throws at anything but plain, valid data. The walker then runs and explains. */
export const GIVE_UP: Fault = new Fault('check', 'the compiled path gave up');

/** Thrown while generating, for a class that is better left to the walker. */
export const NO_TEMPLATE: Error = new Error('no template');

/** Whether a function may look at the argument at `index`. A rest or default parameter hides from `length`. */
export function takesArgument(callback: (...args: never[]) => unknown, index: number): boolean {
  if (callback.length > index) return true;
  const source = Function.prototype.toString.call(callback);
  if (source.includes('[native code]')) return callback.length === 0;
  return hidesParameters(source) || /\barguments\b/.test(source);
}

/** Whether a function's parameter list has a default or a rest, outside any destructuring. In doubt it has. */
function hidesParameters(source: string): boolean {
  let depth = 0;
  for (const [token] of source.matchAll(/=>|\.\.\.|[=()[\]{}'"`/]/g)) {
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token)) depth--;
    else if (/['"`/]/.test(token) || (depth === 1 && token !== '=>')) return true;
    if (depth === 0 && token !== ']') return false;
  }
  return true;
}

/** The functions for one class and everything inside it, in one direction. */
export class Unit extends Module {
  /** Whether some code asked for the walker's cursor; if so and there is none, the unit is made again. */
  wantsCursor = false;
  /** Whether a custom type is served without the cursor. */
  isDirect = false;
  /** Whether any user's function runs. */
  calls = false;
  /** Whether it reads to the end of the input, which a stream does not know yet. */
  readsToEnd = false;
  private readonly functions = new Map<Layout, Map<string, Code>>();

  /** With a cursor, the code keeps the walker's stack, for `scope` and for types without a template. */
  constructor(
    readonly hasCursor: boolean,
    readonly hasPointers: boolean,
  ) {
    super();
  }

  get giveUp(): Code {
    return js`throw ${this.ref(GIVE_UP)};`;
  }

  /** The name of a class's function for one situation; `define` is called the first time. */
  functionFor(stem: 'read' | 'write', layout: Layout, situation: string, define: (name: Code) => Code): Code {
    const known = this.functions.get(layout) ?? new Map<string, Code>();
    this.functions.set(layout, known);
    let name = known.get(situation);
    if (!name) {
      name = this.name(stem);
      known.set(situation, name);
      this.add(define(name));
    }
    return name;
  }
}

/** Generates a class's function, or else the one that hands the class to the walker. */
export function orElse(generate: () => Code, fallback: () => Code): Code {
  try {
    return generate();
  } catch (error) {
    if (error !== NO_TEMPLATE) throw error;
    return fallback();
  }
}

/** Generates without a cursor, and again with one if something turned out to need it. */
export function build<Result>(layout: Layout, generate: (unit: Unit) => Code): Result {
  const pointers = hasPointers(layout);
  if (!pointers) {
    const plain = new Unit(false, false);
    const entry = generate(plain);
    if (!plain.wantsCursor) return plain.run(entry);
  }
  const unit = new Unit(true, pointers);
  return unit.run(generate(unit));
}

/** A condition for code that stands in for a class's method: whether it may still do so for `type`. */
export function isCurrent(unit: Unit, layout: Layout, type: Code): Code {
  const unchanged = js`${unit.ref(declarations)}.version === ${declarations.version}`;
  return js`${type} === ${unit.ref(layout.type)} && ${unchanged} && ${unit.ref(engine)}.compile`;
}
