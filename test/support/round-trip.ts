import { expect } from 'vitest';
import {
  DefinitionError,
  fromHex,
  type Init,
  ParseError,
  type ParseOptions,
  Struct,
  type TypeLike,
  toHex,
  type ValueOf,
  WriteError,
} from 'wirestruct';
import { onThisEngine } from './engine.js';

export type RecordClass<Instance extends Struct = Struct> = (new () => Instance) &
  Omit<typeof Struct, 'prototype' | 'shape'>;

/** Hex without the spaces that make a test's bytes readable. */
export const packed = (hex: string) => toHex(fromHex(hex));

/** A class with one field, `value`. */
export const holding = <Type extends TypeLike>(type: Type, layout?: object) =>
  Struct.define('One', { value: type } as never, layout) as unknown as RecordClass<
    Struct & { value: ValueOf<Type> }
  >;

interface TripOptions extends ParseOptions {
  /** For what the compiled path leaves to the walker by design, such as pointers and `scope.field`. */
  anyEngine?: boolean;
}

/**
 * Checks that the bytes read as these values, that the values are written as these bytes, and that the
 * record survives a copy and JSON. Derived fields may be left out of the values.
 */
export function roundTrip<Instance extends Struct>(
  type: RecordClass<Instance>,
  hex: string,
  values: NoInfer<Init<Instance>>,
  { anyEngine, ...options }: TripOptions = {},
): Instance {
  const run = <Result>(step: () => Result) => (anyEngine ? step() : onThisEngine(step));
  const bytes = packed(hex);
  const parsed = run(() => type.parse(fromHex(hex), { exact: true, ...options }));
  expect(parsed).toMatchObject(values);
  expect(run(() => parsed.toHex())).toBe(bytes);
  expect(run(() => parsed.toHex({ recompute: false }))).toBe(bytes);

  const { endian, context } = options;
  const created = type.create(values, { endian, context });
  expect(created).toStrictEqual(parsed);
  expect(run(() => created.toHex())).toBe(bytes);
  expect(toHex(type.encode(values, { endian, context }))).toBe(bytes);
  expect(created.byteLength()).toBe(bytes.length / 2);
  expect(parsed.clone().toHex()).toBe(bytes);
  expect(type.fromJSON(JSON.stringify(parsed), { endian, context }).toHex()).toBe(bytes);
  return parsed;
}

/** `roundTrip` for one field type. */
export function valueTrip<Type extends TypeLike>(type: Type, hex: string, value: unknown): void {
  roundTrip(holding(type), hex, { value } as never);
}

/** Parses bytes that writing would not make by itself, and checks that none of them is lost. */
export function writesBack<Instance extends Struct>(type: RecordClass<Instance>, hex: string): Instance {
  const record = type.parse(fromHex(hex));
  expect(record.toHex({ recompute: false })).toBe(packed(hex));
  expect(record.clone().toHex({ recompute: false })).toBe(packed(hex));
  return record;
}

function thrownBy<Failure>(kind: abstract new (...args: never[]) => Failure, step: () => unknown): Failure {
  try {
    step();
  } catch (error) {
    if (error instanceof kind) return error;
    throw error;
  }
  return expect.fail(`expected a ${kind.name}`);
}

export const parseError = (type: RecordClass, hex: string | Uint8Array, options?: ParseOptions) =>
  thrownBy(ParseError, () => type.parse(typeof hex === 'string' ? fromHex(hex) : hex, options));

export const writeError = (step: () => unknown) => thrownBy(WriteError, step);

/** The error for values that the compiler would refuse too. */
export const createError = (type: RecordClass, values: unknown) =>
  writeError(() => type.create(values as never));

/** The message of the mistake in a declaration, which has to show by the class's first use. */
export const mistakeIn = (declare: () => RecordClass) =>
  thrownBy(DefinitionError, () => declare().fields).message;

/** Declares a class that the compiler would refuse. */
export const unchecked = (shape: object, layout?: object) =>
  Struct.define('Bad', shape as never, layout) as unknown as RecordClass;

export function expectEveryCutTruncated(type: RecordClass, hex: string): void {
  const bytes = fromHex(hex);
  for (let length = 0; length < bytes.length; length++) {
    const error = parseError(type, bytes.subarray(0, length));
    expect([length, error.code, error.cause]).toEqual([length, 'truncated', undefined]);
  }
}
