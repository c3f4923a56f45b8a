// A file or standard input, as chunks of bytes.
import { createReadStream, fstatSync, openSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { within } from './failure.js';

export type Chunks = AsyncIterable<Uint8Array>;

export interface Input {
  /** What messages call it. */
  readonly name: string;
  /** Its size in bytes, if it is a regular file. */
  readonly size: number | undefined;
  readonly chunks: Chunks;
}

/** Opens a file, or standard input for `-`. */
export function openInput(path: string): Input {
  const name = path === '-' ? 'standard input' : path;
  try {
    const fd = path === '-' ? 0 : openSync(path, 'r');
    const stats = fstatSync(fd);
    if (stats.isDirectory()) throw new Error('is a directory');
    const chunks = path === '-' ? process.stdin : createReadStream(path, { fd });
    return { name, size: stats.isFile() ? stats.size : undefined, chunks };
  } catch (error) {
    throw within(name, error);
  }
}

export const inputOf = (name: string, bytes: Uint8Array): Input => ({
  name,
  size: bytes.length,
  chunks: Readable.from([bytes]),
});

export const isGzip = (start: Uint8Array): boolean => start[0] === 0x1f && start[1] === 0x8b;

/** The first `count` bytes or more, unless there are fewer, and the chunks from their start. */
export async function peek(source: Chunks, count: number): Promise<[start: Buffer, all: Chunks]> {
  const iterator = source[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < count) {
    const next = await iterator.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): Chunks {
    try {
      yield start;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [start, all()];
}

/** The chunks themselves, or what they hold if they are gzipped. */
export async function* unzipped(source: Chunks): Chunks {
  const [start, all] = await peek(source, 2);
  if (!isGzip(start)) return yield* all;
  try {
    // The loop gets the pipeline's errors.
    yield* pipeline(all, createGunzip({ chunkSize: 2 ** 16 }), () => {});
  } catch (error) {
    throw within('its gzip data is damaged', error);
  }
}
