import type { Struct } from '../../index.js';
import { NODE_INSPECT } from '../../inspect/node.js';
import { plural, printable } from '../../io/printable.js';
import { LinkType } from '../link/link-types.js';
import type { PacketLimits } from '../packet/limits.js';
import { Packet } from '../packet/packet.js';

function headingOf({ timestampNs, linkType, originalLength, data }: Frame): string {
  const date =
    typeof timestampNs === 'bigint' &&
    timestampNs >= 0n &&
    new Date(Number(timestampNs / 1_000_000n)).toJSON();
  const finer =
    date &&
    String(timestampNs % 1_000_000n)
      .padStart(6, '0')
      .replace(/000$/, '');
  const time = date ? `${date.slice(0, -1)}${finer}Z` : `${timestampNs} ns`;
  const size = `${data.length < originalLength ? `${data.length} of ` : ''}${plural(originalLength, 'byte')}`;
  return `Frame at ${time}, ${size}, link type ${LinkType[linkType] ?? linkType}`;
}

/** One frame of a capture. */
export class Frame {
  #packet: Packet | undefined = undefined;
  readonly #limits: PacketLimits | undefined;
  /** How many bytes of frame check sequence ended it on the wire, if the file says. */
  declare fcsLength?: number;

  constructor(
    /** When it was captured, in nanoseconds since 1970; 0 where the file does not say. */
    public timestampNs: bigint,
    /** What `data` starts with; see `LinkType`. */
    readonly linkType: number,
    /** How long it was on the wire, which may be more than was captured. */
    readonly originalLength: number,
    readonly data: Uint8Array,
    limits?: PacketLimits,
    fcsLength?: number,
  ) {
    this.#limits = limits;
    if (fcsLength !== undefined) this.fcsLength = fcsLength;
  }

  /** The frame's layers, dissected on first use. If you edit them, `writeCapture` writes the edited packet. */
  get packet(): Packet {
    this.#packet ??= this.#dissect();
    return this.#packet;
  }

  #dissect(): Packet {
    return Packet.parse(this.data, this.linkType, {
      originalLength: this.originalLength,
      limits: this.#limits,
    });
  }

  /** The packet, only if it has been asked for. */
  static dissected(frame: Frame): Packet | undefined {
    return frame.#packet;
  }

  static {
    Object.defineProperty(Frame.prototype, NODE_INSPECT, {
      value(this: Frame, depth: number | null, options?: { depth?: number | null }): unknown {
        if (!(#packet in this)) return this;
        // Looking must not decide that the packet is written in place of `data`.
        const packet = this.#packet ?? this.#dissect();
        if (depth !== options?.depth) return `[Frame: ${printable(packet.summary())}]`;
        return `${headingOf(this)}\n${Reflect.get(packet, NODE_INSPECT).call(packet, depth, options)}`;
      },
    });
  }
}

/** A capture file is a series of pieces, each of which tells its size near its start. */
export interface CaptureFormat {
  /** What to call the next piece in an error. */
  readonly pieceName: string;
  /** How many bytes of the next piece `sizeAt` needs. */
  readonly headSize: number;
  sizeAt(bytes: Uint8Array, at: number): number;
  read(bytes: Uint8Array, start: number, end: number): Piece;
  /**
   * The next frame without its piece, which is much faster, and moves past it. At anything but a whole and ordinary
   * frame it gives `undefined`, and leaves the piece to `read`.
   */
  takeOrdinary(part: FilePart): Frame | undefined;
}

/** Some bytes of a file, and how far they have been read. */
export class FilePart {
  at = 0;
  readonly view: DataView;
  private readonly length: number;
  // To ask an array for these costs as much as making a view.
  private readonly buffer: ArrayBufferLike;
  private readonly start: number;

  /** No piece may have more bytes than `largest`. */
  constructor(
    bytes: Uint8Array,
    private readonly largest: number,
  ) {
    this.length = bytes.length;
    this.buffer = bytes.buffer;
    this.start = bytes.byteOffset;
    this.view = new DataView(this.buffer, this.start, this.length);
  }

  has(size: number): boolean {
    return this.at + size <= this.length && size <= this.largest;
  }

  /** Moves past a piece, and gives a view of the data at an offset in it. */
  take(size: number, offset: number, length: number): Uint8Array {
    const data = new Uint8Array(this.buffer, this.start + this.at + offset, length);
    this.at += size;
    return data;
  }
}

/** A file header, a pcap record or a pcapng block, with the frame that it holds. */
export interface Piece {
  readonly bytes: Uint8Array;
  readonly record: Struct;
  readonly frame?: Frame;
  /** How the record counts its frame's time. */
  readonly clock?: Clock;
}

export interface Clock {
  readonly ticksPerSecond: bigint;
  readonly offsetNs: bigint;
}

export function u32At(bytes: Uint8Array, at: number, little: boolean): number {
  return little
    ? (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0
    : ((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]) >>> 0;
}

/** The snap length that tcpdump uses for "all of it". */
export const USUAL_SNAP_LENGTH = 262_144;

/** What a file stores of a frame. */
export type StoredFrame = Pick<Frame, 'timestampNs' | 'linkType' | 'originalLength' | 'data' | 'fcsLength'>;
