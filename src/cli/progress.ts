// One line on standard error that says how far a long job has come. Only a terminal gets it.
import type { Chunks } from './input.js';

const FIRST_AFTER_MS = 500;
const EVERY_MS = 100;

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

export class Progress {
  /** How many frames or records are done. */
  count = 0;
  private read = 0;
  private due = performance.now() + FIRST_AFTER_MS;
  private text = '';
  private isShown = false;

  constructor(
    private readonly noun: string,
    private readonly size: number | undefined,
  ) {}

  /** The same chunks, counted. */
  async *through(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      this.read += chunk.length;
      yield chunk;
    }
  }

  show(): void {
    const { noun, count, read, size } = this;
    // Where output of an unknown length scrolls by, that is progress enough.
    if (!process.stderr.isTTY || process.env.TERM === 'dumb' || (!size && process.stdout.isTTY)) return;
    if (performance.now() >= this.due) {
      const share = size ? ` of ${megabytes(size)} (${Math.floor((100 * read) / size)}%)` : '';
      this.text = `${count} ${noun}s, ${megabytes(read)}${share}`;
      this.due = performance.now() + EVERY_MS;
    } else if (this.isShown || !this.text) return;
    process.stderr.write(`\r${this.text}\x1b[K`);
    this.isShown = true;
  }

  hide(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  }
}
