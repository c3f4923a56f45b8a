// What the functions of a custom type read from and write to.
import type { Ancestry } from '../compile/ancestry.js';
import { demandCursor } from '../compile/unit.js';
import { describe, Fault, wrongType } from '../errors/fault.js';
import { asBytes, type BytesLike } from '../io/bytes.js';
import type { Scope } from '../layout/scope.js';
import type { Reader } from '../read/reader.js';
import type { Region } from '../walk/regions.js';
import type { Frame } from '../walk/slots.js';
import type { Writer } from '../write/writer.js';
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
  /** Refuses the bytes. With `'truncated'` they end too soon, so a stream waits and starts the value again. */
  fail(message: string, code?: 'check' | 'range' | 'encoding' | 'truncated'): never;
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

type Named = { readonly name: string; readonly keeps: boolean };

/** The cursor holds doubles, which index bytes slowly and take memory where they are stored. */
export const asSmall = (index: number): number => ((index | 0) === index ? index | 0 : index);

class Access<Inner extends Reader | Writer> {
  constructor(
    protected readonly cursor: Inner,
    protected readonly codec: Named,
    /** Given by generated code that keeps no stack of records. */
    protected readonly ancestry?: Ancestry,
  ) {}

  /** The cursor with its stack. Code that keeps none is generated again. */
  protected get stack(): Inner {
    return this.ancestry ? demandCursor(this.ancestry.root) : this.cursor;
  }

  /** The cursor, for what depends on where the value lies. */
  protected get place(): Inner {
    return this.cursor;
  }

  get buffer(): Uint8Array {
    // It may hold a length that is still to be patched.
    this.cursor.called = true;
    return this.place.bytes;
  }

  protected get index(): number {
    const { pos } = this.place;
    // The cursor holds a double, which would index bytes slowly.
    if ((pos | 0) === pos) return pos | 0;
    return Number.isInteger(pos)
      ? pos
      : this.fail(`${this.codec.name} cannot start in the middle of a byte`, 'range');
  }

  startOf(type: abstract new () => object): number | undefined {
    const { outsideFrame, origin, space } = this.place;
    const isRoot = this.ancestry?.isRoot(type);
    if (isRoot !== undefined) return isRoot ? asSmall((space as Region).start - origin) : undefined;
    let frame: Frame | undefined = this.stack.frame;
    while (frame && frame !== outsideFrame && !(frame.record instanceof type)) frame = frame.parent;
    return frame && frame !== outsideFrame && frame.start >= origin ? frame.start - origin : undefined;
  }

  shared<Shared>(key: unknown, make: () => Shared): Shared {
    return this.place.share(key, make);
  }

  get record(): unknown {
    const { stack } = this;
    // It may look at derived fields, as a function with a scope may.
    return stack.scope && stack.frame.record;
  }

  get scope(): Scope {
    return this.stack.scope;
  }

  get littleEndian(): boolean {
    return this.cursor.little;
  }

  fail(message: string, code: Fault['code'] = 'check'): never {
    throw new Fault(code, message);
  }
}

export class Input extends Access<Reader> implements TypeInput {
  /** What the value asked to keep. */
  toKeep: { data: unknown } | undefined;

  // The constructor that the compiler would write spreads its arguments, which is slow.
  constructor(cursor: Reader, codec: Named, ancestry?: Ancestry) {
    super(cursor, codec, ancestry);
    this.toKeep = undefined;
  }

  get position(): number {
    return this.index;
  }

  set position(position: number) {
    if (!Number.isInteger(position) || position < 0)
      this.fail(`cannot move to ${describe(position)}`, 'range');
    if (position > this.cursor.end || !Number.isInteger(this.cursor.pos))
      this.cursor.need(position - this.index, this.codec.name);
    this.cursor.pos = position;
  }

  get end(): number {
    return asSmall(Math.floor(this.cursor.end));
  }

  override fail(message: string, code?: Fault['code']): never {
    const { cursor } = this;
    if (code === 'truncated') throw cursor.short(cursor.end - cursor.pos + 1, message);
    return super.fail(message, code);
  }

  keep(data: unknown): void {
    this.toKeep = { data };
  }

  byte(): number {
    const { pos, end, bytes } = this.cursor;
    if (pos + 1 <= end && (pos | 0) === pos) {
      this.cursor.pos = pos + 1;
      return bytes[pos | 0];
    }
    const at = this.cursor.take(1, this.codec.name);
    return this.cursor.window[at];
  }

  bytes(count: number): Uint8Array {
    if (!Number.isInteger(count) || count < 0) this.fail(`cannot read ${count} bytes`, 'range');
    return this.cursor.takeBytes(count, this.codec.name);
  }

  read<Value>(type: Typed<Value>): Value {
    return codecOf(type).read(this.stack) as Value;
  }
}

export class Output extends Access<Writer> implements TypeOutput {
  /** What was kept for the value. */
  odd: unknown = undefined;

  /** Without `keeps` a value is written as if it stood alone, which takes the stack's help. */
  protected override get place(): Writer {
    return this.codec.keeps ? this.cursor : this.stack;
  }

  get position(): number {
    return this.index;
  }

  kept(): unknown {
    return this.odd;
  }

  byte(value: number): void {
    if (value !== (value & 0xff)) this.fail(`${value} does not fit in a byte`, 'range');
    const { cursor } = this;
    const at = cursor.pos | 0;
    if (at === cursor.pos && at < cursor.bytes.length) {
      cursor.bytes[at] = value;
      cursor.pos = at + 1;
    } else this.bytes(Uint8Array.of(value));
  }

  bytes(value: BytesLike): void {
    const bytes = value instanceof Uint8Array ? value : asBytes(value);
    if (!bytes) throw wrongType('bytes to write', value);
    this.cursor.putBytes(bytes, 'a custom type');
  }

  write<Value>(type: Typed<Value>, value: Value): void {
    codecOf(type).write(this.stack, value);
  }
}
