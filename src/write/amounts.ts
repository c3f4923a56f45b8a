// Deriving or checking a length, a count or an offset, once what it measures has been written.

import { Fault } from '../errors/fault.js';
import { NO_BYTES } from '../io/bytes.js';
import { plural, quote, sizeText } from '../io/printable.js';
import { type Amount, cutKey } from '../layout/amount.js';
import type { Field } from '../layout/layout.js';
import type { Values } from '../notes/notes.js';
import { kept } from '../notes/notes.js';
import { deriveInteger, isForged } from './derive.js';
import type { Writer } from './writer.js';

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

const spell = ({ option }: Amount, amount: number): string =>
  option === 'count' ? plural(amount, 'item') : sizeText(amount);

/** Derives the named field from what was written, or checks that the number or function agrees. Reading asks at `start`. */
export function putAmount(writer: Writer, amount: Amount, size: number, start = writer.pos): void {
  const { link } = amount;
  const isCut = link?.pad && kept(writer.frame.record, cutKey(link)) && writer.keepsLinked(link);
  const padding = isCut ? NO_BYTES : amount.padding(size);
  if (padding.length > 0) writer.putRun(padding.length, padding);
  const actual = size + padding.length;
  if (!link) {
    // The value has been written, so a function that fails leaves the offsets after it known.
    if (amount.fixed !== actual) writer.tolerate(() => checkAmount(writer, amount, actual, start));
    return;
  }
  if (writer.keepsLinked(link)) return;
  const value = (actual - link.add) / link.scale;
  if (Number.isInteger(value)) deriveInteger(writer, link, value + 0);
  else {
    const steps = `goes in steps of ${spell(amount, Math.abs(link.scale))}`;
    writer.report(
      new Fault('length', `${quote(link.text)} ${steps}, so it cannot stand for ${spell(amount, actual)}`),
    );
  }
}

function checkAmount(writer: Writer, amount: Amount, actual: number, start: number): void {
  const { callback, option } = amount;
  const expected = writer.seenAt(start, () => amount.get(writer));
  if (expected === actual || (callback && isForged(writer, callback))) return;
  const source = callback ? `its ${option} function gives` : `its ${option} is`;
  const { record, field } = writer.frame;
  const message = `has ${spell(amount, actual)}, but ${source} ${expected}`;
  throw new Disagreement(message, { amount, record, field, actual, expected });
}
