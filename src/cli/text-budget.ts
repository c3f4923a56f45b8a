// Counts a text as it arrives, so that one which cannot be held is refused before it has filled the heap.
import { constants } from 'node:buffer';
import { overTextLimit, type TextLimits } from './limits.js';

/** What a line of hex, or a block of a capture, counts as: each is held as an object with several strings. */
export const TOKENS_PER_LINE = 8;

export class TextBudget {
  private size = 0;
  private tokens = 0;

  /** `subject` names the text in an error. */
  constructor(
    private readonly limits: TextLimits,
    private readonly subject: () => string,
  ) {}

  spend(size: number, tokens: number): void {
    const { limits } = this;
    this.size += size;
    this.tokens += tokens;
    if (this.size > limits.textSize)
      throw overTextLimit(limits, 'textSize', `${this.subject()} has more characters`);
    if (this.tokens > limits.textTokens)
      throw overTextLimit(limits, 'textTokens', `${this.subject()} has more tokens`);
    if (this.size > constants.MAX_STRING_LENGTH)
      throw new Error(`${this.subject()} is longer than any string that Node can hold, whatever the limits`);
  }

  reset(): void {
    this.size = 0;
    this.tokens = 0;
  }
}
