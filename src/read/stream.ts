// Reads one record after another: from bytes that are all there, or from chunks as they come.

import { ParseError } from '../errors/errors.js';
import { Fault } from '../errors/fault.js';
import { type BytesLike, inputBytes, viewOf } from '../io/bytes.js';
import { type ByteSource, chunksOf, flatten } from '../io/chunks.js';
import type { Layout } from '../layout/layout.js';
import { layoutOf } from '../layout/resolve.js';
import { type Checkpoint, checkpointOf, remember } from '../notes/context.js';
import type { Values } from '../notes/notes.js';
import type { ParseOptions, StreamOptions } from '../walk/call-options.js';
import { NEEDS_SPANS } from '../walk/cursor.js';
import { overLimit } from '../walk/limits.js';
import { Region } from '../walk/regions.js';
import {
  last,
  makeReader,
  noteEnd,
  type ReadPlan,
  readAt,
  readCompiled,
  readPlan,
  startOffset,
  tryParse,
} from './parse.js';
import { NEEDS_MORE, type Reader } from './reader.js';
import { parseError, parseErrorAt, readRoot } from './root.js';

function emptyRecordError(layout: Layout, offset: number, record: Values): ParseError {
  const message =
    'the record takes no bytes, so there would be more of them than any limits.expansion allows';
  return parseErrorAt(layout, new Fault('too-large', message), [], offset, record);
}

/** The plan for the record after the last one, which started at `start`, where the caller will hold both. */
function afterLast(plan: ReadPlan, start: number): ReadPlan {
  const spent = last.spent?.carriedOver(last.end - start);
  return spent === plan.spent ? plan : { ...plan, spent };
}

export function parseAll(
  layout: Layout,
  input: BytesLike,
  options: ParseOptions | undefined,
): { records: Values[]; rest: Uint8Array } {
  const bytes = inputBytes(input);
  let plan = readPlan(options);
  const records: Values[] = [];
  let offset = Math.min(startOffset(bytes, options), bytes.length);
  while (offset < bytes.length) {
    const record = tryParse(() => readAt(layout, bytes, offset, plan));
    if (record instanceof ParseError) {
      if (record.code === 'truncated' && !options?.exact) break;
      throw record;
    }
    if (last.end === offset) throw emptyRecordError(layout, offset, record);
    records.push(record);
    plan = afterLast(plan, offset);
    offset = last.end;
  }
  return { records, rest: viewOf(bytes, offset, bytes.length) };
}

/** Turns chunks of bytes into records; see `Struct.decoder`. */
export interface Decoder<Instance> {
  /** Takes the next chunk, which the caller may then reuse, and gives the records that it finished. */
  push(chunk: BytesLike): Instance[];
  /** Gives the records that were waiting for the end of the input. Throws if one is unfinished. */
  end(): Instance[];
}

/** A record that ran out of bytes. Its reader's stack says where to go on. */
interface Unfinished {
  readonly reader: Reader;
  readonly region: Region;
  readonly context: Checkpoint | undefined;
}

export class RecordDecoder implements Decoder<Values> {
  private plan: ReadPlan;
  private buffer = new Uint8Array(0);
  /** The unread bytes are those from `start` to `length`; `origin` is the stream offset of the buffer's first. */
  private start = 0;
  private length = 0;
  private origin = 0;
  private open = true;
  /** Whether records are handed out a chunk at a time, and not one by one. */
  private collects = false;
  private unfinished: Unfinished | undefined;
  private failure: unknown;

  constructor(
    private layout: Layout,
    options: StreamOptions | undefined,
  ) {
    // The buffer is reused, so records cannot keep views of it.
    const plan = readPlan(options);
    this.plan = { ...plan, copy: true, clip: false, limits: { ...plan.limits, countsAll: true } };
  }

  push(chunk: BytesLike): Values[] {
    return this.collect(this.take(chunk));
  }

  end(): Values[] {
    return this.collect(this.finish(), true);
  }

  /** Records before a corrupt one are handed out first; the next call throws. */
  private collect(source: Iterable<Values>, final = false): Values[] {
    const records: Values[] = [];
    this.collects = true;
    try {
      for (const record of source) records.push(record);
    } catch (error) {
      if (records.length === 0 || final) throw error;
    }
    if (this.plan.spent) this.plan = { ...this.plan, spent: undefined };
    return records;
  }

