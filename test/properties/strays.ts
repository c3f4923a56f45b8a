// Input with bytes that no field covers. A twin of the class writes them, from fields that the class lacks.
import { bytes, type Struct } from 'wirestruct';
import type { RecordClass } from '../support/round-trip.js';
import type { Key } from './change.js';
import { ifItFits, perClass, type Trial } from './property.js';

export interface Stray {
  /** The way to the record that it follows. */
  keys: Key[];
  /** Bytes that chance is unlikely to make. */
  mark: Uint8Array;
}

const MARK = [0xd3, 0x5b, 0xc7];

const roomy = perClass(
  ({ specimen }) => specimen.declare({ spare: { spare: bytes({ length: MARK.length + 1 }) } }) as RecordClass,
);

function* mark(value: unknown, keys: Key[], next: () => Uint8Array): Generator<Stray> {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  if ('spare' in value) yield { keys, mark: Object.assign(value, { spare: next() }).spare };
  for (const [name, inner] of Object.entries(value))
    yield* mark(inner, [...keys, Array.isArray(value) ? Number(name) : name], next);
}

/** The bytes of some values with strays wherever there can be any, unless those leave too little room. */
export function withStrays(trial: Trial, values: object): { input: Uint8Array; strays: Stray[] } | undefined {
  return ifItFits(trial.specimen, () => {
    const record: Struct | undefined = roomy(trial)?.create(values);
    let count = 0;
    const strays = [...mark(record, [], () => Uint8Array.of(...MARK, 1 + (count++ % 255)))];
    const input = record?.toBytes();
    // The twin's checksums may cover them.
    return input && trial.type.isValid(input) ? { input, strays } : undefined;
  });
}

/** The offset of a stray's bytes, or -1. */
export const find = ({ mark }: Stray, input: Uint8Array): number => Buffer.from(input).indexOf(mark);
