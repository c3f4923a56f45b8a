// The classic capture file of libpcap, in either byte order and either unit of time.
import { bytes, layout, Struct, u16, u32, WriteError } from '../../index.js';
import type { PacketLimits } from '../packet/limits.js';
import {
  type CaptureFormat,
  type Clock,
  type FilePart,
  Frame,
  type Piece,
  type StoredFrame,
  USUAL_SNAP_LENGTH,
  u32At,
} from './frame.js';
import { BlockType } from './pcapng.js';
import { NS_PER_SECOND, timeOfSeconds } from './time.js';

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

export class PcapFormat implements CaptureFormat {
  pieceName = 'the file header';
  headSize = HEADER_SIZE;
  private linkType: number | undefined = undefined;
  private little = false;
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

  takeOrdinary(part: FilePart): Frame | undefined {
    if (!part.has(RECORD_HEADER_SIZE)) return undefined;
    const { view, at } = part;
    const { little } = this;
    const seconds = view.getUint32(at, little);
    const length = view.getUint32(at + CAPTURED_LENGTH_OFFSET, little);
    const originalLength = view.getUint32(at + ORIGINAL_LENGTH_OFFSET, little);
    const mayStartFile = originalLength === 0 || seconds === BlockType.Section;
    if (mayStartFile || !part.has(RECORD_HEADER_SIZE + length)) return undefined;
    const data = part.take(RECORD_HEADER_SIZE + length, RECORD_HEADER_SIZE, length);
    return this.frameOf(seconds, view.getUint32(at + FRACTION_OFFSET, little), originalLength, data);
  }

  private frameOf(seconds: number, ticks: number, originalLength: number, data: Uint8Array): Frame {
    const time = timeOfSeconds(seconds, ticks, this.nsPerTick);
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
