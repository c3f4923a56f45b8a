// The line that stands for a frame: its number, its time in UTC, its length and its layers.

import { printable } from '../io/printable.js';
import { NS_PER_SECOND } from '../net/capture/time.js';
import type { Frame } from '../net/index.js';

export class Summaries {
  private second: bigint | undefined;
  private date = '';
  /** Grows to nine with the first time that needs it, and stays so that the columns do. */
  private digits = 6;

  lineOf(
    { timestampNs, originalLength, packet }: Pick<Frame, 'timestampNs' | 'originalLength' | 'packet'>,
    number: number,
  ): string {
    const length = String(originalLength).padStart(5);
    return `${String(number).padEnd(5)} ${this.timeOf(timestampNs)} ${length}  ${printable(packet.summary())}\n`;
  }

  timeOf(time: bigint): string {
    const fraction = ((time % NS_PER_SECOND) + NS_PER_SECOND) % NS_PER_SECOND;
    const second = (time - fraction) / NS_PER_SECOND;
    if (second !== this.second) {
      this.second = second;
      // A damaged file may have a time that no `Date` can hold.
      this.date = new Date(Number(second) * 1000).toJSON()?.slice(0, -5) ?? String(second);
    }
    if (fraction % 1000n !== 0n) this.digits = 9;
    return `${this.date}.${String(fraction).padStart(9, '0').slice(0, this.digits)}Z`;
  }
}
