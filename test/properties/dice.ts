import fc from 'fast-check';

/** Turns a list of numbers into choices. Past its end each choice is the first, so shrinking simplifies. */
export class Dice {
  private used = 0;

  constructor(private readonly rolls: readonly number[]) {}

  /** From 0 to `count - 1`. */
  below(count: number): number {
    return (this.rolls[this.used++] ?? 0) % count;
  }

  oneIn(count: number): boolean {
    return this.below(count) === count - 1;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  times<Item>(count: number, make: () => Item): Item[] {
    return Array.from({ length: count }, make);
  }

  byte(): number {
    return this.oneIn(2) ? this.below(256) : this.pick([0, 1, 2, 3, 0x7f, 0x80, 0xff]);
  }

  bytes(count: number): Uint8Array {
    return Uint8Array.from(this.times(count, () => this.byte()));
  }
}

export const rolls = (maxLength: number) => fc.array(fc.noBias(fc.nat(0xffff)), { maxLength, size: 'max' });
