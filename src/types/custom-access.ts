// What the functions of a custom type read from and write to.
import { asBytes, type BytesLike } from '../io/bytes.js';
import type { Codec } from '../struct/codec.js';
import { describe, Fault, wrongType } from '../struct/fault.js';
import type { Scope } from '../struct/scope.js';
import type { Reader } from '../walk/reader.js';
import type { Frame } from '../walk/slots.js';
import type { Writer } from '../walk/writer.js';
import { codecOf } from './field-type.js';
import type { Typed } from './options.js';

/** What both directions of a custom type see. */
export interface TypeCursor {
  /** The record that the field is in. */
  readonly record: unknown;
  readonly scope: Scope;
  /** Whether the byte order in force is little-endian. */
  readonly littleEndian: boolean;
  /** The bytes at hand: the input, or what has been written up to `position`. Do not change or keep them. */
  readonly buffer: Uint8Array;
  /** The index in `buffer` of the next byte. */
  readonly position: number;
  /** The index in `buffer` at which the nearest record of this class starts, if the field is inside one. */
  startOf(type: abstract new () => object): number | undefined;
  /** One object for each key, shared by all fields of one pass over the bytes, such as a compression table. */
  shared<Shared>(key: unknown, make: () => Shared): Shared;
  /** Refuses the bytes or the value. The error gets the field's path and offset. */
  fail(message: string, code?: 'check' | 'range' | 'encoding'): never;
}

/** Where a custom type reads from. Reading past the end fails, or in a stream waits and starts the value again. */
export interface TypeInput extends TypeCursor {
  /** The index in `buffer` of the next byte. Setting it past `end` fails as reading there would. */
  position: number;
  /** The index in `buffer` of the nearest limit, or else of the end of the input so far. */
  readonly end: number;
  /** With `keeps`: remembers something about this field's bytes, for `kept` to give back on writing. */
  keep(data: unknown): void;
  /** The next byte. */
  byte(): number;
  /** The next bytes. */
  bytes(count: number): Uint8Array;
  /** A value of a built-in type, such as `u16()`. Make that type once, outside `read`. */
  read<Value>(type: Typed<Value>): Value;
}

/** Where a custom type writes to. */
export interface TypeOutput extends TypeCursor {
  byte(value: number): void;
  bytes(value: BytesLike): void;
  write<Value>(type: Typed<Value>, value: Value): void;
  /** With `keeps`: what `keep` was given for this field. The value may have changed since. */
  kept(): unknown;
}

/** `table` has keys and their objects in turn. A pass has so few that a `Map` would cost more. */
export function sharedIn<Shared>(table: unknown[], key: unknown, make: () => Shared): Shared {
  for (let index = 0; index < table.length; index += 2)
    if (table[index] === key) return table[index + 1] as Shared;
  const made = make();
  table.push(key, made);
  return made;
}

class Access<Inner extends Reader | Writer> {
  constructor(
    protected readonly cursor: Inner,
    protected readonly codec: Codec,
  ) {}

  get buffer(): Uint8Array {
    return this.cursor.bytes;
  }

  protected get index(): number {
    const { pos } = this.cursor;
    return Number.isInteger(pos)
      ? pos
      : this.fail(`${this.codec.name} cannot start in the middle of a byte`, 'range');
  }

  startOf(type: abstract new () => object): number | undefined {
    const { floor, origin } = this.cursor;
    let frame: Frame | undefined = this.cursor.frame;
    while (frame && frame !== floor && !(frame.record instanceof type)) frame = frame.parent;
    return frame && frame !== floor && frame.start >= origin ? frame.start - origin : undefined;
  }

  shared<Shared>(key: unknown, make: () => Shared): Shared {
    this.cursor.shared ??= [];
    return sharedIn(this.cursor.shared, key, make);
  }

  get record(): unknown {
    this.cursor.called = true;
    return this.cursor.frame.record;
  }

  get scope(): Scope {
    return this.cursor.scope;
  }

  get littleEndian(): boolean {
    return this.cursor.little;
  }

  fail(message: string, code: Fault['code'] = 'check'): never {
    throw new Fault(code, message);
  }
}

export class Input extends Access<Reader> implements TypeInput {
  get position(): number {
    return this.index;
  }

  set position(position: number) {
    if (!Number.isInteger(position) || position < 0)
      this.fail(`cannot move to ${describe(position)}`, 'range');
    this.cursor.need(position - this.index, this.codec.name);
    this.cursor.pos = position;
  }

  get end(): number {
    return Math.floor(this.cursor.end);
  }

  keep(data: unknown): void {
    this.cursor.keep(this.codec, data);
  }

  byte(): number {
    const at = this.cursor.take(1, this.codec.name);
    return this.cursor.window[at];
  }

  bytes(count: number): Uint8Array {
    if (!Number.isInteger(count) || count < 0) this.fail(`cannot read ${count} bytes`, 'range');
    return this.cursor.takeBytes(count, this.codec.name);
  }

  read<Value>(type: Typed<Value>): Value {
    return codecOf(type).read(this.cursor) as Value;
  }
}

export class Output extends Access<Writer> implements TypeOutput {
  get position(): number {
    return this.index;
  }

  kept(): unknown {
    return this.cursor.kept(this.codec);
  }

  byte(value: number): void {
    if (value !== (value & 0xff)) this.fail(`${value} does not fit in a byte`, 'range');
    const { cursor } = this;
    if (!Number.isInteger(cursor.pos)) this.bytes(Uint8Array.of(value));
    else {
      const at = cursor.reserve(1);
      cursor.bytes[at] = value;
    }
  }

  bytes(value: BytesLike): void {
    const bytes = asBytes(value);
    if (!bytes) throw wrongType('bytes to write', value);
    this.cursor.putBytes(bytes, 'a custom type');
  }

  write<Value>(type: Typed<Value>, value: Value): void {
    codecOf(type).write(this.cursor, value);
  }
}
