// Cuts a capture file into its pieces, from bytes that are all there or from chunks as they come.

import { type ByteSource, type BytesLike, ParseError, type ParseErrorCode } from '../../index.js';
import { refuseText } from '../../io/arguments.js';
import { chunksOf, flatten } from '../../io/chunks.js';
import { resolveLimits } from '../../walk/limits.js';
import { viewOf } from '../packet/layer.js';
import { type PacketLimits, recordLimits } from '../packet/limits.js';
import { adviceFor, isFileHeader } from './formats.js';
import { type CaptureFormat, FilePart, type Frame, type Piece, u32At } from './frame.js';
import { PcapFormat, PcapMagic } from './pcap.js';
import { BlockType, PcapngFormat } from './pcapng.js';

/** The options of `readCapture` and `parseCapture`. */
export interface ReadCaptureOptions {
  /** They hold for each frame's packet. In a stream, `recordSize` is the most bytes of one frame or block. */
  limits?: PacketLimits;
}

const OPTIONS_EXAMPLE = '{ limits: { layers: 8 } }';
const MAGIC_SIZE = 4;
const COPY_SIZE = 2 ** 14;

export class CaptureDecoder {
  private format: CaptureFormat | undefined = undefined;
  /** Where the next piece starts in the file, and how many frames came before it. */
  private offset = 0;
  private frames = 0;
  /** Where `format` took over. Files may have been joined, and then each has its own. */
  private formatStart = 0;
  /** The start of a piece that the chunks so far have not finished. */
  private held: Uint8Array = new Uint8Array(0);
  private heldSize = 0;
  private readonly largest: number;

  /** Where the file `isAtHand`, no piece is too large to hold. */
  constructor(
    private readonly limits?: PacketLimits,
    isAtHand = false,
  ) {
    const { recordSize } = resolveLimits(recordLimits(limits));
    this.largest = isAtHand ? Infinity : recordSize;
  }

  /** The pieces that a chunk finishes. They share a copy of it, so the chunk may then be reused. */
  *push(chunk: BytesLike): Generator<Piece, void> {
    for (const copy of this.copiesOf(chunk)) {
      const start = this.offset;
      for (let size = this.wholeAt(copy, 0); size > 0; size = this.wholeAt(copy, this.offset - start))
        yield this.read(copy, this.offset - start, size);
    }
  }

  /** As `push`, for the frames alone. */
  framesIn(chunk: BytesLike): Generator<Frame, void> {
    return this.framesAmong(this.copiesOf(chunk));
  }

  /** The frames of a whole file, as views of it. */
  framesOf(input: Uint8Array): Generator<Frame, void> {
    return this.framesAmong(this.whole(input));
  }

  private *whole(input: Uint8Array): Generator<Uint8Array, void> {
    yield input;
    this.checkEnd(input, this.offset, input.length);
  }

  /** Each copy starts with a whole piece, and the next one starts where reading has stopped in it. */
  private *copiesOf(chunk: BytesLike): Generator<Uint8Array, void> {
    const input = viewOf(chunk);
    let at = 0;
    while (this.heldSize > 0) {
      const missing = this.needed(this.held, 0, this.heldSize) - this.heldSize;
      if (missing > 0 && at === input.length) return;
      if (missing > 0) at += this.hold(input.subarray(at, at + missing));
      else {
        const copy = this.held.slice(0, this.heldSize);
        this.heldSize = 0;
        yield copy;
      }
    }
    for (let size = this.wholeAt(input, at); size > 0; size = this.wholeAt(input, at)) {
      const start = this.offset;
      // One copy serves many pieces, but not so many that a frame which is kept holds on to much.
      yield input.slice(at, at + Math.max(size, COPY_SIZE));
      at += this.offset - start;
    }
    this.hold(input.subarray(at));
  }

  private *framesAmong(parts: Iterable<Uint8Array>): Generator<Frame, void> {
    for (const bytes of parts) {
      const start = this.offset;
      const part = new FilePart(bytes, this.largest);
      for (let size = this.wholeAt(bytes, 0); size > 0; size = this.wholeAt(bytes, part.at)) {
        const first = this.read(bytes, part.at, size).frame;
        if (first) yield first;
        part.at += size;
        const format = this.format as CaptureFormat;
        for (let frame = format.takeOrdinary(part); frame !== undefined; frame = format.takeOrdinary(part)) {
          this.frames++;
          yield frame;
        }
        this.offset = start + part.at;
      }
    }
  }

  /** Throws unless the file ended between two pieces. */
  end(): void {
    this.checkEnd(this.held, 0, this.heldSize);
  }

  /** The size of the next piece if all of it is there, and else 0. */
  private wholeAt(input: Uint8Array, at: number): number {
    const size = this.needed(input, at, input.length);
    return at + size <= input.length ? size : 0;
  }

