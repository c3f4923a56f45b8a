// A run of bit fields is one integer. Any other group's value is an object of its fields.
import { describe, Fault, writeError } from '../errors/fault.js';
import { coreOf } from '../layout/codec.js';
import type { Field } from '../layout/layout.js';
import { layoutOfRecord } from '../layout/resolve.js';
import { fieldValue, type Values } from '../notes/notes.js';

interface Part {
  readonly field: Field;
  readonly width: number;
}

/** The present fields from most to least significant, if they make an integer. */
function integerParts(record: Values, fields: readonly Field[]): Part[] | undefined {
  const parts = fields
    .filter((field) => fieldValue(record, field.name) !== undefined)
    .map((field) => ({ field, width: (field.codec.measure().fixed ?? 0) * 8 }));
  const isBits = ({ field, width }: Part): boolean => {
    const core = coreOf(field.codec);
    return core.measure().min * 8 === width && (core.bitwise || (width === 8 && core.range() !== undefined));
  };
  if (!parts.every(isBits)) return undefined;
  return layoutOfRecord(record).lsb ? parts.reverse() : parts;
}

const totalWidth = (parts: readonly Part[]): number => parts.reduce((sum, { width }) => sum + width, 0);

export function groupValue(record: Values, fields: readonly Field[]): unknown {
  const parts = integerParts(record, fields);
  if (!parts) return Object.fromEntries(fields.map(({ name }) => [name, fieldValue(record, name)]));
  let integer = 0n;
  for (const { field, width } of parts) {
    const value = fieldValue(record, field.name) as number | bigint | boolean;
    const [least = 0, most = 1] = field.codec.range() ?? [];
    if (
      !field.codec.holds(value) ||
      Number(value) % 1 !== 0 ||
      (value as number) < least ||
      (value as number) > most
    ) {
      const fault = new Fault('range', `${describe(value)} does not fit in ${field.codec.name}`);
      throw writeError(layoutOfRecord(record), fault, [field.name]);
    }
    integer = (integer << BigInt(width)) | BigInt.asUintN(width, BigInt(value));
  }
  return totalWidth(parts) > 53 ? integer : Number(integer);
}

/** The values that a group's fields get from the group's. */
export function splitGroupValue(
  record: Values,
  name: string,
  fields: readonly Field[],
  value: unknown,
): unknown {
  const parts = integerParts(record, fields);
  if (!parts || typeof value === 'object') return value;
  let left = totalWidth(parts);
  const whole = typeof value === 'bigint' || Number.isSafeInteger(value);
  if (!whole || BigInt(value as number) >> BigInt(left) !== 0n) {
    throw writeError(
      layoutOfRecord(record),
      new Fault('range', `${describe(value)} is not an integer of ${left} bits`),
      [name],
    );
  }
  const values: Values = {};
  for (const { field, width } of parts) {
    left -= width;
    const signed = (field.codec.range()?.[0] ?? 0) < 0;
    const part = (signed ? BigInt.asIntN : BigInt.asUintN)(width, BigInt(value as number) >> BigInt(left));
    values[field.name] = width > 53 ? part : Number(part);
  }
  return values;
}
