// A gzip file of one member (RFC 1952): optional fields, compressed content, and a trailer worked out from it.
import { deflateRawSync, type InflateRaw, inflateRawSync } from 'node:zlib';
import { bits, bytes, crc32, cstring, flag, layout, rest, Struct, transform, u8, u16, u32 } from 'wirestruct';
import { isMain, show } from './demo.js';

const TRAILER_SIZE = 8;

@layout({ endian: 'little', bitOrder: 'lsb' })
export class Gzip extends Struct {
  @bytes({ length: 2, const: Uint8Array.of(0x1f, 0x8b) }) readonly magic!: Uint8Array;
  @u8({ const: 8 }) readonly method!: number;
  @flag() isText!: boolean;
  @flag() hasHeaderCrc!: boolean;
  @flag() hasExtra!: boolean;
  @flag() hasName!: boolean;
  @flag() hasComment!: boolean;
  @bits(3, { const: 0, hidden: true }) readonly reserved!: number;
  @u32() modified!: number;
  @u8() extraFlags!: number;
  @u8({ enum: { Fat: 0, Unix: 3, Ntfs: 11, Unknown: 255 } }) os = 255;
  @bytes({ prefix: u16(), when: (gzip) => gzip.hasExtra }) extra?: Uint8Array;
  @cstring({ encoding: 'latin1', when: (gzip) => gzip.hasName }) name?: string;
  @cstring({ encoding: 'latin1', when: (gzip) => gzip.hasComment }) comment?: string;
  @u16({
    when: (gzip) => gzip.hasHeaderCrc,
    checksum: { algorithm: (header) => crc32(header) & 0xffff, over: ['magic', 'comment'] },
  })
  readonly headerCrc?: number;
  @transform(rest(), {
    decode: inflateAll,
    encode: deflateRawSync,
    length: (_, { remaining }) => Math.max(0, remaining - TRAILER_SIZE),
  })
  content!: Uint8Array;
  @u32({ value: (gzip) => crc32(gzip.content), check: (crc, gzip) => crc === crc32(gzip.content) })
  readonly crc!: number;
  @u32({ value: (gzip) => gzip.content.length, check: (size, gzip) => size === gzip.content.length })
  readonly size!: number;
}

/** zlib stops at the end of the first member, and would drop any others without a word. */
function inflateAll(stored: Uint8Array, { maxOutputLength }: { maxOutputLength?: number }): Uint8Array {
  const result: unknown = inflateRawSync(stored, { maxOutputLength, info: true });
  const { buffer, engine } = result as { buffer: Uint8Array; engine: InflateRaw };
  if (engine.bytesWritten < stored.length) throw new Error('more follows the first member');
  return buffer;
}

export const sample = (): Gzip =>
  Gzip.create({ hasName: true, name: 'hello.txt', content: Buffer.from('hello, hello, hello\n') });

if (isMain(import.meta.url)) show(Gzip, sample());
