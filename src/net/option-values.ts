// The values of options and DNS records: typed where the type number is known, and bytes otherwise.
import {
  type Accepts,
  array,
  bytes,
  choice,
  type FieldType,
  from,
  Struct,
  type StructClass,
  struct,
  type TypeLike,
} from '../index.js';
import { isBytesLike, sameBytes, textAsBytes, viewOf } from './packet/layer.js';

/** How to read the values of one type number. */
export interface ValueFormat {
  readonly type: TypeLike;
  /** A value of another size stays as bytes, so that one odd option does not spoil its header. */
  fits(size: number): boolean;
  readonly isList?: boolean;
  /** What `create` gives the type for a value's bytes, if not what reading them would. */
  fromBytes?(bytes: Uint8Array): unknown;
}

export const one = (type: TypeLike, size: number): ValueFormat => ({ type, fits: (given) => given === size });

export const anySize = (type: TypeLike): ValueFormat => ({ type, fits: () => true });

export const list = (item: TypeLike, itemSize = 1): ValueFormat => ({
  type: array(item),
  fits: (size) => size % itemSize === 0,
  isList: true,
});

/** No format has this number. */
export const AS_BYTES = -1;

const isByte = (item: unknown): boolean => typeof item === 'number' && item === (item & 0xff);

export class ValueFormats {
  /** For a `choice` on `caseOf`. */
  readonly cases: Record<number, TypeLike>;
  private readonly formats: Map<number, ValueFormat>;
  /** The same for the numbers of one byte, which are found faster so. */
  private readonly small: (ValueFormat | undefined)[];
  private readonly holders = new Map<number, ReturnType<typeof holderOf>>();

  constructor(formats: Record<number, ValueFormat>) {
    this.formats = new Map(Object.entries(formats).map(([type, format]) => [Number(type), format]));
    this.small = Array.from({ length: 256 }, (_, type) => formats[type]);
    this.cases = Object.fromEntries(Object.entries(formats).map(([number, { type }]) => [number, type]));
  }

  /** While reading there is no value yet, and the size decides; in JSON, bytes are hex. */
  caseOf(type: number, size: number, value: unknown): number {
    if (value instanceof Uint8Array) return AS_BYTES;
    if (value !== undefined && (typeof value !== 'string' || value.length !== size * 2)) return type;
    const format = type === (type & 0xff) ? this.small[type] : this.formats.get(type);
    return format?.fits(size) ? type : AS_BYTES;
  }

  /** Gives bytes the form that reading would give them, and a lone item its list. */
  normalize(type: number, input: unknown): unknown {
    const format = this.formats.get(type);
    if (!format) return textAsBytes(input);
    if (ArrayBuffer.isView(input)) return this.decode(type, format, viewOf(input));
    if (format.isList) return Array.isArray(input) ? input : [input];
    return Array.isArray(input) && input.every(isByte)
      ? this.decode(type, format, Uint8Array.from(input))
      : input;
  }

  private holderFor(type: number, format: ValueFormat): ReturnType<typeof holderOf> {
    const holder = this.holders.get(type) ?? holderOf(format.type);
    this.holders.set(type, holder);
    return holder;
  }

  /** The bytes of a value; `undefined` for a type number without a format. */
  encode(type: number, value: unknown): Uint8Array | undefined {
    const format = this.formats.get(type);
    return format && this.holderFor(type, format).encode({ value });
  }

  private decode(type: number, format: ValueFormat, given: Uint8Array): unknown {
    if (!format.fits(given.length)) return given;
    if (format.fromBytes) return format.fromBytes(given);
    const holder = this.holderFor(type, format);
    const read = holder.safeParse(given);
    return read.ok && sameBytes(holder.encode({ value: read.value.value }), given) ? read.value.value : given;
  }
}

const holderOf = (type: TypeLike) => Struct.define('Value', { value: struct(type, { toEnd: true }) });

interface Option {
  readonly type: number;
  readonly length?: number;
  readonly value?: unknown;
}

/** The `value` of an option with a `type` and a `length`, which counts `overhead` bytes more than the value. */
export function optionValue<Value>(
  table: Record<number, ValueFormat>,
  { overhead = 0, when }: { overhead?: number; when?: (option: Option) => boolean } = {},
): FieldType<Value, never> {
  const formats = new ValueFormats(table);
  const select = ({ type, length = 0, value }: Option): number =>
    formats.caseOf(type, length - overhead, value);
  return choice(select, formats.cases, {
    default: bytes(),
    length: from('length', { add: 0 - overhead }),
    normalize(input: unknown, option: Option) {
      const value = formats.normalize(option.type, input);
      // While building, the record holds what was given, which would select bytes for a list of numbers.
      if (table[option.type]?.fromBytes && Array.isArray(value) && option.value === input)
        Object.assign(option, { value });
      return value;
    },
    when,
  }) as unknown as FieldType<Value, never>;
}

/** A header's options, for which `create` also takes their bytes. */
export type OptionList<Item> = Accepts<Item[], Uint8Array>;

/** Turns the bytes of some options into the options. */
export const asOptions = (type: StructClass, input: unknown): unknown =>
  isBytesLike(input) ? type.parseAll(input, { exact: true }).records : input;
