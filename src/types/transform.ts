// @transform(Body, { decode: inflateSync, encode: deflateSync, prefix: u32() }) body!: Body;

import { describe, Fault, toFault } from '../errors/fault.js';
import { asBytes, type BytesLike, copyOf, sameBytes } from '../io/bytes.js';
import { type Codec, type Measure, Wrapper } from '../layout/codec.js';
import type { Link } from '../layout/link.js';
import type { Scope } from '../layout/scope.js';
import type { Reader } from '../read/reader.js';
import { takeSlack } from '../read/regions.js';
import type { Cursor } from '../walk/cursor.js';
import type { Slack } from '../walk/regions.js';
import { closeSpace, OpenRegion } from '../write/regions.js';
import type { Writer } from '../write/writer.js';
import { EXTENT_OPTIONS, Extent } from './extent.js';
import { codecOf, fieldType } from './field-type.js';
import { type Converter, converters } from './map.js';
import type {
  Declared,
  ExtentOptions,
  FieldOptions,
  Given,
  InnerType,
  OptionFunction,
  UnknownRecord,
} from './options.js';

/** An encoder seldom repeats another's bytes, so what was read is kept for as long as the content stays. */
interface Original {
  readonly stored: Uint8Array;
  readonly decoded: Uint8Array;
  readonly slack: Slack | undefined;
}

class TransformCodec extends Wrapper {
  /** Whether a function has ever looked beyond its bytes, say at a key in another field. */
  private looksAround = false;

  constructor(
    inner: Codec,
    private readonly extent: Extent,
    private readonly decoder: Converter,
    private readonly encoder: Converter,
  ) {
    super(inner);
  }

  private infoFor(cursor: Cursor, maxOutputLength: number | undefined): TransformInfo<unknown> {
    const seen = <Value>(value: Value): Value => {
      this.looksAround = true;
      return value;
    };
    const { scope, frame } = cursor;
    return {
      ...(maxOutputLength !== undefined && { maxOutputLength }),
      get record() {
        return seen(frame.record);
      },
      get scope() {
        return seen(scope);
      },
    };
  }

  /** Whether the stored bytes still stand for this content. */
  private stillDecodes(writer: Writer, { stored, decoded }: Original, content: Uint8Array): boolean {
    if (!sameBytes(decoded, content)) return false;
    if (!this.looksAround) return true;
    const again = writer.attempt(() => this.convert(writer, this.decoder, stored, content.length + 1));
    return again !== undefined && sameBytes(again, content);
  }

  private convert(
    cursor: Cursor,
    converter: Converter,
    bytes: Uint8Array,
    maxOutputLength?: number,
  ): Uint8Array {
    const name = converter === this.decoder ? 'decode' : 'encode';
    let result: unknown;
    try {
      result = converter(copyOf(bytes), this.infoFor(cursor, maxOutputLength));
    } catch (error) {
      throw toFault(error, 'encoding', name);
    }
    const converted = asBytes(result);
    if (!converted) throw new Fault('encoding', `${name} gave ${describe(result)} instead of bytes`);
    return converted;
  }

  private decode(reader: Reader, stored: Uint8Array): Uint8Array {
    const allowed = Math.min(reader.bytesLeftToSpend + stored.length, 2 ** 32 - 2);
    let decoded: Uint8Array;
    try {
      decoded = this.convert(reader, this.decoder, stored, allowed + 1);
    } catch (error) {
      const cause = error instanceof Fault ? (error.cause as { code?: string } | undefined) : undefined;
      if (cause?.code === 'ERR_BUFFER_TOO_LARGE') reader.spend(0, allowed + 1, 'transforms');
      throw error;
    }
    reader.spend(0, Math.max(0, decoded.length - stored.length), 'transforms');
    return decoded;
  }

