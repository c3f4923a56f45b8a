// The options that change what a value may be, written once for every type.
import { quote } from '../io/printable.js';
import { type Codec, coreOf, Wrapper } from '../struct/codec.js';
import { describe, Fault, Mistake, suggest } from '../struct/fault.js';
import { constantOf } from '../struct/fields.js';
import { isPinned, type Values } from '../struct/notes.js';
import { checkConstant, copyValue, same } from '../struct/values.js';
import { acceptPlain } from '../walk/build-record.js';
import type { Callback, Cursor } from '../walk/cursor.js';
import type { Reader } from '../walk/reader.js';
import type { Writer } from '../walk/writer.js';
import { UserValueCodec } from './user-values.js';

/** `enum` */
export class Labelled extends Wrapper {
  readonly numbers = new Map<string, unknown>();
  private readonly labels = new Map<unknown, string>();

  constructor(inner: Codec, table: unknown) {
    super(inner);
    if (!inner.range() && !(inner instanceof UserValueCodec && inner.holds(0)))
      throw new Mistake(`enum names integers, not ${inner.name}; put it on an integer type`);
    if (typeof table !== 'object' || table === null)
      throw new Mistake(`enum takes an object, not ${describe(table)}`);
    for (const [name, given] of Object.entries(table)) {
      // A TypeScript enum also maps each number back to its name.
      if (
        typeof given === 'string' &&
        Object.hasOwn(table, given) &&
        typeof (table as Values)[given] === 'number'
      )
        continue;
      if (!Number.isInteger(given) && typeof given !== 'bigint') {
        throw new Mistake(`enum gives ${quote(name)} the value ${describe(given)}; use integers`);
      }
      const value = inner.normalize(given);
      this.numbers.set(name, value);
      if (!this.labels.has(value)) this.labels.set(value, name);
    }
  }

  override label(value: unknown): string | undefined {
    return this.labels.get(value);
  }

  override takes(input: unknown): boolean {
    return typeof input === 'string' ? this.numbers.has(input) : super.takes(input);
  }

  override normalize(input: unknown): unknown {
    if (typeof input !== 'string') return this.inner.normalize(input);
    if (this.numbers.has(input)) return this.numbers.get(input);
    throw new Fault('range', `${quote(input)} is not in its enum; ${suggest(input, this.numbers.keys())}`);
  }

  override accept(cursor: Cursor, input: unknown): unknown {
    return this.normalize(this.numbers.has(input as string) ? input : this.inner.accept(cursor, input));
  }
}

/** `endian` */
export class Ordered extends Wrapper {
  readonly little: boolean;

  constructor(inner: Codec, little: boolean) {
    super(inner);
    this.little = little;
    if (coreOf(inner).bitwise) {
      throw new Mistake(
        "endian has no effect on bit fields; use a Bitfield, or @layout({ bitOrder: 'lsb' })",
      );
    }
  }

  override orderFor(): boolean {
    return this.little;
  }

  override read(reader: Reader): unknown {
    const { order } = reader;
    reader.order = this.little;
    const value = this.inner.read(reader);
    reader.order = order;
    return value;
  }

  override write(writer: Writer, value: unknown): void {
    const { order } = writer;
    writer.order = this.little;
    this.inner.write(writer, value);
    writer.order = order;
  }
}

type Validator = (value: unknown, record: Values, scope: unknown) => unknown;

/** `const` and `check` */
export class Checked extends Wrapper {
  readonly constant: unknown;
  readonly validator: Validator | undefined;

  constructor(inner: Codec, constant: unknown, validator: Callback | undefined) {
    super(inner);
    this.constant = constant === undefined ? undefined : constantOf(inner, constant);
    this.validator = validator as Validator | undefined;
  }

  private check(cursor: Cursor, value: unknown): void {
    if (this.constant !== undefined) checkConstant(this.constant, value);
    if (this.validator && !this.validator(value, cursor.frame.record, cursor.scope)) {
      throw new Fault('check', `${describe(value)} fails its check`);
    }
  }

  override read(reader: Reader): unknown {
    const value = this.inner.read(reader);
    this.check(reader, value);
    return value;
  }

  override write(writer: Writer, value: unknown): void {
    this.inner.write(writer, value);
    const { record, field } = writer.frame;
    if (!(field && isPinned(record, field.name))) writer.tolerate(() => this.check(writer, value));
  }

  override holds(value: unknown): boolean {
    return this.constant === undefined ? super.holds(value) : same(value, this.constant);
  }

  override default(cursor: Cursor): unknown {
    return this.constant === undefined ? super.default(cursor) : copyValue(this.constant);
  }
}

/** `normalize` */
export class Normalized extends Wrapper {
  constructor(
    inner: Codec,
    private readonly convert: (input: unknown, record: Values) => unknown,
  ) {
    super(inner);
  }

  override takes(input: unknown): boolean {
    try {
      return super.takes(input) || super.takes(this.convert(input, {}));
    } catch {
      return false;
    }
  }

  override accept(cursor: Cursor, input: unknown): unknown {
    return this.inner.accept(cursor, cursor.draft?.json ? input : this.convert(input, cursor.frame.record));
  }
}

/** `default` */
export class Defaulted extends Wrapper {
  constructor(
    inner: Codec,
    private readonly given: unknown,
  ) {
    super(inner);
  }

  override default(cursor: Cursor): unknown {
    const { given } = this;
    const input = typeof given === 'function' ? cursor.call(given as Callback) : copyValue(given);
    return acceptPlain(cursor, () => this.inner.accept(cursor, input));
  }

  override adapts(): boolean {
    return false;
  }
}
