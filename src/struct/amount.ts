import { asBytes, NO_BYTES } from '../io/bytes.js';
import { plural, quote, sizeText } from '../io/printable.js';
import type { Callback, Cursor } from '../walk/cursor.js';
import type { Writer } from '../walk/writer.js';
import { describe, Fault, Mistake } from './fault.js';
import type { Field } from './layout.js';
import { From, Link } from './link.js';
import type { Values } from './notes.js';
import { kept } from './notes.js';

/** A value whose length or count is not what a number or a function prescribes. */
export class Disagreement extends Fault {
  constructor(
    message: string,
    /** `field` is `undefined` for a group or a record's `size`. */
    readonly about: {
      amount: Amount;
      record: Values;
      field: Field | undefined;
      actual: number;
      expected: number;
    },
  ) {
    super('length', message);
  }
}

/** Where a record notes that `clip` cut the content of a padded length, which then must not be padded. */
export const cutKey = (link: Link): string => `cut ${link.text}`;

/** A length, count or offset as an option gives it: a number, another field, or a function. */
export class Amount {
  readonly fixed: number | undefined;
  readonly link: Link | undefined;
  readonly callback: Callback | undefined;
  /** What it must be a multiple of: 1, or 1/8 where it may count bits. */
  readonly step: number;

  constructor(
    readonly option: string,
    given: unknown,
    step = 1,
  ) {
    this.step = step;
    if (typeof given === 'string' || given instanceof From) {
      this.link = new Link(option, given);
      this.step = this.link.scale % 1 === 0 && this.link.add % 1 === 0 ? 1 : step;
    } else if (typeof given === 'function') this.callback = given as Callback;
    else if (this.allows(given)) this.fixed = given;
    else {
      const forms = "a whole number of 0 or more, a field's name, from(...) or a function";
      throw new Mistake(`${option} must be ${forms}, not ${describe(given)}`);
    }
  }

  /** What content is padded to a multiple of: a byte, unless the amount can count bits. */
  get unit(): number {
    return this.fixed !== undefined && this.fixed % 1 === 0 ? 1 : this.step;
  }

  /** The least amount from `least` on that the named field can stand for. */
  atLeast(least: number): number {
    const { scale, add } = this.link as Link;
    return add + Math.max(0, Math.ceil((least - add) / scale)) * scale;
  }

  /** What has to follow `size` bytes of content, where the link says `pad`. */
  padding(size: number): Uint8Array {
    const pad = this.link?.pad;
    const count = pad ? this.atLeast(size) - size : 0;
    if (count === 0) return NO_BYTES;
    const padding = typeof pad === 'function' ? asBytes(pad(count)) : new Uint8Array(count);
    if (padding?.length === count) return padding;
    throw new Fault('length', `its pad function gave ${describe(padding)}, not ${plural(count, 'byte')}`);
  }

  allows(amount: unknown): amount is number {
    return typeof amount === 'number' && amount >= 0 && Number.isInteger(amount / this.step);
  }

  links(): readonly Link[] {
    return this.link ? [this.link] : [];
  }

  get(cursor: Cursor): number {
    if (this.fixed !== undefined) return this.fixed;
    const { link } = this;
    return this.from(link ? link.value(cursor.frame.record) : cursor.call(this.callback as Callback));
  }

  /** The amount that the named field's value, or the function's result, stands for. */
  from(source: unknown): number {
    const { link } = this;
    let amount = typeof source === 'bigint' ? Number(source) : source;
    if (link && typeof amount === 'number') amount = amount * link.scale + link.add;
    if (this.allows(amount)) return amount;
    const origin = link ? `${quote(link.text)} is ${describe(source)}, so the` : "its function's";
    throw new Fault('range', `${origin} ${this.option} would be ${describe(amount)}, which cannot be`);
  }

  /** The amount that a default should have: none if another field follows from it. */
  forDefault(cursor: Cursor): number {
    if (this.link && this.link.field(cursor.frame.layout).constant === undefined)
      return Math.max(0, this.link.add);
    return cursor.attempt(() => this.get(cursor)) ?? 0;
  }

  /** Derives the named field from what was written, or checks that the number or function agrees. Reading asks at `start`. */
  put(writer: Writer, size: number, start = writer.pos): void {
    const { link } = this;
    const isCut = link?.pad && kept(writer.frame.record, cutKey(link)) && writer.isHeld(link);
    const padding = isCut ? NO_BYTES : this.padding(size);
    if (padding.length > 0) writer.putRun(padding.length, padding);
    const actual = size + padding.length;
    if (link) {
      if (writer.isHeld(link)) return;
      const value = (actual - link.add) / link.scale;
      if (Number.isInteger(value)) writer.deriveInteger(link, value + 0);
      else {
        const steps = `goes in steps of ${this.spell(Math.abs(link.scale))}`;
        writer.report(
          new Fault('length', `${quote(link.text)} ${steps}, so it cannot stand for ${this.spell(actual)}`),
        );
      }
      return;
    }
    // The value has been written, so a function that fails leaves the offsets after it known.
    if (this.fixed !== actual) writer.tolerate(() => this.check(writer, actual, start));
  }

  private check(writer: Writer, actual: number, start: number): void {
    const { callback } = this;
    const expected = writer.seenAt(start, () => this.get(writer));
    if (expected === actual || (callback && writer.isForged(callback))) return;
    const source = callback ? `its ${this.option} function gives` : `its ${this.option} is`;
    const { record, field } = writer.frame;
    const message = `has ${this.spell(actual)}, but ${source} ${expected}`;
    throw new Disagreement(message, { amount: this, record, field, actual, expected });
  }

  private spell(amount: number): string {
    return this.option === 'count' ? plural(amount, 'item') : sizeText(amount);
  }
}
