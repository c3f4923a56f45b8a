// Splits JavaScript source far enough to tell code from strings, comments and regular expressions.

/** A word or a sign, the text of a string, or what lies between a pair of brackets. */
export type Token = string | { readonly text: string } | Bracketed;

export interface Bracketed {
  readonly opener: string;
  readonly tokens: Token[];
}

const SPACE = /(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
const WORD = /#?[\w$\x80-\uffff]+|\.\.\.|\+\+|--/y;
const STRING = /"(?:[^"\\]|\\[\s\S])*"|'(?:[^'\\]|\\[\s\S])*'/y;
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[\s\S]|\$(?!\{))*(?:`|\$\{)/y;
const REGEX = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/\w*/y;
const BEFORE_OPERAND =
  /^(?:return|typeof|instanceof|in|of|new|delete|void|throw|case|do|else|yield|await|extends)$/;
const BEFORE_CONDITION = /^(?:if|while|for|with|await)$/;
const CLOSERS: Record<string, string | undefined> = { '(': ')', '[': ']', '{': '}', '${': '}' };

export const isBracketed = (token: Token | undefined, opener: string): token is Bracketed =>
  typeof token === 'object' && 'opener' in token && token.opener === opener;

export const textOf = (token: Token | undefined): string | undefined =>
  typeof token === 'object' && 'text' in token ? token.text : undefined;

/** Whether a slash after these tokens starts a regular expression; `undefined` where only a parser could tell. */
function expectsOperand(tokens: readonly Token[]): boolean | undefined {
  const isKeyword = (back: number, words: RegExp): boolean =>
    words.test(String(tokens.at(-back))) && tokens.at(-back - 1) !== '.';
  const last = tokens.at(-1) ?? ';';
  if (isBracketed(last, '{')) return undefined;
  if (isBracketed(last, '(')) return isKeyword(2, BEFORE_CONDITION);
  if (typeof last !== 'string') return false;
  return /[\w$\x80-\uffff]|\+\+|--/.test(last) ? isKeyword(1, BEFORE_OPERAND) : true;
}

/** Gives `undefined` for source that it cannot be sure of. */
function tokenize(source: string): Token[] | undefined {
  const open: Bracketed[] = [{ opener: '', tokens: [] }];
  let at = 0;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0];
    at += text?.length ?? 0;
    return text;
  };
  for (take(SPACE); at < source.length; take(SPACE)) {
    const { opener, tokens } = open[open.length - 1];
    const begin = (bracket: string, holder = tokens): void => {
      open.push({ opener: bracket, tokens: [] });
      holder.push(open[open.length - 1]);
    };
    const sign = source[at];
    const isRegex = sign === '/' && expectsOperand(tokens);
    if (isRegex === undefined) return undefined;
    if (isRegex || sign === '"' || sign === "'") {
      const literal = take(isRegex ? REGEX : STRING);
      if (!literal) return undefined;
      tokens.push({ text: isRegex ? '' : literal.slice(1, -1) });
    } else if (sign === '`' || (sign === '}' && opener === '${')) {
      at++;
      if (sign === '}') open.pop();
      const holder = open[open.length - 1].tokens;
      const text = take(TEMPLATE_TEXT);
      if (!text) return undefined;
      if (text.endsWith('`')) holder.push({ text: sign === '`' ? text.slice(0, -1) : '' });
      else begin('${', holder);
    } else if (')]}'.includes(sign)) {
      if (sign !== CLOSERS[opener]) return undefined;
      open.pop();
      at++;
    } else if (CLOSERS[sign]) begin(source[at++]);
    else tokens.push(take(WORD) ?? source[at++]);
  }
  return open.length === 1 ? open[0].tokens : undefined;
}

/** The tokens of a function's or a class's source. */
export function tokensOf(given: unknown): Token[] | undefined {
  return tokenize(Function.prototype.toString.call(given));
}
