// The compile-time side of values: what `create` and options take in place of a property's own type.
import type { BytesLike } from '../io/bytes.js';
import type { Pin } from '../notes/pin.js';

declare const names: unique symbol;

/** Carries an enum's names on a number type. Nothing of it exists at run time. */
export interface Named<Name> {
  readonly [names]?: Name;
}

declare const other: unique symbol;

/** Carries the other inputs of a property's type. Nothing of it exists at run time. */
export interface Besides<Other> {
  readonly [other]?: Other;
}

/**
 * The type of a property for which `create` also takes other input, which the field's `normalize` converts.
 * @example \@rest({ normalize: textAsBytes }) body!: Accepts<Uint8Array, string>;
 */
export type Accepts<Value, Other> = Value & Besides<Other>;

/** Tells a record from other objects without comparing it to the whole of `Struct`, which would be circular. */
export interface AnyRecord {
  toBytes: unknown;
  byteLength: unknown;
}

/** The names of a record's data properties. */
export type DataKeys<Instance> = keyof {
  [Key in keyof Instance as Key extends string
    ? Instance[Key] extends (...args: never[]) => unknown
      ? never
      : Key
    : never]: unknown;
} &
  keyof Instance;

/** The primitive type behind a literal or an enum. */
export type Bare<Value> = Value extends number
  ? number
  : Value extends bigint
    ? bigint
    : Value extends string
      ? string
      : Value extends boolean
        ? boolean
        : Value;

/** A TypeScript enum is the one kind of number type that takes `number` without being it. */
type EnumNames<Value> =
  Value extends Named<infer Name extends string>
    ? string extends Name
      ? never
      : Name
    : Value extends number
      ? `${number}` extends `${Value}`
        ? never
        : number extends Value
          ? typeof other extends keyof Value
            ? never
            : string
          : never
      : never;

type OtherInput<Value> =
  Value extends Besides<infer Other> ? (typeof other extends keyof Value ? Other : never) : never;

/** `Init` of a class without fields, such as `Struct` itself, would take any primitive. */
type NestedInit<Value> = [DataKeys<Value>] extends [never] ? Record<string, unknown> : Init<Value>;

/** What `create` takes for a property of this type. */
export type Input<Value> = UsualInput<Value> | OtherInput<Value>;

type UsualInput<Value> = Value extends boolean
  ? Value | 0 | 1
  : Value extends number | bigint
    ? Value | EnumNames<Value>
    : Value extends Uint8Array
      ? BytesLike | readonly number[]
      : Value extends AnyRecord
        ? Value | NestedInit<Value> | (Value extends { toNumber(): number } ? number | bigint : never)
        : Value extends readonly (infer Item)[]
          ? number extends Value['length']
            ? readonly Input<Item>[] | (Item extends number ? ArrayLike<number> & ArrayBufferView : never)
            : Readonly<Value>
          : Value extends ArrayBufferView & ArrayLike<infer Item>
            ? Value | readonly Item[]
            : Value;

/** What `create`, `assign` and `encode` take for a class: any of its fields. */
export type Init<Instance> = {
  [Key in DataKeys<Instance>]?:
    | Input<Instance[Key]>
    | Pin<Input<Instance[Key]> | Bare<Instance[Key]>>
    | undefined;
};
