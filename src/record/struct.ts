import { DefinitionError, ParseError } from '../errors.js';
import { type InspectOptions, table } from '../inspect/table.js';
import { type BytesLike, inputBytes, viewOf } from '../io/bytes.js';
import { toHex } from '../io/hex.js';
import { plural } from '../io/printable.js';
import { describe, Fault } from '../struct/fault.js';
import { isOwnConstruction } from '../struct/instances.js';
import type { Layout } from '../struct/layout.js';
import { isRecordClass, RECORD_BRAND } from '../struct/metadata.js';
import type { Values } from '../struct/notes.js';
import type { Path } from '../struct/path.js';
import { layoutOf, layoutOfRecord } from '../struct/resolve.js';
import type { FieldRef } from '../struct/scope.js';
import { relink, same } from '../struct/values.js';
import type { FieldType } from '../types/options.js';
import { Cursor } from '../walk/cursor.js';
import { recordJSON } from '../walk/record-json.js';
import { seat } from '../walk/seat.js';
import { writeError } from '../walk/write-root.js';
import { clone, create, encode, fromJSON, toPlain } from './create.js';
import {
  type CheckedShape,
  type DefinedClass,
  defineClass,
  type Fields,
  type LayoutOptions,
  type Shape,
} from './define.js';
import { describeFields, fixedSizeOf, shapeOf } from './describe.js';
import { assign, type Editor, edit, fillBlank } from './editing.js';
import { copyWritten, last, parse, throwFault, tryParse, withBytes, written } from './engine.js';
import { fieldAt, liveRef, refOf } from './field-ref.js';
import type {
  ByteSource,
  Decoder,
  FieldInfo,
  Init,
  Json,
  ParseOptions,
  ParseResult,
  Plain,
  StreamOptions,
  Surroundings,
  WriteOptions,
} from './options.js';
import { parseAll, RecordDecoder, stream } from './stream.js';

/** A subclass of `Struct`, as its static methods see it. */
export type StructClass<Instance = Struct> = new () => Instance;

function layoutOfClass(type: unknown): Layout {
  if (isRecordClass(type)) return layoutOf(type);
  throw new TypeError(
    'This method has lost its class; write (bytes) => Class.parse(bytes) instead of Class.parse',
  );
}

const valuesOf = (record: Struct): Values => record as unknown as Values;

/** Derives and checks a record that has just been changed. */
function complete(record: Values, { changes, draft }: Editor): void {
  withBytes(
    record,
    { recompute: 'all', changes, draft },
    (writer) => writer.missedOutside || throwFault(record, writer),
  );
}

/**
 * The base class of every record. Subclass it and decorate the properties, in the order of their bytes.
 * @example
 * class Message extends Struct {
 *   \@u8() readonly length!: number;
 *   \@string({ length: 'length' }) name!: string;
 * }
 * Message.parse(Message.encode({ name: 'hi' })).name;
 */
export class Struct {
  /** Gives a record of defaults. Values go through `create`, as field initialisers would overwrite them here. */
  constructor(...nothing: never[]) {
    if (isOwnConstruction(new.target)) return;
    if (nothing.length > 0) {
      const { name } = new.target;
      throw new DefinitionError(
        `new ${name}(...) takes no values; use ${name}.create({ ... }) or ${name}.parse(bytes)`,
      );
    }
    fillBlank(valuesOf(this), layoutOf(new.target));
  }

  /**
   * Declares a class without decorators. Property types are inferred.
   * @example const Point = Struct.define('Point', { x: i16(), y: i16() }, { endian: 'little' });
   */
  static define<Base extends StructClass, Types extends Shape>(
    this: Base,
    name: string,
    shape: Types & CheckedShape<Types, InstanceType<Base>>,
    layout?: LayoutOptions<NoInfer<Omit<InstanceType<Base>, keyof Struct> & Fields<Types>>>,
  ): DefinedClass<Base, Types> {
    return defineClass(this, name, shape, layout) as DefinedClass<Base, Types>;
  }

