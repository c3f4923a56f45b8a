import { describe } from '../errors/fault.js';

function mix(number: number): number {
  const once = Math.imul(number ^ (number >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return (twice ^ (twice >>> 15)) >>> 0;
}

function hash(start: number, text: string): number {
  let state = start;
  for (let index = 0; index < text.length; index++) state = mix(state + text.charCodeAt(index) + 1);
  return state;
}

/** Random choices that depend on nothing but a seed. */
export class Random {
  private drawn = 0;

  private constructor(private readonly seed: number) {}

  static from(seed: unknown = Math.random()): Random {
    if (typeof seed === 'number' || typeof seed === 'string') return new Random(hash(0, String(seed)));
    throw new TypeError(`seed must be a number or a string, not ${describe(seed)}`);
  }

  /** Choices of their own for a part, which stay the same however many were made here. */
  branch(name: string): Random {
    return new Random(hash(this.seed, name));
  }

  /** Choices of their own for another try. */
  fresh(): Random {
    return new Random(this.below(2 ** 32));
  }

  /** From 0 to `count - 1`. */
  below(count: number): number {
    return Math.floor((mix(this.seed + Math.imul(++this.drawn, 0x9e3779b9)) / 2 ** 32) * count);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  bytes(count: number): Uint8Array {
    return Uint8Array.from({ length: count }, () => this.below(256));
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const ranked = items.map((item) => ({ item, rank: this.below(2 ** 32) }));
    return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
  }
}
