// Puts another frame into a pcap record or a pcapng block, and keeps the rest of it.
import type { Piece, StoredFrame } from '../net/capture/frame.js';
import { PcapRecord } from '../net/capture/pcap.js';
import { type EnhancedPacketBlock, SimplePacketBlock } from '../net/capture/pcapng.js';
import { START_ANEW } from './frame-lines.js';

const paddingAfter = (data: Uint8Array): Uint8Array => new Uint8Array(-data.length & 3);

/** With `keepsOptions` false, a block loses its comments and flags, which were another frame's. */
export function withFrame(piece: Piece, frame: StoredFrame, keepsOptions: boolean): Uint8Array {
  const { data, originalLength, timestampNs } = frame;
  const record = piece.record.clone();
  const isMoved = timestampNs !== piece.frame?.timestampNs;
  if (record instanceof SimplePacketBlock) {
    // It has no time, and its captured length follows from the other one and the interface's limit.
    const wasCut = record.originalLength !== piece.frame?.data.length;
    if (isMoved || data.length !== (wasCut ? piece.frame?.data.length : originalLength))
      throw new Error(`a simple packet block cannot hold this time or length; ${START_ANEW}`);
    return record.assign({ originalLength, body: Buffer.concat([data, paddingAfter(data)]) }).toBytes();
  }
  const { ticksPerSecond, offsetNs } = piece.clock as NonNullable<Piece['clock']>;
  // Rounded up, because reading rounds down where a tick is no whole number of nanoseconds.
  const ticks = ((timestampNs - offsetNs) * ticksPerSecond + 999_999_999n) / 1_000_000_000n;
  if (isMoved && (ticks * 1_000_000_000n) / ticksPerSecond + offsetNs !== timestampNs)
    throw new Error(`the file counts ${ticksPerSecond} ticks a second, too few for this time; ${START_ANEW}`);
  if (record instanceof PcapRecord) {
    const time = { seconds: Number(ticks / ticksPerSecond), fraction: Number(ticks % ticksPerSecond) };
    return record.assign({ data, originalLength, ...(isMoved && time) }).toBytes();
  }
  const block = record as EnhancedPacketBlock;
  const options = block.body.subarray(keepsOptions ? paddingAfter(block.data).length : block.body.length);
  const time = { timeHigh: Number(ticks >> 32n), timeLow: Number(ticks & 0xffffffffn) };
  const body = Buffer.concat([paddingAfter(data), options]);
  return block.assign({ data, originalLength, body, ...(isMoved && time) }).toBytes();
}