  /** A record from values and defaults, with its derived fields filled in. Throws a `WriteError` for a wrong one. */
  static create<Instance extends Struct>(
    this: StructClass<Instance>,
    values?: NoInfer<Init<Instance>>,
    options?: Surroundings,
  ): Instance {
    return create(layoutOfClass(this), values, options) as unknown as Instance;
  }

  /** The bytes of `create(values)`. */
  static encode<Instance extends Struct>(
    this: StructClass<Instance>,
    values?: NoInfer<Init<Instance>>,
    options?: Surroundings,
  ): Uint8Array {
    return encode(layoutOfClass(this), values, options);
  }

  /** The inverse of `toJSON`, from its result or from JSON text. */
  static fromJSON<Instance extends Struct>(
    this: StructClass<Instance>,
    json: unknown,
    options?: WriteOptions,
  ): Instance {
    return fromJSON(layoutOfClass(this), json, options) as unknown as Instance;
  }

  /** Reads one record. Throws a `ParseError` for bytes that do not match. */
  static parse<Instance extends Struct>(
    this: StructClass<Instance>,
    bytes: BytesLike,
    options?: ParseOptions,
  ): Instance {
    return parse(layoutOfClass(this), bytes, options) as unknown as Instance;
  }

  /** As `parse`, and also tells the offset at which the record ends. */
  static read<Instance extends Struct>(
    this: StructClass<Instance>,
    bytes: BytesLike,
    options?: ParseOptions,
  ): { value: Instance; end: number } {
    return { value: parse(layoutOfClass(this), bytes, options) as unknown as Instance, end: last.end };
  }

  /** As `parse`, but gives the error instead of throwing it, and also gives the bytes after the record. */
  static safeParse<Instance extends Struct>(
    this: StructClass<Instance>,
    bytes: BytesLike,
    options?: ParseOptions,
  ): ParseResult<Instance> {
    const input = inputBytes(bytes);
    const value = tryParse(() => parse(layoutOfClass(this), input, options) as unknown as Instance);
    return value instanceof ParseError
      ? { ok: false, error: value }
      : { ok: true, value, rest: viewOf(input, last.end, input.length) };
  }

  /** Whether `parse` would accept the bytes. */
  static isValid(bytes: BytesLike, options?: ParseOptions): boolean {
    return !(tryParse(() => parse(layoutOfClass(this), bytes, options)) instanceof ParseError);
  }

  /** Reads records until the bytes run out. `rest` is an incomplete last one; a corrupt one throws. */
  static parseAll<Instance extends Struct>(
    this: StructClass<Instance>,
    bytes: BytesLike,
    options?: ParseOptions,
  ): { records: Instance[]; rest: Uint8Array } {
    return parseAll(layoutOfClass(this), bytes, options) as unknown as {
      records: Instance[];
      rest: Uint8Array;
    };
  }

  /**
   * Turns chunks into records as you push them.
   * @example const decoder = Message.decoder(); socket.on('data', (chunk) => decoder.push(chunk).forEach(handle));
   */
  static decoder<Instance extends Struct>(
    this: StructClass<Instance>,
    options?: StreamOptions,
  ): Decoder<Instance> {
    return new RecordDecoder(layoutOfClass(this), options) as unknown as Decoder<Instance>;
  }

  /**
   * The records of a stream. A chunk is read only when the records before it have been taken.
   * @example for await (const message of Message.stream(socket)) handle(message);
   */
  static stream<Instance extends Struct>(
    this: StructClass<Instance>,
    source: ByteSource,
    options?: StreamOptions,
  ): AsyncGenerator<Instance, void> {
    return stream(new RecordDecoder(layoutOfClass(this), options), source) as unknown as AsyncGenerator<
      Instance,
      void
    >;
  }

