// The classic capture file of libpcap, in either byte order and either unit of time.
import { bytes, layout, Struct, u16, u32, WriteError } from '../../index.js';
import type { PacketLimits } from '../packet/limits.js';
import {
  type CaptureFormat,
  type Clock,
  Frame,
  NS_PER_SECOND,
  type Piece,
  type StoredFrame,
  USUAL_SNAP_LENGTH,
  u32At,
} from './frame.js';
import { BlockType } from './pcapng.js';

/** The first four bytes, read as big-endian. */
export enum PcapMagic {
  BigMicro = 0xa1b2c3d4,
  BigNano = 0xa1b23c4d,
  LittleMicro = 0xd4c3b2a1,
  LittleNano = 0x4d3cb2a1,
}

const isLittle = (magic: PcapMagic): boolean =>
  magic === PcapMagic.LittleMicro || magic === PcapMagic.LittleNano;

@layout({ endian: ({ magic }) => (isLittle(magic) ? 'little' : 'big') })
export class PcapHeader extends Struct {
  @u32({ endian: 'big', enum: PcapMagic }) magic = PcapMagic.LittleMicro;
  @u16() majorVersion = 2;
  @u16() minorVersion = 4;
  @bytes({ length: 8 }) reserved!: Uint8Array;
  @u32() snapLength!: number;
  /** The upper half tells about frame check sequences. */
  @u32() linkType!: number;
}

@layout({ endian: 'little' })
export class PcapRecord extends Struct {
  @u32() seconds!: number;
  @u32() fraction!: number;
  @u32() readonly capturedLength!: number;
  @u32() originalLength!: number;
  @bytes({ length: 'capturedLength' }) data!: Uint8Array;
}

@layout({ endian: 'big' })
export class BigPcapRecord extends PcapRecord {}

const HEADER_SIZE = 24;
const RECORD_HEADER_SIZE = 16;
const [FRACTION_OFFSET, CAPTURED_LENGTH_OFFSET, ORIGINAL_LENGTH_OFFSET] = [4, 8, 12];
/** In the link field: the flag that its top four bits count the FCS, in words of 16 bits. */
const HAS_FCS_LENGTH = 0x0400_0000;
const FCS_WORD = 2 ** 28;

const wide = new BigInt64Array([1n, 0n, 0n]);
const halves = new Uint32Array(wide.buffer);
const LOW_HALF = halves.indexOf(1);

/** Through typed arrays, and within 64 bits, V8 makes one bigint in all. That is three times as fast as `BigInt()`. */
function timeOf(seconds: number, ticks: number, nsPerTick: number): bigint {
  halves[LOW_HALF] = seconds;
  halves[LOW_HALF + 2] = ticks;
  halves[LOW_HALF + 4] = nsPerTick;
  return BigInt.asIntN(64, wide[0] * NS_PER_SECOND + wide[1] * wide[2]);
}

/** Only those who rewrite a file need the record and its bytes. */
export class PcapPiece implements Piece {
  constructor(
    readonly frame: Frame,
    readonly clock: Clock | undefined,
    private readonly type: typeof PcapRecord,
  ) {}

  get bytes(): Uint8Array {
    const { buffer, byteOffset, length } = this.frame.data;
    return new Uint8Array(buffer, byteOffset - RECORD_HEADER_SIZE, RECORD_HEADER_SIZE + length);
  }

  get record(): PcapRecord {
    return this.type.parse(this.bytes);
  }
}

/** The ordinary frames in a row from some place on, without the steps that each piece of any format takes. */
export class PcapRun {
  /** How many frames and bytes it has taken. */
  count = 0;
  size = 0;
  private readonly view: DataView;
  private readonly buffer: ArrayBufferLike;
  private readonly start: number;
  private readonly length: number;

  constructor(
    private readonly format: PcapFormat,
    bytes: Uint8Array,
    private readonly largest: number,
  ) {
    this.buffer = bytes.buffer;
    this.start = bytes.byteOffset;
    this.length = bytes.length;
    this.view = new DataView(this.buffer, this.start, this.length);
  }

