import * as wirestruct from 'wirestruct';
import type { RecordClass } from '../support/round-trip.js';
import { Dice } from './dice.js';
import { Generator } from './layouts.js';
import type { Values } from './plan.js';
import { type Piece, PRELUDE } from './types.js';

/** A random class, with what the properties need to know about it. */
export class Specimen {
  readonly source: string;
  readonly tight: boolean;
  readonly pointers: boolean;
  readonly embeds: boolean;
  private readonly root: Piece;

  constructor(rolls: readonly number[]) {
    const generator = new Generator(new Dice(rolls));
    const root = generator.record(2, true);
    this.root = root;
    this.source = `${generator.lines.join('\n')}\nreturn ${root.name};`;
    this.tight = generator.tight;
    this.pointers = generator.pointers;
    this.embeds = generator.embeds;
  }

  /** Gives `undefined` if a class has got more fields than its set size holds. */
  declare(): RecordClass | undefined {
    const type = new Function(...Object.keys(wirestruct), PRELUDE + this.source)(
      ...Object.values(wirestruct),
    );
    try {
      return type.fields && type;
    } catch (error) {
      if (this.tight && String(error).endsWith('raise size')) return undefined;
      throw error;
    }
  }

  values(dice: Dice): Values {
    return this.root.value(dice) as Values;
  }

  toString(): string {
    return `\n${this.source}\n`;
  }
}
