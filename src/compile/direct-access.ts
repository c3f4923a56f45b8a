// What a custom type sees in code without the walker's stack. If it asks for
// more than this can tell, its class is compiled again with the stack.
import { asBytes, type BytesLike, copyOf, viewOf } from '../io/bytes.js';
import { allParts } from '../struct/codec.js';
import type { Layout } from '../struct/layout.js';
import { keep, kept, type Values } from '../struct/notes.js';
import { reachableLayouts } from '../struct/reachable.js';
import type { CustomCodec } from '../types/custom.js';
import { sharedIn, type TypeInput, type TypeOutput } from '../types/custom-access.js';
import { borrowWriter, giveBack } from '../walk/spare-writer.js';
import type { Writer } from '../walk/writer.js';
import { setBytes } from './runtime.js';
import { demandCursor, GIVE_UP } from './unit.js';

type AnyClass = abstract new () => object;

/** Tells which records of a unit are of a class: the outermost alone, none, or it cannot be said. */
export class Ancestry {
  private readonly layouts: Layout[];
  private readonly nested: Layout[];
  private type: AnyClass | undefined;
  private answer: boolean | undefined;

  constructor(readonly root: Layout) {
    this.layouts = reachableLayouts(root);
    const inside = this.layouts.flatMap(({ fields }) =>
      fields.flatMap(({ codec }) => allParts(codec).flatMap((part) => part.nested() ?? [])),
    );
    this.nested = [...new Set(inside)].flatMap(reachableLayouts);
  }

  isRoot(type: AnyClass): boolean | undefined {
    if (type !== this.type) {
      const isOne = (layout: Layout): boolean =>
        layout.type === type || layout.type.prototype instanceof type;
      const unsure = isOne(this.root) ? this.nested.some(isOne) : this.layouts.some(isOne);
      this.answer = unsure ? undefined : isOne(this.root);
      this.type = type;
    }
    return this.answer;
  }
}

abstract class Direct {
  declare codec: CustomCodec;
  declare littleEndian: boolean;
  declare readonly ancestry: Ancestry;
  declare readonly rootStart: number;

  get record(): never {
    return this.needsStack();
  }

  get scope(): never {
    return this.needsStack();
  }

  read(): never {
    return this.needsStack();
  }

  write(): never {
    return this.needsStack();
  }

  startOf(type: AnyClass): number | undefined {
    return (this.ancestry.isRoot(type) ?? this.needsStack()) ? this.rootStart : undefined;
  }

  fail(): never {
    throw GIVE_UP;
  }

  protected checkSize(size: number): void {
    if (size < 0 || size !== (this.codec.contract.size ?? size)) throw GIVE_UP;
  }

  protected needsStack(): never {
    return demandCursor(this.ancestry.root);
  }
}

export class DirectInput extends Direct implements TypeInput {
  end = 0;
  /** What the last value asked to keep. */
  toKeep: { data: unknown } | undefined = undefined;
  private at = 0;
  private readonly table: unknown[] = [];

  /** The last three are for the generated code, which has this in place of its settings. */
  constructor(
    readonly buffer: Uint8Array,
    override readonly rootStart: number,
    override readonly ancestry: Ancestry,
    readonly copy: boolean,
    readonly verify: boolean,
    readonly clip: boolean,
  ) {
    super();
  }

  begin(codec: CustomCodec, at: number, end: number, little: boolean): void {
    this.codec = codec;
    this.at = at;
    this.end = end;
    this.littleEndian = little;
    this.toKeep = undefined;
  }

  /** Gives the position after a value that started at `start`. */
  finish(start: number): number {
    this.checkSize(this.at - start);
    return this.at;
  }

  /** Gives up unless writing the value would give the bytes that it was read from. */
  checkSpelling(value: unknown, start: number): void {
    const writer = borrowWriter();
    const output = new DirectOutput(writer, 0, this.ancestry);
    output.begin(this.codec, 0, this.littleEndian);
    this.codec.contract.write(output, value);
    const size = output.finish(0);
    let same = size === this.at - start;
    for (let index = 0; same && index < size; index++)
      same = writer.bytes[index] === this.buffer[start + index];
    giveBack(writer);
    if (!same) throw GIVE_UP;
  }

  keepOn(record: Values, key: string): void {
    this.codec.everKept = true;
    keep(record, key, this.toKeep?.data);
  }

  get position(): number {
    return this.at;
  }

  set position(position: number) {
    if (!Number.isInteger(position) || position < 0 || position > this.end) throw GIVE_UP;
    this.at = position;
  }

  shared<Shared>(key: unknown, make: () => Shared): Shared {
    return sharedIn(this.table, key, make);
  }

  keep(data: unknown): void {
    this.toKeep = { data };
  }

  byte(): number {
    if (this.at >= this.end) throw GIVE_UP;
    return this.buffer[this.at++];
  }

  bytes(count: number): Uint8Array {
    const { at } = this;
    if (!(count >= 0)) throw GIVE_UP;
    this.position = at + count;
    return (this.copy ? copyOf : viewOf)(this.buffer, at, this.at);
  }
}

export class DirectOutput extends Direct implements TypeOutput {
  private at = 0;
  private odd: unknown = undefined;

  constructor(
    private readonly writer: Writer,
    override readonly rootStart: number,
    override readonly ancestry: Ancestry,
  ) {
    super();
  }

  begin(codec: CustomCodec, at: number, little: boolean): void {
    this.codec = codec;
    this.at = at;
    this.littleEndian = little;
    this.odd = undefined;
  }

  recall(record: Values, key: string): void {
    this.odd = kept(record, key);
  }

  /** Gives the position after a value that started at `start`. */
  finish(start: number): number {
    this.checkSize(this.at - start);
    return this.at;
  }

  /** A type without `keeps` writes each value aside, and so sees other bytes than these. */
  private inPlace<Value>(value: Value): Value {
    return this.codec.contract.keeps ? value : this.needsStack();
  }

  get buffer(): Uint8Array {
    return this.inPlace(this.writer.bytes);
  }

  get position(): number {
    return this.inPlace(this.at);
  }

  override startOf(type: AnyClass): number | undefined {
    return this.inPlace(super.startOf(type));
  }

  shared<Shared>(key: unknown, make: () => Shared): Shared {
    this.writer.shared ??= [];
    return sharedIn(this.inPlace(this.writer.shared), key, make);
  }

  kept(): unknown {
    return this.odd;
  }

  byte(value: number): void {
    if (value !== (value & 0xff)) throw GIVE_UP;
    this.writer.grow(this.at + 1)[this.at++] = value;
  }

  bytes(value: BytesLike): void {
    const bytes = asBytes(value);
    if (!bytes) throw GIVE_UP;
    setBytes(this.writer.grow(this.at + bytes.length), this.at, bytes);
    this.at += bytes.length;
  }
}
