// Standard output in batches, no faster than its reader takes them.
import { within } from './failure.js';
import type { Chunks } from './input.js';
import type { Progress } from './progress.js';

const BATCH = 2 ** 16;

/** The reader of standard output has left, as `head` does. The command then ends quietly. */
export class ClosedPipe extends Error {}

export const writeFailure = (error: NodeJS.ErrnoException): Error =>
  error.code === 'EPIPE' || error.code === 'ECONNRESET' ? new ClosedPipe() : within('standard output', error);

export class Output {
  private waiting: (string | Uint8Array)[] = [];
  private size = 0;
  /** Why nothing more can be written. It is no fault of the input's. */
  private failure: Error | undefined;

  constructor(private readonly progress?: Progress) {}

  /** Whether it is time to `flush`. */
  get isFull(): boolean {
    return this.size >= BATCH;
  }

  /** Takes text or bytes, but not both. */
  add(piece: string | Uint8Array): void {
    this.waiting.push(piece);
    this.size += piece.length;
  }

  async flush(): Promise<void> {
    const { waiting } = this;
    if (this.failure) throw this.failure;
    if (waiting.length === 0) return;
    const batch = typeof waiting[0] === 'string' ? waiting.join('') : Buffer.concat(waiting as Uint8Array[]);
    this.waiting = [];
    this.size = 0;
    if (process.stdout.isTTY) this.progress?.hide();
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(batch, done),
    ).catch((thrown) => thrown);
    if (error) {
      this.failure = writeFailure(error);
      throw this.failure;
    }
    this.progress?.show();
  }

  /** The same chunks, with a flush before each wait, so that a live source is shown as it comes. */
  async *between(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      yield chunk;
      await this.flush();
    }
  }

  /** Runs a job and writes what it gave, also if it fails. Its errors get the input's name. */
  async of(name: string, job: () => Promise<void>): Promise<void> {
    try {
      await job();
    } catch (error) {
      throw within(name, error);
    } finally {
      await this.flush().finally(() => this.progress?.hide());
    }
  }
}

/** Writes one text. */
export function print(text: string): Promise<void> {
  const output = new Output();
  output.add(text);
  return output.flush();
}
