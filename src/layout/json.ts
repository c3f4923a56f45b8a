import { describe, Fault } from '../errors/fault.js';
import { isBytes, tagOf } from '../io/bytes.js';
import { fromHex, toHex } from '../io/hex.js';

/** Any value as JSON: bigints as decimal strings, bytes as hex, and numbers that JSON lacks by name. */
export function plainJSON(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number')
    return Object.is(value, -0) ? '-0' : Number.isFinite(value) ? value : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (isBytes(value)) return toHex(value);
  if ('toJSON' in value && typeof value.toJSON === 'function') return value.toJSON();
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, plainJSON);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plainJSON(item)]));
}

/** Undoes `plainJSON` for a value of the same kind as `example`. */
export function reviveLike(example: unknown, json: unknown): unknown {
  if (typeof json !== 'string') return json;
  if (typeof example === 'bigint') return /^-?\d+$/.test(json) ? BigInt(json) : json;
  if (typeof example === 'number') return /^(NaN|-?Infinity|-0)$/.test(json) ? Number(json) : json;
  if (tagOf(example) === 'Date') return new Date(json);
  if (!isBytes(example)) return json;
  try {
    return fromHex(json);
  } catch (error) {
    throw new Fault('type', `expected bytes as hex, got ${describe(json)}: ${(error as Error).message}`);
  }
}
