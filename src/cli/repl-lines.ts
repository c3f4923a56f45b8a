// Piped text as lines for the REPL, with a bound on what one statement may cost.
import { overTextLimit, type TextLimits } from './limits.js';

const IDLE = /^\s*(?:\/\/.*|\/\*(?:(?!\*\/).){0,1000}\*\/\s*)?$/;

/** The lines that have something to evaluate. `isUnfinished` tells whether those so far left a statement open. */
export async function* replLines(
  pieces: AsyncIterable<string>,
  limits: TextLimits,
  isUnfinished: () => boolean,
): AsyncGenerator<string> {
  let line = '';
  /** The size of the open statement's earlier lines, and all that was read since the last whole statement. */
  let open = 0;
  let spent = 0;
  let afterReturn = false;
  const spend = (size: number): void => {
    spent += size;
    if (spent > limits.statementSize)
      throw overTextLimit(limits, 'statementSize', 'the next statement takes more reading');
  };
  for await (const piece of pieces) {
    if (piece === '') continue;
    const parts = piece.slice(afterReturn && piece[0] === '\n' ? 1 : 0).split(/\r\n?|\n/);
    afterReturn = piece.endsWith('\r');
    for (let index = 0; index < parts.length; index++) {
      spend(parts[index].length);
      line += parts[index];
      if (index === parts.length - 1) break;
      spend(open + 1);
      if (open > 0 || !IDLE.test(line)) {
        yield line;
        open = isUnfinished() ? open + line.length + 1 : 0;
        if (open === 0) spent = 0;
      }
      line = '';
    }
  }
  if (line !== '') yield line;
}
