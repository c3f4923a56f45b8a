// What the library remembers about a record, where no list of keys, spread or comparison shows it.

/** A record, as the engines see it. */
export type Values = Record<string, unknown>;

export interface Notes {
  /** The byte order that the caller gave a root record. */
  little?: boolean;
  /** The parameters that the caller gave a root record. */
  args?: unknown;
  /** The context that the caller gave a root record, and its earlier state if reading or building changed it. */
  context?: unknown;
  contextStart?: { rewind(): () => void };
  /** The defaults of a record made by `new`, whose field initialisers may have wiped them. */
  blank?: Values;
  /** For a union: the bytes that its members last agreed on and, if a write made those, from which and in what order. */
  union?: {
    readonly bytes: Uint8Array;
    readonly sources?: readonly string[];
    readonly little?: boolean | undefined;
  };
  /** Who pinned each field: the user, or reading, for a value that writing could not derive. */
  pins?: Map<string, 'user' | 'reading'>;
  /** Whether its checksums were read with `verify: false`, and so may have been wrong from the start. */
  unverified?: boolean;
  /** What the values alone would lose: padding, overlong forms, unread bytes. */
  kept?: Map<string, unknown>;
}

/**
 * The key of a record's notes. A private field would not reach through a proxy, as UI stores make them.
 * Its value is a function, since such stores wrap every object that they hand out.
 */
export const NOTES: unique symbol = Symbol('wirestruct.notes');

type Noted = { [NOTES]?: (owner?: object) => Notes | undefined };

/** For records that take no more properties. */
export const sealed: { notes?: WeakMap<object, Notes> } = { notes: undefined };

export function notesOf(record: object): Notes | undefined {
  return sealed.notes?.get(record) ?? (record as Noted)[NOTES]?.();
}

export function copyNotes(notes: Notes | undefined): Notes {
  return { ...notes, pins: notes?.pins && new Map(notes.pins), kept: notes?.kept && new Map(notes.kept) };
}

export function setNotes(record: object, notes: Notes): Notes {
  const value = (owner = record): Notes | undefined => (owner === record ? notes : undefined);
  if (!Reflect.defineProperty(record, NOTES, { value, writable: true, configurable: true })) {
    sealed.notes ??= new WeakMap();
    sealed.notes.set(record, notes);
  }
  return notes;
}

/** The notes for changing. Those that came with a copy of another record's properties are not shared. */
export function ownNotes(record: object): Notes {
  return (
    sealed.notes?.get(record) ??
    (record as Noted)[NOTES]?.(record) ??
    setNotes(record, copyNotes(notesOf(record)))
  );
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
  notes.pins ??= new Map();
  notes.pins.set(name, 'user');
}

export function pinAsRead(record: object, name: string): void {
  const notes = ownNotes(record);
  notes.pins ??= new Map();
  notes.pins.set(name, 'reading');
}

export function pinnerOf(record: object, name: string): 'user' | 'reading' | undefined {
  return notesOf(record)?.pins?.get(name);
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
