// The pcapng capture file: sections of blocks, each section with its own byte order and interfaces.
import {
  array,
  bytes,
  type Endian,
  from,
  i64,
  layout,
  ParseError,
  rest,
  Struct,
  u16,
  u32,
  variant,
} from '../../index.js';
import type { PacketLimits } from '../packet/limits.js';
import {
  type CaptureFormat,
  type Clock,
  type FilePart,
  Frame,
  type Piece,
  type StoredFrame,
  u32At,
} from './frame.js';
import { NS_PER_SECOND, timeOfTicks } from './time.js';

export enum BlockType {
  Interface = 1,
  ObsoletePacket = 2,
  SimplePacket = 3,
  EnhancedPacket = 6,
  /** The same in both byte orders. */
  Section = 0x0a0d0d0a,
}

enum InterfaceOptionType {
  End = 0,
  TimeResolution = 9,
  FcsLength = 13,
  TimeOffset = 14,
}

export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** The type, and the length before and after. */
const FRAMING_SIZE = 12;

/** Any block. A variant declares its fields before `body`, which is then its padding and options. */
@layout({ groups: { content: { length: from('length', { add: -FRAMING_SIZE }) } } })
export class Block extends Struct {
  @u32({ enum: BlockType }) type!: number;
  @u32() readonly length!: number;
  @rest({ group: 'content' }) body!: Uint8Array;
  @u32({ value: ({ length }) => length, check: (again, { length }) => again === length })
  readonly lengthAgain!: number;
}

const field = { before: 'body', group: 'content' } as const;

@variant({ type: BlockType.Section })
export class SectionBlock extends Block {
  @u32({ ...field, const: BYTE_ORDER_MAGIC }) readonly byteOrderMagic!: number;
  @u16({ ...field, const: 1 }) readonly majorVersion!: number;
  @u16(field) minorVersion!: number;
  @i64(field) sectionLength = -1n;
}

export class BlockOption extends Struct {
  @u16() type!: number;
  @u16() readonly length!: number;
  @bytes({ length: 'length' }) value!: Uint8Array;
  @bytes({ length: ({ length }) => -length & 3 }) padding!: Uint8Array;
}

@variant({ type: BlockType.Interface })
export class InterfaceBlock extends Block {
  @u16(field) linkType!: number;
  @u16(field) reserved!: number;
  /** 0 for none. */
  @u32(field) snapLength!: number;
}

const Options = Struct.define('InterfaceOptions', { options: array(BlockOption, { toEnd: true }) });
const TimeOffset = Struct.define('TimeOffset', { seconds: i64() });

@variant({ type: BlockType.SimplePacket })
export class SimplePacketBlock extends Block {
  @u32(field) originalLength!: number;
}

@variant({ type: BlockType.EnhancedPacket })
export class EnhancedPacketBlock extends Block {
  @u32(field) interfaceId!: number;
  @u32(field) timeHigh!: number;
  @u32(field) timeLow!: number;
  @u32(field) readonly capturedLength!: number;
  @u32(field) originalLength!: number;
  @bytes({ ...field, length: 'capturedLength' }) data!: Uint8Array;
}

@variant({ type: BlockType.ObsoletePacket })
export class ObsoletePacketBlock extends Block {
  @u16(field) interfaceId!: number;
  @u16(field) drops!: number;
  @u32(field) timeHigh!: number;
  @u32(field) timeLow!: number;
  @u32(field) readonly capturedLength!: number;
  @u32(field) originalLength!: number;
  @bytes({ ...field, length: 'capturedLength' }) data!: Uint8Array;
}

/** Where the fields of an `EnhancedPacketBlock` lie. */
enum At {
  Length = 4,
  InterfaceId = 8,
  TimeHigh = 12,
  TimeLow = 16,
  CapturedLength = 20,
  OriginalLength = 24,
  Data = 28,
}

interface Interface extends Clock {
  readonly linkType: number;
  readonly snapLength: number;
  readonly fcsLength: number | undefined;
  /** 0 unless it is a whole number, and the ticks count from 1970. */
  readonly nsPerTick: number;
}

