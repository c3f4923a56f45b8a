// The compile-time side of values: what `create` and options take in place of a property's own type.
import type { BytesLike } from '../io/bytes.js';
import type { Pin } from '../struct/pin.js';

declare const names: unique symbol;

/** Carries an enum's names on a number type. Nothing of it exists at run time. */
export interface Named<Name> {
  readonly [names]?: Name;
}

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
          ? string
          : never
      : never;

/** What `create` takes for a property of this type. */
export type Input<Value> = Value extends boolean
  ? Value | 0 | 1
  : Value extends number | bigint
    ? Value | EnumNames<Value>
    : Value extends Uint8Array
      ? BytesLike | readonly number[]
      : Value extends AnyRecord
        ? Value | Init<Value> | (Value extends { toNumber(): number } ? number | bigint : never)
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
