// What the library remembers about a record lives in private fields, which no reflection can see.

/** A record, as the engines see it. */
export type Values = Record<string, unknown>;

export interface Notes {
  /** The offset in the input at which a root record was read. */
  origin?: number;
  /** The byte order that the caller gave a root record. */
  little?: boolean;
  /** The caller's context, as it was before a root record was read or built. */
  context?: unknown;
  /** The defaults of a record made by `new`, whose field initialisers may have wiped them. */
  blank?: Values;
  pins?: Set<string>;
  /** What the values alone would lose: padding, overlong forms, unread bytes. */
  kept?: Map<string, unknown>;
}

/** Returning an object from a base constructor makes a subclass put its private fields on that object. */
export class Passthrough {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this is the class's whole purpose
    return target;
  }
}

class Stamp extends Passthrough {
  /** `null` says that the record was detached, whatever it was born with. */
  #parent: Values | null | undefined;
  #notes: Notes | undefined;

  static #on(record: object): Stamp {
    return #notes in record ? record : new Stamp(record);
  }

  static notes(record: object): Notes | undefined {
    return #notes in record ? record.#notes : undefined;
  }

  static ownNotes(record: object): Notes {
    const stamp = Stamp.#on(record);
    stamp.#notes ??= {};
    return stamp.#notes;
  }

  static parent(record: object): Values | null | undefined {
    return #parent in record ? record.#parent : undefined;
  }

  static link(record: object, parent: Values | null): void {
    Stamp.#on(record).#parent = parent;
  }
}

export const notesOf: (record: object) => Notes | undefined = Stamp.notes;
export const ownNotes: (record: object) => Notes = Stamp.ownNotes;
export const setParent: (record: object, parent: Values | null) => void = Stamp.link;

/** By prototype: how to find the parent of a record that another engine made and linked in its own way. */
export const birthLinks: WeakMap<object, (record: object) => Values | undefined> = new WeakMap();

/** The record that this one was last seen in. It may have been taken out since. */
export function parentOf(record: object): Values | undefined {
  const parent = Stamp.parent(record);
  if (parent !== undefined) return parent ?? undefined;
  return birthLinks.get(Object.getPrototypeOf(record))?.(record);
}

export function isPinned(record: object, name: string): boolean {
  return notesOf(record)?.pins?.has(name) ?? false;
}

export function setPinned(record: object, name: string, pinned: boolean): void {
  if (!pinned) {
    notesOf(record)?.pins?.delete(name);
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
