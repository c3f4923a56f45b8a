// XMODEM with CRC-16, as boot loaders speak it on a serial line: numbered blocks, each answered with one byte.
// The line may cut its chunks anywhere; `stream` puts the blocks together and verifies them.
import { Readable } from 'node:stream';
import { bytes, crc, ParseError, type Scope, Struct, struct, u8, u16 } from 'wirestruct';
import { isMain } from './demo.js';

export enum Control {
  Block = 0x01,
  LongBlock = 0x02,
  End = 0x04,
  Ack = 0x06,
  Nak = 0x15,
  Ready = 0x43,
}

export class Block extends Struct {
  @u8() number!: number;
  @u8({ value: (block) => 255 - block.number, check: (value, block) => value === 255 - block.number })
  readonly complement!: number;
  @bytes({ length: (_, { parent }: Scope<Message>) => (parent.kind === Control.LongBlock ? 1024 : 128) })
  data!: Uint8Array;
  @u16({ checksum: { algorithm: crc({ width: 16, poly: 0x1021 }), over: 'data' } }) readonly crc!: number;
}

/** What a sender says: a block, or that the file has ended. */
export class Message extends Struct {
  @u8({ enum: Control, check: (kind) => [Control.Block, Control.LongBlock, Control.End].includes(kind) })
  kind = Control.Block;
  @struct(Block, { when: (message) => message.kind !== Control.End }) block?: Block;
}

/** The messages that carry a file. The protocol has no length, so the last block is filled with 0x1a. */
export function* messagesOf(file: Uint8Array): Generator<Message> {
  for (let start = 0; start < file.length; start += 128) {
    const data = new Uint8Array(128).fill(0x1a);
    data.set(file.subarray(start, start + 128));
    yield Message.create({ block: { number: (start / 128 + 1) % 256, data } });
  }
  yield Message.create({ kind: Control.End });
}

/** Receives one file, and asks again for a block that was damaged. */
export async function receive(line: Readable, answer: (control: Control) => void): Promise<Uint8Array> {
  const blocks: Uint8Array[] = [];
  answer(Control.Ready);
  for (let faults = 0; ; faults++) {
    try {
      for await (const { block } of Message.stream(line.iterator({ destroyOnReturn: false }))) {
        // A block comes twice if its answer was lost.
        if (block && block.number !== blocks.length % 256) {
          if (block.number !== (blocks.length + 1) % 256) throw new Error('a block is missing');
          blocks.push(block.data);
        }
        answer(Control.Ack);
        if (!block) return Buffer.concat(blocks);
      }
      throw new Error('the line closed before the end of the file');
    } catch (error) {
      if (!(error instanceof ParseError) || faults === 10) throw error;
      answer(Control.Nak);
    }
  }
}

if (isMain(import.meta.url)) {
  const [first, end] = messagesOf(Buffer.from('hello, boot loader\n'));
  const good = first.toBytes();
  const damaged = good.with(5, 0);
  const line = Readable.from([damaged, good.subarray(0, 50), good.subarray(50), end.toBytes()]);
  console.log(first);
  const file = await receive(line, (control) => console.log('answer:', Control[control]));
  console.log('received:', String(file.subarray(0, file.indexOf(0x1a))).trim());
}
