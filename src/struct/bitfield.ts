import { Fault, toFault, writeError } from '../errors/fault.js';
import { editMetadata } from '../layout/metadata.js';
import { layoutOf, layoutOfRecord } from '../layout/resolve.js';
import type { Values } from '../notes/notes.js';
import { bitfieldFromInteger } from '../read/bitfield-values.js';
import { Cursor } from '../walk/cursor.js';
import { enterAncestors } from '../walk/surroundings.js';
import { Struct, type StructClass } from './struct.js';

/**
 * A record stored as one integer of 1 to 8 bytes, in the byte order in force. Its fields may give
 * `bitOffset`; `@layout({ size })` sets the size. As a field of another record it also takes a number.
 * @example
 * \@layout({ bitOrder: 'lsb', size: 2 })
 * class Flags extends Bitfield { \@flag({ bitOffset: 9 }) ready!: boolean; }
 */
export class Bitfield extends Struct {
  /** The record that an integer stands for. */
  static fromNumber<Instance extends Bitfield>(
    this: StructClass<Instance>,
    integer: number | bigint,
  ): Instance {
    const layout = layoutOf(this);
    try {
      return bitfieldFromInteger(layout, integer) as unknown as Instance;
    } catch (error) {
      throw writeError(layout, toFault(error), []);
    }
  }

  /** The whole integer, whatever its size. */
  toBigInt(): bigint {
    const record = this as unknown as Values;
    const cursor = new Cursor();
    enterAncestors(cursor, record);
    cursor.enter(layoutOfRecord(record), record);
    const bytes = this.toBytes();
    if (bytes.length > 1 && cursor.little) bytes.reverse();
    return bytes.reduce((integer, byte) => (integer << 8n) | BigInt(byte), 0n);
  }

  /** The whole integer. Past 2^53 it throws; use `toBigInt` there. */
  toNumber(): number {
    const integer = this.toBigInt();
    if (integer <= Number.MAX_SAFE_INTEGER) return Number(integer);
    throw writeError(layoutOfRecord(this), new Fault('range', `${integer} is past 2^53; use toBigInt()`), []);
  }
}

editMetadata(Bitfield.prototype).bitfield = true;