  /** A description of each field, in order. */
  static get fields(): FieldInfo[] {
    return describeFields(layoutOf(this));
  }

  /** The field types by name, to spread into `Struct.define`. */
  static get shape(): Record<string, FieldType> {
    return shapeOf(layoutOf(this));
  }

  /** The size in bytes that every record of the class has, or `undefined`. */
  static get fixedSize(): number | undefined {
    return fixedSizeOf(layoutOf(this));
  }

  /** The record's bytes, with derived fields recomputed. The record itself does not change. */
  toBytes(options?: WriteOptions): Uint8Array {
    return written(valuesOf(this), options, copyWritten);
  }

  /** Writes into existing memory and gives the offset after the record. If it fails, nothing is written. */
  writeTo(target: BytesLike, offset = 0, options?: WriteOptions): number {
    const bytes = inputBytes(target);
    return written(valuesOf(this), options, (writer) => {
      if (!Number.isInteger(offset) || offset < 0 || offset + writer.pos > bytes.length) {
        const message = `needs ${plural(writer.pos, 'byte')} at offset ${describe(offset)}, but the target has ${bytes.length}`;
        throw writeError(layoutOfRecord(this), new Fault('length', message), []);
      }
      bytes.set(writer.bytes.subarray(0, writer.pos), offset);
      return offset + writer.pos;
    });
  }

  /** The bytes of `toBytes` as hex. */
  toHex(options?: WriteOptions): string {
    return toHex(this.toBytes(options));
  }

  /** How many bytes `toBytes` would give. */
  byteLength(options?: WriteOptions): number {
    return written(valuesOf(this), options, (writer) => writer.pos);
  }

  /** The values as plain objects and arrays, without hidden and absent fields. */
  toObject(): Plain<this> {
    return toPlain(this) as Plain<this>;
  }

  /** The values as JSON: bigints as decimal strings, bytes as hex. */
  toJSON(): { [name: string]: Json } {
    const cursor = new Cursor();
    seat(cursor, valuesOf(this));
    return recordJSON(cursor, valuesOf(this)) as { [name: string]: Json };
  }

  /** Changes some fields and recomputes the derived ones. If it throws, the record is as it was. */
  assign<Instance extends Struct>(this: Instance, values: NoInfer<Init<Instance>>): Instance {
    assign(valuesOf(this), values, (editor) => complete(valuesOf(this), editor));
    return this;
  }

  /** Stores in the derived fields what writing would give them. */
  recompute(): this {
    relink(this);
    edit(valuesOf(this), (editor) => complete(valuesOf(this), editor));
    return this;
  }

  /** A deep copy that shares no bytes with the input, and keeps pins and odd bytes. */
  clone(): this {
    return clone(valuesOf(this)) as unknown as this;
  }

  /** Whether the other is of the same class and has the same values. */
  equals(other: unknown): boolean {
    return same(this, other);
  }

  /**
   * A field with its offsets, or the record itself.
   * @example message.field('items[2].name').absOffset
   */
  field(path?: Path): FieldRef {
    return refOf(valuesOf(this)).field(path);
  }

  /** The innermost field that has the byte at an absolute offset. */
  fieldAt(offset: number): FieldRef | undefined {
    return fieldAt(valuesOf(this), offset);
  }

  /** The table that `console.log` shows: offset, type, name and value. */
  inspect(options?: InspectOptions): string {
    return table(valuesOf(this), liveRef, typeof options === 'object' ? options : {});
  }
}

Object.defineProperties(Struct.prototype, {
  [RECORD_BRAND]: { value: true },
  [Symbol.for('nodejs.util.inspect.custom')]: {
    value(this: Struct, depth: number | null): string | Struct {
      // Node also asks this of prototypes, which have no values.
      if (Object.hasOwn(this, 'constructor')) return this;
      return depth !== null && depth < 0 ? `[${this.constructor.name}]` : this.inspect();
    },
  },
});