  *take(chunk: BytesLike): Generator<Values> {
    if (this.failure) throw this.failure;
    if (!this.open) throw new TypeError('This decoder has ended; make a new one');
    const bytes = inputBytes(chunk);
    this.append(bytes);
    const reader = this.unfinished?.reader;
    const worthTrying =
      !reader ||
      (this.length >= reader.wanted && (reader.awaited === undefined || bytes.includes(reader.awaited)));
    if (worthTrying || this.length - this.start > this.plan.limits.recordSize) yield* this.drain();
  }

  *finish(): Generator<Values> {
    if (this.failure) throw this.failure;
    this.open = false;
    yield* this.drain();
  }

  private append(bytes: Uint8Array): void {
    const needed = this.length + bytes.length;
    if (needed > this.buffer.length) {
      const larger = new Uint8Array(Math.max(needed, Math.min(this.buffer.length * 2, 2 ** 31)));
      larger.set(this.buffer.subarray(0, this.length));
      this.buffer = larger;
    }
    this.buffer.set(bytes, this.length);
    this.length = needed;
  }

  /** Drops what was read. An unfinished record holds positions, so this happens only between records. */
  private compact(): void {
    const left = this.length - this.start;
    if (this.start < left || this.start < this.buffer.length / 4) return;
    this.buffer.copyWithin(0, this.start, this.length);
    this.origin += this.start;
    this.start = 0;
    this.length = left;
  }

  private *drain(): Generator<Values> {
    while (this.start < this.length) {
      let record: Values | undefined;
      try {
        record = this.next();
      } catch (error) {
        this.failure = error;
        throw error;
      }
      if (!record) return;
      this.compact();
      yield record;
    }
  }

  private next(): Values | undefined {
    // A variant may have been declared since.
    if (!this.unfinished) this.layout = layoutOf(this.layout.type);
    const { layout, plan, start, origin } = this;
    const bytes = this.buffer.subarray(0, this.length);
    const context = this.unfinished ? this.unfinished.context : checkpointOf(plan.context);
    const compiled = this.unfinished
      ? undefined
      : readCompiled(layout, bytes, start, plan, context, this.open, origin);
    const record = compiled ?? this.walk(bytes, context);
    if (!record) return undefined;
    if (last.end === start) throw emptyRecordError(layout, origin + start, record);
    // The same record is refused however it was cut into chunks.
    if (last.reach - start > plan.limits.recordSize)
      throw parseErrorAt(layout, this.tooLarge(), [], origin + start, record);
    remember(record, plan.little, context);
    if (this.collects) this.plan = afterLast(plan, start);
    this.start = last.end;
    return record;
  }

  private tooLarge(): Fault {
    return overLimit('recordSize', this.plan.limits.recordSize, 'the record needs more bytes');
  }

  private walk(bytes: Uint8Array, context: Checkpoint | undefined): Values | undefined {
    const { layout, plan, start, origin } = this;
    const {
      reader = makeReader(layout, bytes, start, plan, origin),
      region = new Region(undefined, origin + start),
    } = this.unfinished ?? {};
    this.unfinished = undefined;
    reader.rewind(bytes, start, plan.little);
    reader.open = this.open;
    try {
      const record = readRoot(reader, layout, region);
      noteEnd(reader);
      return record;
    } catch (error) {
      if (error === NEEDS_SPANS) {
        layout.needsSpans = true;
        return this.walk(bytes, context);
      }
      if (error !== NEEDS_MORE) throw parseError(reader, layout, error);
      // One byte more than the limit may be needed just to learn that the input has ended.
      const held = reader.wanted > bytes.length + 1 ? reader.wanted : bytes.length;
      if (held - start > plan.limits.recordSize) throw parseError(reader, layout, this.tooLarge());
      this.unfinished = { reader, region, context };
      return undefined;
    }
  }
}

export function stream(decoder: RecordDecoder, source: ByteSource): AsyncGenerator<Values, void, undefined> {
  async function* batches(): AsyncGenerator<Iterable<Values>, void> {
    for await (const chunk of chunksOf(source)) yield decoder.take(chunk);
    yield decoder.finish();
  }
  return flatten(batches());
}
