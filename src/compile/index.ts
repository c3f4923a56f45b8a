// The generated fast path. It handles valid, plain data and gives up on anything else.
import { Signal } from '../struct/fault.js';
import type { Layout } from '../struct/layout.js';
import type { Values } from '../struct/notes.js';
import { reachableCodecs } from '../struct/reachable.js';
import { Pointed } from '../types/pointed.js';
import { NEEDS_SPANS } from '../walk/cursor.js';
import type { ResolvedLimits } from '../walk/limits.js';
import { Reader } from '../walk/reader.js';
import type { Pass } from '../walk/write-root.js';
import type { Writer } from '../walk/writer.js';
import { type Code, js, Module } from './code.js';
import { readerFor } from './read-record.js';
import { GIVE_UP, Unit } from './unit.js';
import { writerFor } from './write-record.js';

interface ReadSettings {
  readonly copy: boolean;
  readonly verify: boolean;
  readonly limits: ResolvedLimits;
}

export interface CompiledReader {
  /** Where the last record ended. */
  readonly end: number;
  /** Gives `undefined` if the walker has to run. With `open`, more input may follow. */
  read(
    bytes: Uint8Array,
    offset: number,
    settings: ReadSettings,
    open: boolean,
    origin: number,
  ): Values | undefined;
}

let allowed: boolean | undefined;

/** Asks once: under a Content Security Policy each refusal is reported. */
function mayGenerate(): boolean {
  try {
    allowed ??= new Module().run(js`true`);
  } catch {
    allowed = false;
  }
  return allowed === true;
}

function isCompilable(layout: Layout): boolean {
  // Pointers need the walker's regions.
  return mayGenerate() && !reachableCodecs(layout).some((codec) => codec instanceof Pointed);
}

/** Generates without a cursor, and again with one if something turned out to need it. */
function build<Result>(generate: (unit: Unit) => Code): Result {
  const plain = new Unit(false);
  const entry = generate(plain);
  if (!plain.wantsCursor) return plain.run(entry);
  const unit = new Unit(true);
  return unit.run(generate(unit));
}

function cursorFor(
  bytes: Uint8Array,
  offset: number,
  { copy, verify, limits }: ReadSettings,
  open: boolean,
  origin: number,
): Reader {
  const reader = new Reader(bytes);
  reader.copy = copy;
  reader.verify = verify;
  reader.limits = limits;
  reader.open = open;
  reader.origin = origin;
  reader.space = reader.region;
  reader.space.start = origin + offset;
  return reader;
}

function buildReader(layout: Layout, little: boolean): CompiledReader {
  return build((unit) => {
    const read = readerFor(unit, layout, little, false, true);
    const cursor = unit.hasCursor ? js`${unit.ref(cursorFor)}(b, p, settings, open, origin)` : js`settings`;
    unit.add(js`let end = 0;`);
    return js`{
      get end() { return end; },
      read(b, p, settings, open, origin) {
        if (p > b.length || (open && ${unit.readsToEnd})) return undefined;
        try {
          return ${read}(b, p, b.length, undefined, settings.limits.depth, ${cursor});
        } catch {
          return undefined;
        }
      },
    }`;
  });
}

type WriteFunction = (writer: Writer, record: Values) => void;

function buildWriter(layout: Layout, little: boolean): WriteFunction {
  return build((unit) => {
    const write = writerFor(unit, layout, little, true);
    return js`(c, r) => { c.called = ${unit.calls}; c.pos = ${write}(c, r, 0); }`;
  });
}

function makePass(layout: Layout): Pass {
  const byOrder: WriteFunction[] = [];
  return (writer, record) => {
    const little = layout.order === undefined && writer.little;
    byOrder[+little] ??= buildWriter(layout, little);
    writer.tracksRegions = false;
    try {
      byOrder[+little](writer, record);
    } catch (error) {
      throw error instanceof Signal && error !== NEEDS_SPANS ? error : GIVE_UP;
    }
  };
}

interface Compiled {
  readonly readers: CompiledReader[];
  readonly pass: Pass;
}

const compiled = new WeakMap<Layout, Compiled | null>();

function compiledFor(layout: Layout): Compiled | null {
  let entry = compiled.get(layout);
  if (entry === undefined) {
    entry = isCompilable(layout) ? { readers: [], pass: makePass(layout) } : null;
    compiled.set(layout, entry);
  }
  return entry;
}

export function compiledReader(layout: Layout, little: boolean): CompiledReader | undefined {
  const readers = layout.needsSpans ? undefined : compiledFor(layout)?.readers;
  if (!readers) return undefined;
  readers[+little] ??= buildReader(layout, little);
  return readers[+little];
}

export function compiledWriter(layout: Layout): Pass | undefined {
  return compiledFor(layout)?.pass;
}
