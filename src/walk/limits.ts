import { describe, Fault } from '../struct/fault.js';

/** Bounds on what input can make a reader do. Each may be raised, up to `Infinity`. */
export interface Limits {
  /** How deep records may nest. Default 256. */
  depth?: number;
  /** How many bytes of one unfinished record a stream may hold. Default 64 MiB. */
  recordSize?: number;
  /**
   * How many items, and how many bytes, empty elements, pointers and transforms may make beyond what the
   * input holds. Default 500,000 items and 64 MiB.
   */
  expansion?: number;
}

export interface ResolvedLimits {
  readonly depth: number;
  readonly recordSize: number;
  readonly items: number;
  readonly bytes: number;
}

export const DEFAULT_LIMITS: ResolvedLimits = {
  depth: 256,
  recordSize: 2 ** 26,
  items: 500_000,
  bytes: 2 ** 26,
};

export function resolveLimits(limits: Limits | undefined): ResolvedLimits {
  if (limits === undefined) return DEFAULT_LIMITS;
  for (const [name, value] of Object.entries(limits)) {
    if (!['depth', 'recordSize', 'expansion'].includes(name)) {
      throw new TypeError(`There is no limit ${describe(name)}; use depth, recordSize or expansion`);
    }
    if (value !== undefined && !(typeof value === 'number' && value >= 0)) {
      throw new TypeError(`limits.${name} must be a number of 0 or more, not ${describe(value)}`);
    }
  }
  const { depth = DEFAULT_LIMITS.depth, recordSize = DEFAULT_LIMITS.recordSize, expansion } = limits;
  return {
    depth,
    recordSize,
    items: expansion ?? DEFAULT_LIMITS.items,
    bytes: expansion ?? DEFAULT_LIMITS.bytes,
  };
}

export function overLimit(name: keyof Limits, limit: number, what: string): Fault {
  const code = name === 'depth' ? 'too-deep' : 'too-large';
  return new Fault(code, `${what} than limits.${name} (${limit}) allows; raise it if the input is sound`);
}
