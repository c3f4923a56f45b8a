// The input of `--hex`. A dump can only be told from other hex as a whole, so all of it is held.
import { fromHex } from '../index.js';
import { hexValue } from '../io/hex-digits.js';
import { within } from './failure.js';
import { type Input, inputOf, openInput } from './input.js';
import type { TextLimits } from './limits.js';
import { textOf } from './text.js';
import { TextBudget, TOKENS_PER_LINE } from './text-budget.js';

const [NEWLINE, RETURN] = Buffer.from('\n\r');

/** Runs of digits cost little. Anything else may start a word, a comment or an escape. */
function tokensIn(text: string): number {
  let tokens = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === NEWLINE || (code === RETURN && text.charCodeAt(at + 1) !== NEWLINE))
      tokens += TOKENS_PER_LINE;
    else if (hexValue(code) < 0) tokens++;
  }
  return tokens;
}

/** Takes the text itself, or `-` for standard input. */
export async function hexInput(given: string, limits: TextLimits): Promise<Input & { bytes: Uint8Array }> {
  const name = given === '-' ? 'standard input' : '--hex';
  const budget = new TextBudget(limits, () => 'the hex');
  try {
    let text = '';
    for await (const piece of given === '-' ? textOf(openInput('-').chunks) : [given]) {
      budget.spend(piece.length, tokensIn(piece));
      text += piece;
    }
    const bytes = fromHex(text);
    if (bytes.length === 0) throw new Error('there are no bytes in it');
    return { ...inputOf(name, bytes), bytes };
  } catch (error) {
    throw within(name, error);
  }
}
