// What all integer types share, whatever their bytes look like.

import { describe, Fault, wrongType } from '../errors/fault.js';
import { type Code, js } from '../io/code.js';
import type { Codec, IntegerRange } from '../layout/codec.js';
import { reviveLike } from '../layout/json.js';
import type { Cursor } from '../walk/cursor.js';

export function rangeOf(width: number, signed: boolean): IntegerRange {
  const span = 1n << BigInt(signed ? width - 1 : width);
  const least = signed ? -span : 0n;
  return width > 53 ? [least, span - 1n] : [Number(least), Number(span - 1n)];
}

/** Whether the value is a number, not a bigint, of this range. */
export function fitsNumber(range: IntegerRange, value: unknown): value is number {
  const least = range[0];
  return (
    typeof least === 'number' &&
    Number.isInteger(value) &&
    (value as number) >= least &&
    (value as number) <= range[1]
  );
}

export function checkInteger(name: string, range: IntegerRange, value: unknown): void {
  if (fitsNumber(range, value)) return;
  const [least, most] = range;
  if (typeof value !== typeof least) throw wrongType(`a ${typeof least}`, value);
  if (
    (value as number) < least ||
    (value as number) > most ||
    (typeof value === 'number' && !Number.isInteger(value))
  ) {
    throw new Fault(
      'range',
      `${describe(value)} does not fit in ${name}, which holds the integers ${least} to ${most}`,
    );
  }
}

/** Converts between number and bigint where nothing is lost. */
export function normalizeInteger(range: IntegerRange, input: unknown): unknown {
  if (typeof range[0] === 'bigint') return Number.isSafeInteger(input) ? BigInt(input as number) : input;
  if (typeof input === 'bigint' && Number.isSafeInteger(Number(input))) return Number(input);
  return input === 0 ? 0 : input;
}

/** `accept` for a type whose JSON is spelt like that of `example`. */
export function acceptLike(codec: Codec, cursor: Cursor, example: unknown, input: unknown): unknown {
  return codec.normalize(cursor.draft?.json ? reviveLike(example, input) : input);
}

/** Adding 0 turns -0 into 0. */
export const acceptInteger = ([least]: IntegerRange, input: Code): Code =>
  js`(typeof ${input} === ${typeof least} ? ${input} + ${typeof least === 'bigint' ? js`0n` : 0} : undefined)`;