  /** How many bytes the next piece needs, as far as those from `at` to `end` tell. */
  private needed(input: Uint8Array, at: number, end: number): number {
    if (!this.format && end - at < MAGIC_SIZE) return MAGIC_SIZE;
    this.format ??= this.formatAt(input, at);
    const { headSize } = this.format;
    if (end - at < headSize) return headSize;
    if (isFileHeader(input, at, headSize) && this.formatStart !== this.offset) {
      this.format = undefined;
      this.formatStart = this.offset;
      return this.needed(input, at, end);
    }
    let size: number;
    try {
      size = this.format.sizeAt(input, at);
    } catch (error) {
      throw this.placed(error);
    }
    if (size <= this.largest) return size;
    const limit = `limits.recordSize (${this.largest}) allows; raise it if the file is sound`;
    throw this.error('too-large', `${this.format.pieceName} has ${size} bytes, more than ${limit}`);
  }

  private formatAt(input: Uint8Array, at: number): CaptureFormat {
    const magic = u32At(input, at, false);
    if (magic in PcapMagic) return new PcapFormat(this.limits);
    if (magic === BlockType.Section) return new PcapngFormat(this.limits);
    const advice = adviceFor(input.subarray(at));
    throw this.error(
      'check',
      `not a pcap or pcapng file, as it starts with ${magic.toString(16).padStart(8, '0')}${advice ? `; ${advice}` : ''}`,
    );
  }

  /** Grows with what has come, not with what a length in the file promises. */
  private hold(bytes: Uint8Array): number {
    const size = this.heldSize + bytes.length;
    if (size > this.held.length) {
      const larger = new Uint8Array(Math.max(size, this.held.length * 2));
      larger.set(this.held.subarray(0, this.heldSize));
      this.held = larger;
    }
    this.held.set(bytes, this.heldSize);
    this.heldSize = size;
    return bytes.length;
  }

  private read(bytes: Uint8Array, at: number, size: number): Piece {
    try {
      const piece = (this.format as CaptureFormat).read(bytes, at, at + size);
      this.offset += size;
      if (piece.frame) this.frames++;
      return piece;
    } catch (error) {
      throw this.placed(error);
    }
  }

  private checkEnd(input: Uint8Array, at: number, end: number): void {
    if (at === end && this.offset > 0) return;
    const needs = `${this.format?.pieceName ?? 'the file header'} needs ${this.needed(input, at, end)} bytes or more`;
    throw this.error('truncated', `the file is cut short: ${needs}, but it ends after ${end - at}`);
  }

  /** Turns an error inside a piece into one that counts from the start of the file. */
  private placed(error: unknown): unknown {
    if (!(error instanceof ParseError)) return error;
    // The piece is all there, so what it lacks is no matter of a cut file.
    const code = error.code === 'truncated' ? 'limit' : error.code;
    return this.error(code, error.message.replace(/ at offset \d+/, ''), error);
  }

  private error(code: ParseErrorCode, problem: string, cause?: ParseError): ParseError {
    const { offset } = this;
    const path = offset === 0 ? '' : `frames[${this.frames}]`;
    const message = `Capture${path && '.'}${path} at offset ${offset}: ${problem}`;
    return new ParseError(message, { code, path, offset, ...(cause && { cause }) });
  }
}

/**
 * The frames of a pcap or pcapng file, read as you go. Their `data` are views of the input. A broken file
 * gives the frames before the fault, and then throws a `ParseError`.
 * @example for (const { packet } of parseCapture(readFileSync('dns.pcap'))) console.log(packet.summary());
 */
export function parseCapture(bytes: BytesLike, options?: ReadCaptureOptions): Iterable<Frame>;
/** This form can be given to `map`. */
export function parseCapture(bytes: BytesLike): Iterable<Frame>;
export function parseCapture(bytes: BytesLike, options?: ReadCaptureOptions): Iterable<Frame> {
  const input = viewOf(bytes);
  refuseText(options, OPTIONS_EXAMPLE);
  const limits = options?.limits && { ...options.limits };
  return { [Symbol.iterator]: () => new CaptureDecoder(limits, true).framesOf(input) };
}

/**
 * As `parseCapture`, from a Node stream, a web stream or any iterable of chunks. It holds one frame at a time.
 * @example for await (const frame of readCapture(createReadStream('large.pcapng'))) count(frame.packet);
 */
export function readCapture(source: ByteSource, options?: ReadCaptureOptions): AsyncGenerator<Frame, void> {
  refuseText(options, OPTIONS_EXAMPLE);
  const decoder = new CaptureDecoder(options?.limits);
  async function* batches(): AsyncGenerator<Iterable<Frame>, void> {
    for await (const chunk of chunksOf(source)) yield decoder.framesIn(chunk);
    decoder.end();
  }
  return flatten(batches());
}