  override read(reader: Reader): unknown {
    const { pos } = reader;
    const size = this.extent.openWhole(reader);
    const at = reader.take(size, this.name);
    const stored = copyOf(reader.window, at, at + size);
    this.extent.close(reader);
    const decoded = reader.seenAt(pos, () => this.decode(reader, stored));
    const { outsideFrame, space, slot, span, counts, freeRecords } = reader;
    const { from } = slot;
    if (span) span.decoded = { bytes: decoded, origin: 0 };
    slot.decoding = true;
    reader.outsideFrame = reader.frame;
    reader.counts = true;
    if (freeRecords === Infinity) reader.freeRecords = size;
    const value = reader.within(decoded, 0, () => {
      reader.space = reader.region;
      const inner = this.inner.read(reader);
      // A copy, because the user may change the bytes through a view inside the value.
      const slack = takeSlack(reader, reader.region, decoded.length, false);
      reader.keep(this, { stored, decoded: copyOf(decoded), slack } satisfies Original);
      return inner;
    });
    Object.assign(reader, { outsideFrame, space, counts });
    if (freeRecords === Infinity) reader.freeRecords = Infinity;
    Object.assign(slot, { decoding: false, from, to: undefined });
    return value;
  }

  override write(writer: Writer, value: unknown): void {
    const original = writer.kept<Original>(this);
    const { outsideFrame, space, pending, slot, span } = writer;
    const { from } = slot;
    let decoded: Uint8Array;
    try {
      Object.assign(writer, { outsideFrame: writer.frame, pending: undefined });
      decoded = writer.aside(0, () => {
        const region = new OpenRegion(writer);
        writer.space = region;
        this.inner.write(writer, value);
        closeSpace(writer, region, original?.slack);
      });
    } finally {
      Object.assign(writer, { outsideFrame, space, pending });
      Object.assign(slot, { from, to: undefined });
    }
    if (span) span.decoded = { bytes: decoded, origin: 0 };
    const stored =
      original && this.stillDecodes(writer, original, decoded)
        ? original.stored
        : this.convert(writer, this.encoder, decoded);
    this.extent.put(writer, stored, this.name);
  }

  override measure(): Measure {
    return this.extent.measure();
  }

  override parts(): readonly Codec[] {
    return [this.inner, ...this.extent.parts()];
  }

  override links(): readonly Link[] {
    return this.extent.links();
  }

  override lacksExtent(): string | undefined {
    return this.extent.missing ? 'transform' : undefined;
  }

  override functions(): readonly unknown[] {
    return [this.decoder, this.encoder, this.extent.length?.callback];
  }

  override leadIn(): undefined {
    return undefined;
  }

  override compiles(): boolean {
    return false;
  }
}

/** The second argument of a transform's functions. It suits Node's zlib functions as their options. */
export interface TransformInfo<Host> {
  readonly record: Host;
  readonly scope: Scope;
  /** For `decode`: stop before making this many bytes, as `limits.expansion` would refuse them. */
  readonly maxOutputLength?: number;
}

/** The two directions of `transform`. */
export interface TransformOptions<Host> {
  decode: OptionFunction<[stored: Uint8Array, info: TransformInfo<Host>], BytesLike>;
  encode: OptionFunction<[content: Uint8Array, info: TransformInfo<Host>], BytesLike>;
}

/**
 * Passes the stored bytes through a function, such as inflate, before a type reads them.
 * @example transform(Body, { decode: inflateSync, encode: deflateSync, toEnd: true })
 */
export function transform<
  Value,
  Host = UnknownRecord,
  Inner extends string = never,
  Name extends string = never,
  Option extends keyof (FieldOptions & ExtentOptions) | 'decode' | 'encode' = never,
>(
  type: InnerType<Value, Inner, Host>,
  options: TransformOptions<Host> &
    FieldOptions<NoInfer<Value>, Host, Name, never> &
    ExtentOptions<Host, Name> &
    Given<Option>,
): Declared<Value, Name | Inner, Host, Option> {
  return fieldType('transform', options, [...EXTENT_OPTIONS, 'decode', 'encode'], (given) => {
    return new TransformCodec(codecOf(type), new Extent(given), ...converters(given, 'transform'));
  });
}