  /** Gives nothing at a frame that is cut or too large, or that may be the header of another file. */
  next(): Frame | undefined {
    const { view, format, size: at } = this;
    const { little } = format;
    if (at + RECORD_HEADER_SIZE > this.length) return undefined;
    const seconds = view.getUint32(at, little);
    const length = view.getUint32(at + CAPTURED_LENGTH_OFFSET, little);
    const originalLength = view.getUint32(at + ORIGINAL_LENGTH_OFFSET, little);
    const size = RECORD_HEADER_SIZE + length;
    if (at + size > this.length || size > this.largest) return undefined;
    if (originalLength === 0 || seconds === BlockType.Section) return undefined;
    this.size = at + size;
    this.count++;
    const data = new Uint8Array(this.buffer, this.start + at + RECORD_HEADER_SIZE, length);
    return format.frameOf(seconds, view.getUint32(at + FRACTION_OFFSET, little), originalLength, data);
  }
}

export class PcapFormat implements CaptureFormat {
  pieceName = 'the file header';
  headSize = HEADER_SIZE;
  private linkType: number | undefined = undefined;
  little = false;
  private fcsLength: number | undefined = undefined;
  private nsPerTick = 1000;
  private clock: Clock | undefined = undefined;

  constructor(private readonly limits: PacketLimits | undefined) {}

  sizeAt(input: Uint8Array, at: number): number {
    if (this.linkType === undefined) return HEADER_SIZE;
    return RECORD_HEADER_SIZE + u32At(input, at + CAPTURED_LENGTH_OFFSET, this.little);
  }

  read(input: Uint8Array, start: number, end: number): Piece {
    const { little } = this;
    if (this.linkType === undefined) return this.readHeader(input.subarray(start, end));
    const frame = this.frameOf(
      u32At(input, start, little),
      u32At(input, start + FRACTION_OFFSET, little),
      u32At(input, start + ORIGINAL_LENGTH_OFFSET, little),
      input.subarray(start + RECORD_HEADER_SIZE, end),
    );
    return new PcapPiece(frame, this.clock, little ? PcapRecord : BigPcapRecord);
  }

  frameOf(seconds: number, ticks: number, originalLength: number, data: Uint8Array): Frame {
    const time = timeOf(seconds, ticks, this.nsPerTick);
    return new Frame(time, this.linkType as number, originalLength, data, this.limits, this.fcsLength);
  }

  private readHeader(bytes: Uint8Array): Piece {
    const header = PcapHeader.parse(bytes);
    this.linkType = header.linkType & 0xffff;
    if (header.linkType & HAS_FCS_LENGTH) this.fcsLength = (header.linkType >>> 28) * 2;
    this.little = isLittle(header.magic);
    if (header.magic === PcapMagic.BigNano || header.magic === PcapMagic.LittleNano) this.nsPerTick = 1;
    this.clock = { ticksPerSecond: NS_PER_SECOND / BigInt(this.nsPerTick), offsetNs: 0n };
    this.pieceName = 'the frame';
    this.headSize = RECORD_HEADER_SIZE;
    return { bytes, record: header };
  }
}

export const fitsPcap = (ns: bigint): boolean => ns < 2n ** 32n * NS_PER_SECOND;

/** Counts in microseconds, which every program reads, unless that would round a time. */
export function pcapPieces(frames: readonly StoredFrame[], emptyLinkType: number): Uint8Array[] {
  const linkType = frames[0]?.linkType ?? emptyLinkType;
  const other = frames.findIndex((frame) => frame.linkType !== linkType);
  if (other >= 0) {
    const problem = `has link type ${frames[other].linkType}, but a pcap file has only one, here ${linkType}`;
    const path = `frames[${other}]`;
    throw new WriteError(`Capture.${path}: ${problem}; use { format: 'pcapng' }`, { code: 'range', path });
  }
  const nsPerTick = frames.some(({ timestampNs }) => timestampNs % 1000n !== 0n) ? 1n : 1000n;
  const fcsLength = frames[0]?.fcsLength ?? -1;
  const tellsFcs =
    fcsLength % 2 === 0 && fcsLength <= 30 && frames.every((frame) => frame.fcsLength === fcsLength);
  const header = PcapHeader.encode({
    magic: nsPerTick === 1n ? PcapMagic.LittleNano : PcapMagic.LittleMicro,
    snapLength: frames.reduce((most, { data }) => Math.max(most, data.length), USUAL_SNAP_LENGTH),
    linkType: tellsFcs ? linkType + HAS_FCS_LENGTH + (fcsLength / 2) * FCS_WORD : linkType,
  });
  const records = frames.map(({ timestampNs, originalLength, data }) =>
    PcapRecord.encode({
      seconds: Number(timestampNs / NS_PER_SECOND),
      fraction: Number((timestampNs % NS_PER_SECOND) / nsPerTick),
      originalLength,
      data,
    }),
  );
  return [header, ...records];
}
