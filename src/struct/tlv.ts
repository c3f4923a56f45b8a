import { checkOptionNames, describe, Mistake } from '../errors/fault.js';
import { quote } from '../io/printable.js';
import { from } from '../layout/link.js';
import { within } from '../layout/members.js';
import type { Endian } from '../layout/scope.js';
import { bytes } from '../types/bytes.js';
import { type Cases, choice } from '../types/choice.js';
import { decoratorFor, definitionOf } from '../types/field-type.js';
import { u8 } from '../types/integers.js';
import { struct } from '../types/limited.js';
import type { Enum, EnumTable, Typed, TypeLike, ValueOf } from '../types/options.js';
import { type DefinedClass, defineClass } from './define.js';
import { Struct } from './struct.js';

type Part = 'type' | 'length' | 'value';

/** The options of `tlv`. */
export interface TlvOptions {
  /** The class's name. Default `'Tlv'`. */
  name?: string;
  /** Default `u8()`. */
  type?: Typed;
  /** Default `u8()`. */
  length?: Typed<number | bigint>;
  /** A type, or a table of types by type number in which others stay bytes. It needs no extent. Default bytes. */
  value?: TypeLike | Cases;
  /** Names for the type numbers. */
  enum?: EnumTable;
  /** Default `'TLV'`. */
  order?: 'TLV' | 'LTV' | 'LVT';
  /** The parts that the length counts. Default `'V'`. */
  lengthCovers?: 'V' | 'TV' | 'VT' | 'LV' | 'TLV' | 'LTV' | 'LVT';
  /** Second names for the parts: `{ code: 'type' }`. */
  aliases?: Readonly<Record<string, Part>>;
  endian?: Endian;
}

type Or<Options, Key extends string, Fallback> =
  Options extends Record<Key, infer Given> ? ValueOf<Given> : Fallback;

interface TlvParts<Options> {
  type: Options extends { enum: infer Table }
    ? Enum<Table, Or<Options, 'type', number>>
    : Or<Options, 'type', number>;
  length: Or<Options, 'length', number>;
  value: Options extends { value: infer Given }
    ? Given extends TypeLike
      ? ValueOf<Given>
      : ValueOf<Given[keyof Given]> | Uint8Array
    : Uint8Array;
}

type TlvShape<Options> = { [Name in Part]: Typed<TlvParts<Options>[Name], never> } & (Options extends {
  aliases: infer Aliases;
}
  ? { [Alias in keyof Aliases]: Typed<TlvParts<Options>[Aliases[Alias] & Part], never> }
  : unknown);

/** What `tlv` gives. */
export type TlvClass<Options> = DefinedClass<typeof Struct, TlvShape<Options>> & {
  /** A new class with some options changed. */
  derive<const Changes extends TlvOptions>(
    changes: Changes,
  ): TlvClass<Omit<Options, keyof Changes> & Changes>;
};

const OPTIONS = ['name', 'type', 'length', 'value', 'enum', 'order', 'lengthCovers', 'aliases', 'endian'];
const PARTS: Record<string, Part> = { T: 'type', L: 'length', V: 'value' };

function defineTlv(name: string, options: TlvOptions): unknown {
  checkOptionNames(options, OPTIONS, 'tlv');
  const {
    type = u8(),
    length = u8(),
    value = bytes(),
    order = 'TLV',
    lengthCovers = 'V',
    aliases = {},
    endian,
  } = options;
  const isTable = typeof value === 'object';
  if (!/^(TLV|LTV|LVT)$/.test(order) || (isTable && order === 'LVT')) {
    throw new Mistake(
      `order must be 'TLV', 'LTV' or (without a table of values) 'LVT', not ${describe(order)}`,
    );
  }
  if (
    !/^[TLV]+$/.test(lengthCovers) ||
    !lengthCovers.includes('V') ||
    new Set(lengthCovers).size < lengthCovers.length
  ) {
    throw new Mistake(`lengthCovers must be 'V', 'TV', 'LV' or 'TLV', not ${describe(lengthCovers)}`);
  }
  for (const [alias, part] of Object.entries(aliases)) {
    if (!Object.values(PARTS).includes(part))
      throw new Mistake(`the alias ${quote(alias)} must be for 'type', 'length' or 'value'`);
  }

  const sizes = [type, length].map((part, index) =>
    lengthCovers.includes('TL'[index]) ? definitionOf(part).codec().measure().fixed : 0,
  );
  const wholeRecord = sizes.includes(undefined);
  if (wholeRecord && (lengthCovers.length < 3 || order === 'LVT')) {
    throw new Mistake(
      "a part of variable size can be counted only with lengthCovers: 'TLV' and the value last",
    );
  }
  const extent = wholeRecord
    ? { toEnd: true }
    : { length: from('length', { add: 0 - Number(sizes[0]) - Number(sizes[1]) }) };
  const types = {
    type,
    length,
    value: isTable
      ? choice('type', value as Cases, { default: bytes(), ...extent })
      : struct(value as TypeLike, extent),
  };

  const shape = [...order].map((letter) => {
    const part = PARTS[letter];
    const alias = Object.keys(aliases).filter((key) => aliases[key] === part);
    const extra = {
      ...(alias.length > 0 && { alias }),
      ...(part === 'type' && options.enum && { enum: options.enum }),
    };
    return [part, decoratorFor(definitionOf(types[part]).with(extra))];
  });
  return defineClass(Struct, name, Object.fromEntries(shape), {
    endian,
    size: wholeRecord ? 'length' : undefined,
  });
}

/**
 * A type-length-value class, with the fields `type`, `length` and `value`.
 * @example const Option = tlv({ type: u8(), length: u8(), value: { 1: ipv4Address(), 12: string() } });
 */
export function tlv<const Options extends TlvOptions = Record<never, never>>(
  options?: Options & TlvOptions & NoInfer<Record<Exclude<keyof Options, keyof TlvOptions>, never>>,
): TlvClass<Options> {
  const name = options?.name ?? 'Tlv';
  const type = within(name, () => defineTlv(name, options ?? {}));
  const derive = (changes: TlvOptions): unknown => tlv({ ...options, ...changes });
  return Object.defineProperty(type, 'derive', { value: derive }) as TlvClass<Options>;
}
