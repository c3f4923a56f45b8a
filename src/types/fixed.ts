import { copyOf, sameBytes } from '../io/bytes.js';
import { Codec, fixedMeasure, type Measure } from '../struct/codec.js';
import type { Reader } from '../walk/reader.js';
import type { Writer } from '../walk/writer.js';

/** A type of so many whole bytes. A subclass only converts; alignment and odd spellings are handled here. */
export abstract class FixedCodec<Value = unknown> extends Codec {
  constructor(
    readonly name: string,
    readonly size: number,
    /** Whether the byte order matters. */
    readonly ordered: boolean,
  ) {
    super();
  }

  abstract get(bytes: Uint8Array, at: number, little: boolean): Value;
  /** Throws a `Fault` for a value that does not fit. */
  abstract set(bytes: Uint8Array, at: number, little: boolean, value: unknown): void;

  /** Whether other bytes than `set` writes give this value too. */
  isAmbiguous?(value: unknown): boolean;

  read(reader: Reader): unknown {
    const at = reader.take(this.size, this.name);
    const { window } = reader;
    const little = this.ordered && reader.little;
    const value = this.get(window, at, little);
    if (this.isAmbiguous?.(value) && this.isOdd(window, at, little, value)) {
      reader.keep(this, copyOf(window, at, at + this.size));
    }
    return value;
  }

  isOdd(bytes: Uint8Array, at: number, little: boolean, value: unknown): boolean {
    return !sameBytes(this.spell(little, value), copyOf(bytes, at, at + this.size));
  }

  write(writer: Writer, value: unknown): void {
    const little = this.ordered && writer.little;
    const odd = this.everKept && this.isAmbiguous?.(value) ? writer.kept<Uint8Array>(this) : undefined;
    if (odd && Object.is(this.get(odd, 0, little), value)) writer.putBytes(odd, this.name);
    else if (!Number.isInteger(writer.pos)) writer.putBytes(this.spell(little, value), this.name);
    else {
      const at = writer.reserve(this.size);
      this.set(writer.bytes, at, little, value);
    }
  }

  private spell(little: boolean, value: unknown): Uint8Array {
    const bytes = new Uint8Array(this.size);
    this.set(bytes, 0, little, value);
    return bytes;
  }

  default(): unknown {
    return this.get(new Uint8Array(this.size), 0, false);
  }

  measure(): Measure {
    return fixedMeasure(this.size);
  }
}
