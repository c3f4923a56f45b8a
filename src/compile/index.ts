// The generated fast path. It handles valid, plain data and gives up on anything else.
import type { Layout } from '../struct/layout.js';
import type { Values } from '../struct/notes.js';
import { layoutOfRecord } from '../struct/resolve.js';
import { hasPointers } from '../types/pointed.js';
import type { Builder } from '../walk/build-record.js';
import type { Writer } from '../walk/writer.js';
import { builderFor } from './build-record.js';
import { js, Module } from './code.js';
import { buildReader, type CompiledReader } from './read-root.js';
import { GIVE_UP } from './unit.js';
import { buildWriter, type CompiledWriter } from './write-root.js';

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

/** A class's generated code, each part made when it is first needed. */
export class Compiled {
  /** The methods for which a shortcut has been considered. */
  readonly shortcuts = new Set<string>();
  private readonly readers: CompiledReader[] = [];
  private readonly writers: CompiledWriter[] = [];
  private build: Builder | undefined;

  readonly hasPointers: boolean;

  constructor(private readonly layout: Layout) {
    this.hasPointers = hasPointers(layout);
  }

  reader(little: boolean): CompiledReader | undefined {
    if (this.layout.needsSpans) return undefined;
    this.readers[+little] ??= buildReader(this.layout, little);
    return this.readers[+little];
  }

  get builder(): Builder {
    this.build ??= builderFor(this.layout);
    return this.build;
  }

  writer(little: boolean): CompiledWriter {
    this.writers[+little] ??= buildWriter(this.layout, little, writeInside);
    return this.writers[+little];
  }
}

/** `undefined` where the walker has to do all the work. */
export function compiledFor(layout: Layout): Compiled | undefined {
  layout.compiled ??= mayGenerate() && new Compiled(layout);
  return (layout.compiled as Compiled | false) || undefined;
}

export function builderOf(layout: Layout): Builder | undefined {
  return compiledFor(layout)?.builder;
}

/** Writes a record of any class where the writer stands, for a field that holds one in place of bytes. */
function writeInside(writer: Writer, record: Values): void {
  const compiled = compiledFor(layoutOfRecord(record)) as Compiled;
  // The code around it computes its checksums at once, so it cannot wait for targets to be laid out.
  if (compiled.hasPointers || !Number.isInteger(writer.pos)) throw GIVE_UP;
  compiled.writer(writer.little).pass(writer, record);
}
