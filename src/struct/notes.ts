// What the library remembers about a record, where no list of keys, spread or comparison shows it.
import type { Checkpoint } from '../walk/context.js';

/** A record, as the engines see it. */
export type Values = Record<string, unknown>;

/** Where a record lies: in another, or for a root at this offset of its input. */
export type Home = Values | number;

export interface Notes {
  /** The byte order that the caller gave a root record. */
  little?: boolean;
  /** The context that the caller gave a root record, and its earlier state if reading or building changed it. */
  context?: unknown;
  contextStart?: Checkpoint;
  /** The defaults of a record made by `new`, whose field initialisers may have wiped them. */
  blank?: Values;
  pins?: Set<string>;
  /** Whether its checksums were read with `verify: false`, and so may have been wrong from the start. */
  unverified?: boolean;
  /** What the values alone would lose: padding, overlong forms, unread bytes. */
  kept?: Map<string, unknown>;
}

/** Returning an object from a base constructor makes a subclass put its private fields on that object. */
class Passthrough {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this is the class's whole purpose
    return target;
  }
}

/**
 * The key of a record's notes. A private field would not reach through a proxy, as UI stores make them.
 * Its value is a function, since such stores wrap every object that they hand out.
 */
export const NOTES: unique symbol = Symbol('wirestruct.notes');

type Noted = { [NOTES]?: (owner?: object) => Notes | undefined };

/** For records that take no more properties. */
let sealed: WeakMap<object, Notes> | undefined;

export function notesOf(record: object): Notes | undefined {
  return sealed?.get(record) ?? (record as Noted)[NOTES]?.();
}

export function copyNotes(notes: Notes | undefined): Notes {
  return { ...notes, pins: notes?.pins && new Set(notes.pins), kept: notes?.kept && new Map(notes.kept) };
}

export function setNotes(record: object, notes: Notes): Notes {
  const value = (owner = record): Notes | undefined => (owner === record ? notes : undefined);
  if (!Reflect.defineProperty(record, NOTES, { value, writable: true, configurable: true })) {
    sealed ??= new WeakMap();
    sealed.set(record, notes);
    Stamp.link(record, homeOf(record));
  }
  return notes;
}

/** The notes for changing. Those that came with a copy of another record's properties are not shared. */
export function ownNotes(record: object): Notes {
  return (
    sealed?.get(record) ?? (record as Noted)[NOTES]?.(record) ?? setNotes(record, copyNotes(notesOf(record)))
  );
}

class Stamp extends Passthrough {
  /** Overrules the one that the record was born with. */
  #home: Home | undefined;

  static isOn(record: object): boolean {
    return #home in record;
  }

  static home(record: object): Home | undefined {
    return #home in record ? record.#home : undefined;
  }

  static link(record: object, home: Home): void {
    (#home in record ? record : new Stamp(record)).#home = home;
  }
}

export const setParent: (record: object, home: Home) => void = Stamp.link;
/** Whether a record has been given a home, or notes that are no property, since it was made. */
export const isStamped: (record: object) => boolean = Stamp.isOn;

/** By prototype: how to find the home of a record that another engine made and linked in its own way. */
export const birthLinks: WeakMap<object, (record: object) => Home | undefined> = new WeakMap();

export function homeOf(record: object): Home {
  return Stamp.home(record) ?? birthLinks.get(Object.getPrototypeOf(record))?.(record) ?? 0;
}

/** The record that this one was last seen in. It may have been taken out since. */
export function parentOf(record: object): Values | undefined {
  const home = homeOf(record);
  return typeof home === 'number' ? undefined : home;
}

export function markUnverified(record: object): void {
  ownNotes(record).unverified = true;
}

export function isPinned(record: object, name: string): boolean {
  return notesOf(record)?.pins?.has(name) ?? false;
}

export function setPinned(record: object, name: string, pinned: boolean): void {
  if (!pinned) {
    if (isPinned(record, name)) ownNotes(record).pins?.delete(name);
    return;
  }
  const notes = ownNotes(record);
  notes.pins ??= new Set();
  notes.pins.add(name);
}

export function keep(record: object, key: string, data: unknown): void {
  const notes = ownNotes(record);
  notes.kept ??= new Map();
  notes.kept.set(key, data);
}

export function kept<Data>(record: object, key: string): Data | undefined {
  return notesOf(record)?.kept?.get(key) as Data | undefined;
}

/** A field's value, or its default where `new` left it unset. */
export function fieldValue(record: Values, name: string): unknown {
  const value = record[name];
  return value === undefined ? notesOf(record)?.blank?.[name] : value;
}
