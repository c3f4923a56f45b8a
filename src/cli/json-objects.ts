// Finds the objects in JSON text as it arrives: one a line, spread over lines as jq prints them, or in an array.
import { quote } from '../io/printable.js';
import { DEFAULT_TEXT_LIMITS, type TextLimits } from './limits.js';
import { TextBudget, TOKENS_PER_LINE } from './text-budget.js';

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

/** 1 for the characters that are a token, or start a string. Every value has one of its own. */
const IS_TOKEN = new Uint8Array(128);
for (const code of Buffer.from('{}[],:"')) IS_TOKEN[code] = 1;

/** A string may hold hex, whose lines and comments cost as much here as they do in `--hex`. */
const COSTLY = /\\(?:[nr]|u00(?:0[adAD]|2[aAfF]))|\*\\?\//g;

const isSpace = (code: number): boolean =>
  code === 32 || (code >= 9 && code <= 13) || (code > 127 && /\s/.test(String.fromCharCode(code)));

function lineBreaksIn(text: string, end: number): number {
  let count = 0;
  for (let at = 0; at < end; at++) if (text.charCodeAt(at) === NEWLINE) count++;
  return count;
}

class Splitter {
  private state: State = 'top';
  private line = 1;
  private startLine = 1;
  private isInside = false;
  private depth = 0;
  private inString = false;
  private escaped = false;
  /** The start of an object that earlier pieces have left open. */
  private held = '';
  /** Counts each object, and each stretch between two. */
  private readonly budget: TextBudget;

  constructor(limits: TextLimits) {
    this.budget = new TextBudget(limits, () =>
      this.isInside
        ? `line ${this.startLine}: this object`
        : `line ${this.line}: the text before the next object`,
    );
  }

  *take(text: string): Generator<Found> {
    for (let at = 0; at < text.length; ) {
      if (!this.isInside) {
        at = this.skipSpaces(text, at);
        if (at < text.length && !this.opens(text, at)) at++;
        continue;
      }
      const end = this.scan(text, at);
      this.held += text.slice(at, end);
      at = end;
      if (this.depth === 0) yield this.parse();
    }
  }

  end(): void {
    if (this.isInside) throw new Error(`line ${this.startLine}: the JSON ends inside this object`);
    if (this.state !== 'top') throw new Error(`line ${this.line}: the JSON ends before the ] of its array`);
  }

  /** Where the spaces end. They include the byte-order mark of a second file that was joined on. */
  private skipSpaces(text: string, from: number): number {
    let at = from;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === NEWLINE) this.line++;
      else if (!isSpace(code)) break;
    }
    this.budget.spend(at - from, 0);
    return at;
  }

  /** Takes a token between objects, and tells whether one starts there. */
  private opens(text: string, at: number): boolean {
    const character = text[at];
    const steps: Partial<Record<string, State>> = STEPS[this.state];
    const next = steps[character];
    if (!next) {
      const expected = Object.keys(steps).join(' or ');
      const found = quote(text.slice(at, at + 21).split(/[\r\n]/)[0], 20);
      throw new Error(`line ${this.line}: expected JSON objects, with ${expected} here, but found ${found}`);
    }
    this.state = next;
    this.startLine = this.line;
    this.isInside = character === '{';
    if (this.isInside) this.budget.reset();
    else this.budget.spend(1, 1);
    return this.isInside;
  }

  /** Where the open object ends, or else the text. */
  private scan(text: string, from: number): number {
    let tokens = 0;
    let at = from;
    while (at < text.length) {
      const code = text.charCodeAt(at++);
      if (!this.inString && code < IS_TOKEN.length) tokens += IS_TOKEN[code];
      if (code === NEWLINE) {
        if (this.inString) throw new Error(`line ${this.line}: a string in the JSON has no closing quote`);
        this.line++;
      } else if (this.escaped) this.escaped = false;
      else if (code === QUOTE) this.inString = !this.inString;
      else if (this.inString) this.escaped = code === BACKSLASH;
      else if (code === OPEN) this.depth++;
      else if (code === CLOSE && --this.depth === 0) break;
    }
    this.budget.spend(at - from, tokens);
    return at;
  }

  private parse(): Found {
    const text = this.held;
    this.held = '';
    if (text.includes('\\') || text.includes('*'))
      for (const _ of text.matchAll(COSTLY)) this.budget.spend(0, TOKENS_PER_LINE);
    this.isInside = false;
    this.budget.reset();
    try {
      return { json: JSON.parse(text), line: this.startLine };
    } catch (error) {
      const [reason, position] = (error as Error).message.split(/(?: in JSON)? at position (\d+).*/);
      const line = this.startLine + lineBreaksIn(text, Number(position ?? 0));
      // Node gives no position for an unexpected token.
      const where = position === undefined && text.includes('\n') ? ' in the object that starts here' : '';
      throw new Error(`line ${line}: this is not JSON: ${reason.replace(/, (\.\.\.)?".*/s, '')}${where}`);
    }
  }
}

/** The objects of each piece of text, in a batch that is read lazily and has to be used up. */
export async function* jsonObjects(
  pieces: AsyncIterable<string>,
  limits = DEFAULT_TEXT_LIMITS,
): AsyncGenerator<Iterable<Found>> {
  const splitter = new Splitter(limits);
  for await (const piece of pieces) yield splitter.take(piece);
  splitter.end();
}
