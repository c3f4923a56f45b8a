// Private members, and state in a `WeakMap`, cannot be reflected on. So a class's source is read for what its
// construction could leave on a record: a `#name`, or any use of `this` that is not known to be harmless.
import { metadataOf, type RecordClass } from './metadata.js';
import { isBracketed, type Token, textOf, tokensOf } from './tokens.js';

const MODIFIERS: readonly unknown[] = ['get', 'set', 'async', '*'];

function isStatic(body: readonly Token[], index: number): boolean {
  return MODIFIERS.includes(body[index - 1]) ? isStatic(body, index - 1) : body[index - 1] === 'static';
}

function declaresPrivate(body: readonly Token[]): boolean {
  return body.some(
    (token, index) =>
      typeof token === 'string' &&
      (token.startsWith('#') || token === 'accessor') &&
      body[index - 1] !== '.' &&
      !isStatic(body, index),
  );
}

/** A class's body without its methods and static blocks, which construction does not run. */
function whatRuns(body: readonly Token[]): Token[] {
  const isMethod = (index: number): boolean =>
    isBracketed(body[index], '(') &&
    isBracketed(body[index + 1], '{') &&
    (textOf(body[index - 1]) ?? body[index - 1]) !== 'constructor';
  return body.filter(
    (token, index) =>
      !isMethod(index) && !isMethod(index - 1) && !(isBracketed(token, '{') && body[index - 1] === 'static'),
  );
}

/** A use of the record: the function that it is passed to and, if it comes first, the string that comes next. */
interface Escape {
  readonly callee?: Token;
  readonly key?: string;
}

function* escapes(tokens: readonly Token[], fields: ReadonlySet<unknown>, callee?: Token): Generator<Escape> {
  for (const [index, token] of tokens.entries()) {
    const [before, next, after] = [tokens[index - 1], tokens[index + 1], tokens[index + 2]];
    if (typeof token === 'object') {
      if ('tokens' in token) yield* escapes(token.tokens, fields, token.opener === '(' ? before : undefined);
    } else if (before === '.') continue;
    else if (token === 'this') {
      const key = isBracketed(next, '[') && next.tokens.length === 1 ? textOf(next.tokens[0]) : undefined;
      if (fields.has(next === '.' ? after : key)) continue;
      yield { callee, key: index === 0 && next === ',' ? textOf(after) : undefined };
    } else if (token === 'super') {
      // The call gives the record too.
      const isStatement = before === undefined || before === ';' || isBracketed(before, '{');
      if (!isBracketed(next, '(') || !isStatement || callee !== undefined || after === '.') yield {};
    } else if (token === 'eval') yield {};
  }
}

/** How often compiled standard decorators hand over the record: twice for a field, and once for all getters. */
function initialiserCalls(type: RecordClass): number {
  if (!Object.hasOwn(type, Symbol.metadata)) return 0;
  const { declarations } = metadataOf(type);
  const fields = declarations.filter(({ computed }) => !computed).length;
  return 2 * fields + (fields < declarations.length ? 1 : 0);
}

/**
 * Whether the class's own part of construction may leave more on a record than its fields. In doubt it may.
 * `instance` is one that the constructor has made.
 */
export function mayLeaveState(type: RecordClass, fields: ReadonlySet<unknown>, instance: object): boolean {
  const tokens = tokensOf(type);
  const body = tokens?.at(-1);
  if (tokens?.[0] !== 'class' || !isBracketed(body, '{') || declaresPrivate(body.tokens)) return true;
  const running = whatRuns(body.tokens);
  // Compilers lower a field to `define(this, "name")`, and a minifier renames that function.
  const undefinedYet = new Set<unknown>(
    metadataOf(type)
      .declarations.map(({ name }) => name)
      .filter((name) => Object.hasOwn(instance, name) && !running.includes(name)),
  );
  const all = [...escapes(running, fields)];
  const defines = ({ callee, key }: Escape): boolean =>
    fields.has(key) && /^_+(publicField|define_?[pP]roperty)/.test(String(callee));
  const candidates = all.filter((use) => !defines(use) && undefinedYet.has(use.key));
  const definesAll =
    candidates.length === undefinedYet.size && candidates.every(({ key }) => undefinedYet.delete(key));
  const others = all.filter((use) => !defines(use) && !(definesAll && candidates.includes(use)));
  const callees = new Set(others.map(({ callee }) => callee));
  return (
    others.length > 0 &&
    (others.length !== initialiserCalls(type) || callees.size > 1 || callees.has(undefined))
  );
}
