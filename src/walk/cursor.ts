import { describe, Fault, Signal } from '../errors/fault.js';
import type { Key, Path } from '../errors/path.js';
import { type Field, type Layout, noteNesting } from '../layout/layout.js';
import type { Link } from '../layout/link.js';
import { isLittle } from '../layout/resolve.js';
import type { Callback, FieldRef, Scope } from '../layout/scope.js';
import type { Values } from '../notes/notes.js';
import type { Draft } from './draft.js';
import type { Landmark } from './landmarks.js';
import { DEFAULT_LIMITS, type ResolvedLimits, Spent } from './limits.js';
import { linkedValue } from './links.js';
import { limitOf, Region } from './regions.js';
import { Frame, List, Slot } from './slots.js';
import type { Span } from './span.js';

/** Makes the ref that `scope.field` returns. Refs build on reading and writing, so `Struct` puts it here. */
export const scopeRefs: { make?: (span: Span, cursor: Cursor) => FieldRef } = {};

/** The pass that last called a user's function, for `scopeOf` to find the records that are not in their places yet. */
export const live: { cursor: Cursor | undefined } = { cursor: undefined };

/** Thrown when a function wants `scope.field` in a pass that keeps no spans. */
export const NEEDS_SPANS: Signal = new Signal('needs spans');

const NO_ITEMS: readonly unknown[] = Object.freeze([]);

function inUse(cursor: Cursor): Cursor {
  cursor.called = true;
  return cursor;
}

class CursorScope implements Scope {
  readonly #cursor: Cursor;

  constructor(cursor: Cursor) {
    this.#cursor = cursor;
  }