function interfaceOf({ linkType, snapLength, body }: InterfaceBlock, endian: Endian): Interface {
  const all = Options.parse(body, { endian }).options;
  const end = all.findIndex(({ type }) => type === InterfaceOptionType.End);
  const optionValue = (wanted: number) =>
    all.slice(0, end < 0 ? undefined : end).find(({ type }) => type === wanted)?.value;
  // A power of ten, or with the top bit of two.
  const resolution = optionValue(InterfaceOptionType.TimeResolution)?.[0] ?? 6;
  const offset = optionValue(InterfaceOptionType.TimeOffset);
  const fcsSize = optionValue(InterfaceOptionType.FcsLength)?.[0];
  const ticksPerSecond = (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
  const offsetNs = offset ? TimeOffset.parse(offset, { endian }).seconds * NS_PER_SECOND : 0n;
  return {
    linkType,
    snapLength: snapLength || Infinity,
    // The format says bits, but its own example and some writers count bytes.
    fcsLength: fcsSize !== undefined && fcsSize >= 8 ? fcsSize >> 3 : fcsSize,
    ticksPerSecond,
    offsetNs,
    nsPerTick:
      offsetNs === 0n && NS_PER_SECOND % ticksPerSecond === 0n ? Number(NS_PER_SECOND / ticksPerSecond) : 0,
  };
}

const refuse = (message: string, path: string): ParseError =>
  new ParseError(message, { code: 'range', path, offset: 0 });

export class PcapngFormat implements CaptureFormat {
  readonly pieceName = 'the block';
  readonly headSize = FRAMING_SIZE;
  private options: { endian: Endian } = { endian: 'little' };
  private interfaces: Interface[] = [];

  constructor(private readonly limits: PacketLimits | undefined) {}

  sizeAt(input: Uint8Array, at: number): number {
    if (u32At(input, at, true) === BlockType.Section) {
      const little = u32At(input, at + 8, true) === BYTE_ORDER_MAGIC;
      if (!little && u32At(input, at + 8, false) !== BYTE_ORDER_MAGIC)
        throw refuse('a section header lacks its byte-order magic', 'byteOrderMagic');
      this.options = { endian: little ? 'little' : 'big' };
    }
    const size = u32At(input, at + 4, this.options.endian === 'little');
    if (size >= FRAMING_SIZE && size % 4 === 0) return size;
    throw refuse(`a block's length is a multiple of 4 from ${FRAMING_SIZE} on, not ${size}`, 'length');
  }

  read(input: Uint8Array, start: number, end: number): Piece {
    const piece = input.subarray(start, end);
    const record = Block.parse(piece, this.options);
    if (record instanceof SectionBlock) this.interfaces = [];
    if (record instanceof InterfaceBlock) this.interfaces.push(interfaceOf(record, this.options.endian));
    if (record instanceof SimplePacketBlock) return { bytes: piece, record, frame: this.simpleFrame(record) };
    if (!(record instanceof EnhancedPacketBlock || record instanceof ObsoletePacketBlock))
      return { bytes: piece, record };
    const clock = this.interfaceAt(record.interfaceId);
    const ticks = (BigInt(record.timeHigh) << 32n) | BigInt(record.timeLow);
    const time = (ticks * NS_PER_SECOND) / clock.ticksPerSecond + clock.offsetNs;
    const { linkType, fcsLength } = clock;
    const frame = new Frame(time, linkType, record.originalLength, record.data, this.limits, fcsLength);
    return { bytes: piece, record, frame, clock };
  }

  takeOrdinary(part: FilePart): Frame | undefined {
    const { view, at } = part;
    const little = this.options.endian === 'little';
    if (!part.has(At.Data) || view.getUint32(at, little) !== BlockType.EnhancedPacket) return undefined;
    const size = view.getUint32(at + At.Length, little);
    const length = view.getUint32(at + At.CapturedLength, little);
    if (size % 4 !== 0 || At.Data + length + 4 > size || !part.has(size)) return undefined;
    const from: Interface | undefined = this.interfaces[view.getUint32(at + At.InterfaceId, little)];
    if (!from?.nsPerTick || view.getUint32(at + size - 4, little) !== size) return undefined;
    const high = view.getUint32(at + At.TimeHigh, little);
    const time = timeOfTicks(high, view.getUint32(at + At.TimeLow, little), from.nsPerTick);
    if (time === undefined) return undefined;
    const originalLength = view.getUint32(at + At.OriginalLength, little);
    const data = part.take(size, At.Data, length);
    return new Frame(time, from.linkType, originalLength, data, this.limits, from.fcsLength);
  }

  private simpleFrame({ originalLength, body }: SimplePacketBlock): Frame {
    const { linkType, snapLength, fcsLength } = this.interfaceAt(0);
    const data = body.subarray(0, Math.min(originalLength, snapLength));
    return new Frame(0n, linkType, originalLength, data, this.limits, fcsLength);
  }

  private interfaceAt(id: number): Interface {
    if (id < this.interfaces.length) return this.interfaces[id];
    throw refuse(`a packet is from interface ${id}, which its section has not described`, 'interfaceId');
  }
}

const LITTLE = { endian: 'little' } as const;

const END_OF_TICKS = 2n ** 64n;

/** Whether 64 bits hold a time, as nanoseconds or as microseconds. */
export const fitsPcapng = (ns: bigint): boolean =>
  ns < END_OF_TICKS || (ns % 1000n === 0n && ns / 1000n < END_OF_TICKS);

function interfaceBlock(linkType: number, inNanoseconds: boolean, fcsLength?: number): Uint8Array {
  const resolution = { type: InterfaceOptionType.TimeResolution, value: [inNanoseconds ? 9 : 6] };
  const fcs =
    fcsLength === undefined ? [] : [{ type: InterfaceOptionType.FcsLength, value: [fcsLength * 8] }];
  const body = Options.encode({ options: [resolution, ...fcs, { type: InterfaceOptionType.End }] }, LITTLE);
  return InterfaceBlock.encode({ linkType, body }, LITTLE);
}

/** One section, with an interface for each link type. It counts in nanoseconds, for as long as they last. */
export function pcapngPieces(frames: readonly StoredFrame[], emptyLinkType: number): Uint8Array[] {
  const interfaces = frames.length === 0 ? [interfaceBlock(emptyLinkType, true)] : [];
  const ids = new Map<string, number>();
  const packets = frames.map(({ timestampNs, linkType, originalLength, data, fcsLength }) => {
    const inNanoseconds = timestampNs < END_OF_TICKS;
    const ticks = inNanoseconds ? timestampNs : timestampNs / 1000n;
    const key = `${linkType} ${inNanoseconds} ${fcsLength}`;
    if (!ids.has(key)) ids.set(key, interfaces.push(interfaceBlock(linkType, inNanoseconds, fcsLength)) - 1);
    const time = { timeHigh: Number(ticks >> 32n), timeLow: Number(ticks & 0xffffffffn) };
    const body = new Uint8Array(-data.length & 3);
    return EnhancedPacketBlock.encode(
      { interfaceId: ids.get(key), ...time, originalLength, data, body },
      LITTLE,
    );
  });
  return [SectionBlock.encode({}, LITTLE), ...interfaces, ...packets];
}
