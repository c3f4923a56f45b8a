import { printable } from '../io/printable.js';
import { Codec, type Measure } from '../struct/codec.js';
import { describe, Fault, Mistake, toFault, wrongType } from '../struct/fault.js';
import type { Layout } from '../struct/layout.js';
import { measureLayout } from '../struct/measure.js';
import { classNameOf } from '../struct/members.js';
import { declarations, isRecord, isRecordClass, type RecordClass } from '../struct/metadata.js';
import type { Values } from '../struct/notes.js';
import { layoutOf, layoutOfRecord } from '../struct/resolve.js';
import { isPlainObject } from '../struct/values.js';
import { bitfieldFromInteger } from '../walk/bitfield-values.js';
import { adopt, buildRecord, knowsKeys } from '../walk/build-record.js';
import type { Cursor } from '../walk/cursor.js';
import { readRecord } from '../walk/read-record.js';
import type { Reader } from '../walk/reader.js';
import { recordJSON } from '../walk/record-json.js';
import { writeRecord } from '../walk/write-record.js';
import type { Writer } from '../walk/writer.js';

/** Whether reading `declared` gives back what a record of class `actual` wrote. */
function readsAs(declared: Layout, actual: Layout): boolean {
  if (declared === actual || declared.variants?.choices.some(({ layout }) => readsAs(layout, actual)))
    return true;
  const traits = (layout: Layout): unknown[] => [
    layout.order,
    layout.lsb,
    layout.runs.length,
    layout.fields.length,
  ];
  return (
    actual.type.prototype instanceof declared.type &&
    traits(actual).every((trait, index) => trait === traits(declared)[index]) &&
    actual.fields.every((field, index) => field.spec === declared.fields[index].spec)
  );
}

function classBehind(source: () => unknown): RecordClass {
  if (isRecordClass(source)) return source;
  const expected = 'expected a field type or a class that extends Struct';
  // Only a class has a prototype that cannot be replaced, and only a type's own function takes options.
  if (Object.getOwnPropertyDescriptor(source, 'prototype')?.writable === false)
    throw new Mistake(`${expected}, got the class ${printable(source.name)}`);
  if (source.length > 0) throw new Mistake(`${expected}; to use a type such as u8, call it: u8()`);
  let type: unknown;
  try {
    type = source();
  } catch (error) {
    throw new Mistake(toFault(error, 'check', 'the function that gives its class').message);
  }
  if (isRecordClass(type)) return type;
  throw new Mistake(`${expected}, but its function gave ${describe(type)}`);
}

/** A nested record. */
export class RecordCodec extends Codec {
  override readonly isRecord = true;
  private resolvedType: RecordClass | undefined;
  private cached: Layout | undefined;
  private version = -1;

  /** Takes the class, or a function that returns it once it exists. */
  constructor(private readonly source: () => unknown) {
    super();
  }

  get type(): RecordClass {
    if (this.resolvedType) return this.resolvedType;
    const type = classBehind(this.source);
    this.resolvedType = type;
    return type;
  }

  get name(): string {
    return classNameOf(this.type);
  }

  override nested(): Layout {
    if (this.version !== declarations.version || !this.cached) {
      this.cached = layoutOf(this.type);
      this.version = declarations.version;
    }
    return this.cached;
  }

  read(reader: Reader): unknown {
    return readRecord(reader, this.nested());
  }

  write(writer: Writer, value: unknown): void {
    const layout = this.nested();
    if (isRecord(value) && value.constructor === layout.type) writeRecord(writer, layout, value);
    else if (this.holds(value)) writeRecord(writer, layoutOfRecord(value as Values), value as Values);
    else if (value instanceof this.type) {
      const fix = 'mark the subclass with @variant, or use a choice';
      throw new Fault('type', `${describe(value)} would be read back as a plain ${this.name}; ${fix}`);
    } else throw wrongType(`a record made by ${this.name}.create`, value);
  }

  default(cursor: Cursor): unknown {
    return buildRecord(cursor, this.nested());
  }

  measure(): Measure {
    return measureLayout(this.nested());
  }

  holds(value: unknown): boolean {
    return isRecord(value) && readsAs(this.nested(), layoutOfRecord(value));
  }

  private isInteger(input: unknown): input is number | bigint {
    return (
      (typeof input === 'number' || typeof input === 'bigint') && this.nested().bitfieldSize !== undefined
    );
  }

  override takes(input: unknown): boolean {
    return isPlainObject(input)
      ? knowsKeys(this.nested(), input)
      : this.isInteger(input) || this.holds(input);
  }

  override accept(cursor: Cursor, input: unknown): unknown {
    if (isPlainObject(input)) return buildRecord(cursor, this.nested(), input);
    const record = this.isInteger(input) ? bitfieldFromInteger(this.nested(), input) : input;
    return isRecord(record) ? adopt(cursor, record) : record;
  }

  override toJSON(cursor: Cursor, value: unknown): unknown {
    return isRecord(value) ? recordJSON(cursor, value) : super.toJSON(cursor, value);
  }
}
