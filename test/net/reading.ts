// What the capture readers give, in a form that can be compared.
import { type ByteSource, ParseError, toHex } from 'wirestruct';
import { type Frame, parseCapture, readCapture } from 'wirestruct/net';
import { CaptureDecoder } from '../../src/net/capture/read.js';

export const plain = (frame: Frame) => ({ ...frame, data: toHex(frame.data) });

function failure(error: unknown) {
  if (!(error instanceof ParseError)) throw error;
  const { code, path, offset, message } = error;
  return { code, path, offset, message };
}

type Outcome = { frames: ReturnType<typeof plain>[]; error?: ReturnType<typeof failure> };

function collected(source: Iterable<Frame>): Outcome {
  const frames: Frame[] = [];
  try {
    for (const frame of source) frames.push(frame);
    return { frames: frames.map(plain) };
  } catch (error) {
    return { frames: frames.map(plain), error: failure(error) };
  }
}

export const outcomeOf = (file: Uint8Array): Outcome => collected(parseCapture(file));

function* framesOfPieces(file: Uint8Array): Generator<Frame> {
  const decoder = new CaptureDecoder(undefined, true);
  for (const { frame } of decoder.push(file)) if (frame) yield frame;
  decoder.end();
}

/** As the command reads a file, without the short way for ordinary frames. */
export const pieceByPiece = (file: Uint8Array): Outcome => collected(framesOfPieces(file));

/** The frames are looked at only after the end, when every chunk has been reused. */
export async function streamed(source: ByteSource): Promise<Outcome> {
  const frames: Frame[] = [];
  const drain = async () => {
    for await (const frame of readCapture(source, { limits: { recordSize: Infinity } })) frames.push(frame);
  };
  const error = await drain().then(() => undefined, failure);
  return { frames: frames.map(plain), error };
}

/** Gives every chunk in the same memory. */
export function* chunked(file: Uint8Array, size: number): Generator<Uint8Array> {
  const memory = Buffer.alloc(size);
  for (let at = 0; at < file.length; at += size) {
    const chunk = file.subarray(at, at + size);
    memory.set(chunk);
    yield memory.subarray(0, chunk.length);
  }
  memory.fill(0xee);
}
