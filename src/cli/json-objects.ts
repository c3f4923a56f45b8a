// Finds the objects in JSON text as it arrives: one a line, spread over lines as jq prints them, or in an array.
import { quote } from '../io/printable.js';

export type JsonObject = Record<string, unknown>;

export interface Found {
  readonly json: JsonObject;
  /** The line on which it starts. */
  readonly line: number;
}

/** What may come next between objects, and where each leads. `{` stands for a whole object. */
const STEPS = {
  top: { '{': 'top', '[': 'first' },
  first: { '{': 'more', ']': 'top' },
  more: { ',': 'item', ']': 'top' },
  item: { '{': 'more' },
} as const;

type State = keyof typeof STEPS;

const [NEWLINE, QUOTE, BACKSLASH, OPEN, CLOSE] = Buffer.from('\n"\\{}');

class Splitter {
  private state: State = 'top';
  private line = 1;
  private startLine = 1;
  private depth = 0;
  private inString = false;
  private escaped = false;
  /** The start of an object that earlier pieces have left open. */
  private held = '';

  *take(text: string): Generator<Found> {
    for (let at = 0; at < text.length; ) {
      if (this.depth === 0 && !this.opens(text, at)) {
        at++;
        continue;
      }
      const end = this.scan(text, at);
      this.held += text.slice(at, end);
      at = end;
      if (this.depth === 0) yield this.parse();
    }
  }

  end(): void {
    if (this.depth > 0) throw new Error(`line ${this.startLine}: the JSON ends inside this object`);
    if (this.state !== 'top') throw new Error(`line ${this.line}: the JSON ends before the ] of its array`);
  }

  /** Takes a character between objects, and tells whether one starts there. */
  private opens(text: string, at: number): boolean {
    const character = text[at];
    if (character === '\n') this.line++;
    // This includes the byte-order mark of a second file that was joined on.
    if (/\s/.test(character)) return false;
    const steps: Partial<Record<string, State>> = STEPS[this.state];
    const next = steps[character];
    if (!next) {
      const expected = Object.keys(steps).join(' or ');
      const found = quote(text.slice(at, at + 21).split(/[\r\n]/)[0], 20);
      throw new Error(`line ${this.line}: expected JSON objects, with ${expected} here, but found ${found}`);
    }
    this.state = next;
    this.startLine = this.line;
    return character === '{';
  }

  /** Where the open object ends, or else the text. */
  private scan(text: string, from: number): number {
    for (let at = from; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === NEWLINE) {
        if (this.inString) throw new Error(`line ${this.line}: a string in the JSON has no closing quote`);
        this.line++;
      } else if (this.escaped) this.escaped = false;
      else if (code === QUOTE) this.inString = !this.inString;
      else if (this.inString) this.escaped = code === BACKSLASH;
      else if (code === OPEN) this.depth++;
      else if (code === CLOSE && --this.depth === 0) return at + 1;
    }
    return text.length;
  }

  private parse(): Found {
    const text = this.held;
    this.held = '';
    try {
      return { json: JSON.parse(text), line: this.startLine };
    } catch (error) {
      const [reason, position = 0] = (error as Error).message.split(/(?: in JSON)? at position (\d+).*/);
      const line = this.startLine + text.slice(0, Number(position)).split('\n').length - 1;
      throw new Error(`line ${line}: this is not JSON: ${reason.replace(/, (\.\.\.)?".*/s, '')}`);
    }
  }
}

/** The objects of each piece of text, in a batch that is read lazily and has to be used up. */
export async function* jsonObjects(pieces: AsyncIterable<string>): AsyncGenerator<Iterable<Found>> {
  const splitter = new Splitter();
  for await (const piece of pieces) yield splitter.take(piece);
  splitter.end();
}