  get parent(): unknown {
    const cursor = inUse(this.#cursor);
    return cursor.fromOutside(cursor.frame.parent?.record);
  }

  get ancestors(): unknown[] {
    const records: unknown[] = [];
    for (let frame = inUse(this.#cursor).frame.parent; frame; frame = frame.parent)
      records.push(frame.record);
    return records;
  }

  get root(): unknown {
    const cursor = inUse(this.#cursor);
    let { frame } = cursor;
    while (frame.parent) frame = frame.parent;
    if (frame === cursor.frame) cursor.fromOutside(undefined);
    return frame.record;
  }

  get index(): number {
    const cursor = inUse(this.#cursor);
    return (cursor.fromOutside(cursor.list)?.key as number | undefined) ?? -1;
  }

  get items(): readonly unknown[] {
    const cursor = inUse(this.#cursor);
    return cursor.fromOutside(cursor.list)?.soFar() ?? NO_ITEMS;
  }

  get offset(): number {
    return Math.floor(inUse(this.#cursor).offset);
  }

  get remaining(): number {
    return inUse(this.#cursor).askRemaining();
  }

  get region(): Scope['region'] {
    const cursor = inUse(this.#cursor);
    const [start, offset] = [Math.floor(cursor.limit.start), cursor.offset];
    // A stream may not know the end yet, so that is asked for only where it is used.
    return {
      start,
      get end() {
        return Math.floor(offset + cursor.askRemaining());
      },
    };
  }

  get args(): unknown {
    const cursor = inUse(this.#cursor);
    return cursor.fromOutside(cursor.frame.args);
  }

  get context(): unknown {
    const cursor = inUse(this.#cursor);
    return cursor.fromOutside(cursor.context);
  }

  field(path?: Path): FieldRef {
    return inUse(this.#cursor).recordRef().field(path);
  }
}

/** A place in a tree of records. Alone it serves for building; `Reader` and `Writer` add the bytes. */
export class Cursor {
  /** The position in `bytes`, in steps of 1/8. */
  pos = 0;
  /** The absolute offset of position 0. */
  origin = 0;
  slot: Slot = new Slot(undefined, undefined, 0);
  /** Paths start below this slot. */
  top: Slot = this.slot;
  /** The record in progress. No codec runs before there is one. */
  frame = undefined as unknown as Frame;
  list: List | undefined = undefined;
  /** Offsets cannot count from this frame or any around it: they lie outside the bytes at hand. */
  outsideFrame: Frame | undefined = undefined;
  /** The innermost region. */
  region: Region = new Region(undefined, 0);
  /** The outermost region of the bytes at hand. */
  space: Region | undefined = undefined;
  /** Whether the byte order is little-endian, or the record whose function knows. */
  order: boolean | Frame = false;
  /** The bit order of the field in progress, if it has one of its own. */
  ownLsb: boolean | undefined = undefined;
  /** The span of the value in progress, while spans are kept. */
  span: Span | undefined = undefined;
  context: unknown = undefined;
  /** The parameters of the next record. */
  args: unknown = undefined;
  landmarks: Map<Values, Landmark[]> | undefined = undefined;
  /** What custom types share during this pass. */
  shared: unknown[] | undefined = undefined;
  draft: Draft | undefined = undefined;
  limits: ResolvedLimits = DEFAULT_LIMITS;
  spent: Spent | undefined = undefined;
  /** Whether the values that are made count towards `limits.items`. */
  counts = false;
  /** Whether a user's function has run, and so may have seen a derived value. */
  called = false;
  /** Whether a function asked for surroundings that this record does not have (yet). */
  missedOutside = false;
  /** The fields for which one did. */
  missedIn: Set<Field | undefined> | undefined = undefined;
  private cachedScope: Scope | undefined = undefined;

  get offset(): number {
    return this.origin + this.pos;
  }

  get scope(): Scope {
    this.called = true;
    return this.lazyScope;
  }

  /** The scope, which sets `called` only if the function uses it. */
  get lazyScope(): Scope {
    if (live.cursor !== this) live.cursor = this;
    this.cachedScope ??= new CursorScope(this);
    return this.cachedScope;
  }

  get little(): boolean {
    return typeof this.order === 'boolean' ? this.order : (this.order.little ?? this.askOrder(this.order));
  }

  get lsb(): boolean {
    return this.ownLsb ?? this.frame.layout.lsb;
  }

  /** The object that this pass has for a key. */
  share<Shared>(key: unknown, make: () => Shared): Shared {
    // Keys and their objects in turn: a pass has so few that a `Map` would cost more.
    const table = this.shared;
    for (let index = 0; table !== undefined && index < table.length; index += 2)
      if (table[index] === key) return table[index + 1] as Shared;
    const made = make();
    if (this.shared) this.shared.push(key, made);
    else this.shared = [key, made];
    return made;
  }

  remaining(): number {
    return 0;
  }

  /** As `remaining`, for a user's function. */
  askRemaining(): number {
    return this.remaining();
  }

  setRegion(region: Region): void {
    this.region = region;
  }

  /** The region of the nearest limit, or else the outermost one. */
  get limit(): Region {
    return limitOf(this.region);
  }

  /** The value that a link names. */
  linked(link: Link): unknown {
    return linkedValue(this, link);
  }

  spend(items: number, bytes: number, source: string): void {
    this.spent ??= new Spent();
    this.spent.expand(this.draft?.limits ?? this.limits, items, bytes, source);
  }

  weigh(weight: number): void {
    if (!this.counts) return;
    this.spent ??= new Spent();
    this.spent.weigh(this.draft?.limits ?? this.limits, weight);
  }

  /** Runs a step that makes as much as the data says. */
  counting<Result>(step: () => Result): Result {
    const { counts } = this;
    this.counts = true;
    try {
      return step();
    } finally {
      this.counts = counts;
    }
  }

  /** Runs a step whose functions have to see the cursor at another position. */
  seenAt<Result>(pos: number, step: () => Result): Result {
    const resume = this.pos;
    this.pos = pos;
    try {
      return step();
    } finally {
      this.pos = resume;
    }
  }

  call(callback: Callback): unknown {
    return callback(this.frame.record, this.scope);
  }

  /** Runs a step that may lack what it needs at this point; writing will run it again and report. */
  attempt<Result>(step: () => Result): Result | undefined {
    try {
      return step();
    } catch {
      return undefined;
    }
  }

  fromOutside<Value>(value: Value): Value {
    if (value !== undefined) return value;
    this.missedOutside = true;
    this.missedIn ??= new Set();
    this.missedIn.add(this.frame?.field);
    return value;
  }

  /** Changes a record's field. Passes override this to remember what was there. */
  store(record: Values, name: Key, value: unknown): void {
    record[name] = value;
  }

  enter(layout: Layout, record: Values): Frame {
    const frame = new Frame(this.slot, this.offset, layout, record, this.frame, this.order);
    frame.args = this.args;
    this.slot.inner = frame;
    this.occupy(frame);
    return frame;
  }

  /** Makes a frame the current one: a new one, a resumed one, or one whose layout has changed. */
  occupy(frame: Frame): void {
    const { order, bitfieldSize } = frame.layout;
    if (frame.parent) noteNesting(frame.layout, frame.inherited !== false);
    this.slot = frame;
    this.frame = frame;
    this.order = order === undefined ? frame.inherited : typeof order === 'boolean' ? order : frame;
    if (!Number.isInteger(this.pos) && bitfieldSize === undefined && frame.index === 0)
      this.checkBitOrder(frame);
    frame.span = this.span;
    this.span?.hold(frame.record, frame.layout);
  }

  leave(frame: Frame): void {
    this.slot = frame.outer as Slot;
    this.frame = frame.parent as Frame;
    this.order = frame.inherited;
    if (frame.parent === undefined) live.cursor = undefined;
    if (!Number.isInteger(this.pos)) this.checkBitOrder(frame);
  }

  /** Turns to a field of the current record. */
  point(field: Field | undefined): void {
    this.frame.field = field;
    this.frame.point(field?.name, this.offset);
  }

  openList(owner: unknown, items: ArrayLike<unknown>): List {
    const list = new List(this.slot, owner, this.offset, items, this.list);
    this.slot.inner = list;
    this.slot = list;
    this.list = list;
    return list;
  }

  closeList(list: List): void {
    this.slot = list.outer as Slot;
    this.list = list.around;
  }

  /** Says that the value in progress starts here rather than where its turn came. */
  startValue(): void {
    this.slot.from = this.offset;
    if (this.span) this.span.start = this.offset;
    if (this.slot === this.frame && this.frame.landmark) this.frame.landmark.start = this.offset;
  }

  /** Runs a step on something that stands in for the value, and so has no spans or partial result. */
  hidden<Result>(step: () => Result): Result {
    const { span, slot } = this;
    const { opaque } = slot;
    this.span = undefined;
    slot.opaque = true;
    const result = step();
    slot.opaque = opaque;
    this.span = span;
    return result;
  }

  /** The way to the value in progress. */
  keys(): Key[] {
    let keys: Key[] = [];
    for (let slot = this.slot; slot !== this.top; slot = slot.outer as Slot) {
      if (slot.opaque) keys = [];
      if (slot.key !== undefined) keys.push(slot.key);
    }
    return keys.reverse();
  }

  /** Where the record in progress keeps odd bytes for the value in progress. */
  keptKey(id: number | string): string {
    let key = `#${id}`;
    for (let slot = this.slot; ; slot = slot.outer as Slot) {
      key = `[${slot.key}]${key}`;
      if (slot === this.frame) return key;
    }
  }

  recordRef(): FieldRef {
    const { span } = this.frame;
    if (span && scopeRefs.make) return scopeRefs.make(span, this);
    if (this.hasSpans())
      throw new Fault(
        'check',
        'scope.field works while reading and writing, but not for a default or in a record inside a map',
      );
    throw NEEDS_SPANS;
  }

  protected hasSpans(): boolean {
    return true;
  }

  /** Refuses a byte field off a byte boundary, where the declaration alone could not tell. */
  protected checkPacked(what: string): void {
    if (this.frame.packed) return;
    const fix = 'give it align: 1, or use @layout({ packed: true })';
    throw new Fault('range', `${what} would start ${(this.pos % 1) * 8} bits into a byte; ${fix}`);
  }

  private checkBitOrder({ layout, parent }: Frame): void {
    if (!parent || parent.layout.lsb === layout.lsb) return;
    throw new Fault(
      'range',
      `${layout.name} and ${parent.layout.name} differ in bitOrder, so they cannot share a byte`,
    );
  }

  private askOrder(owner: Frame): boolean {
    const { frame } = this;
    this.frame = owner;
    let endian: unknown;
    try {
      endian = (owner.layout.order as Callback)(owner.record, this.scope);
    } finally {
      this.frame = frame;
    }
    owner.little = isLittle(endian);
    if (owner.little !== undefined) return owner.little;
    throw new Fault(
      'check',
      `the endian function of ${owner.layout.name} gave ${describe(endian)}, not 'big' or 'little'`,
    );
  }
}
