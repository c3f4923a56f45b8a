// A capture as lines of JSON, one a frame. What the file has besides its frames rides along in them.
import { type Struct, type StructClass, toHex } from '../index.js';
import type { Piece } from '../net/capture/frame.js';
import { PcapMagic, PcapRecord } from '../net/capture/pcap.js';
import { BlockType } from '../net/capture/pcapng.js';
import type { Packet } from '../net/index.js';
import { READ_BYTES } from './edits.js';
import { DEFAULT_TEXT_LIMITS } from './limits.js';
import { TextBudget, TOKENS_PER_LINE } from './text-budget.js';

/** The key of the file's bytes before and after a frame's own: headers, padding, options and other blocks. */
export const AROUND = '$file';

/** The way out of an edit that the file cannot take. */
export const START_ANEW = `to build a new capture, remove "${AROUND}" from the first line`;

/** Whether bytes start as a pcap or pcapng file does. */
export function isCapture(bytes: Uint8Array): boolean {
  const magic = bytes.length < 4 ? 0 : Buffer.from(bytes.subarray(0, 4)).readUInt32BE();
  return magic in PcapMagic || magic === BlockType.Section;
}

const starts = new Map<unknown, number>();

/** Where a frame's bytes start in its record or block. */
function dataStart({ constructor: type }: Struct): number {
  if (!starts.has(type)) {
    const field = (type as StructClass).fields.find(({ name }) => name === 'data' || name === 'body');
    starts.set(type, field?.offset ?? 0);
  }
  return starts.get(type) as number;
}

export const packetLine = (packet: Packet, bytes: Uint8Array): string =>
  `${JSON.stringify({ ...packet.toJSON(), [READ_BYTES]: toHex(bytes) })}\n`;

export class FrameLines {
  private before = '';
  /** Blocks may follow the last frame of a pcapng file, so a line waits for the next frame or the end. */
  private open: string | undefined;
  private readonly budget: TextBudget;

  constructor(limits = DEFAULT_TEXT_LIMITS) {
    this.budget = new TextBudget(limits, () => 'the JSON of the blocks between two frames');
  }

  /** The lines that are finished by a piece of the file. */
  take({ record, frame }: Piece, number: number): string {
    const bytes = record.toBytes({ recompute: false });
    if (!frame) {
      this.budget.spend(bytes.length * 2, TOKENS_PER_LINE);
      // One flat string, where `toHex` gives a short one as a chain of pairs.
      this.before += Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
      return '';
    }
    const hex = toHex(bytes);
    const { timestampNs, linkType, originalLength, data, packet } = frame;
    const start = dataStart(record) * 2;
    const end = start + data.length * 2;
    const finished = this.close('');
    const json = {
      frame: number,
      timestampNs: String(timestampNs),
      linkType,
      originalLength,
      ...packet.toJSON(),
    };
    const kept = `"${READ_BYTES}":"${hex.slice(start, end)}","${AROUND}":["${this.before}${hex.slice(0, start)}","${hex.slice(end)}`;
    this.open = `${JSON.stringify(json).slice(0, -1)},${kept}`;
    this.before = '';
    this.budget.reset();
    return record instanceof PcapRecord ? this.close('') : finished;
  }

  end(): string {
    return this.close(this.before);
  }

  private close(after: string): string {
    const line = this.open === undefined ? '' : `${this.open}${after}"]}\n`;
    this.open = undefined;
    return line;
  }
}
