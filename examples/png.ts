// A PNG image (ISO/IEC 15948): a signature, then chunks that each have a length and a CRC.
import { deflateSync } from 'node:zlib';
import { array, bytes, choice, crc32, cstring, fromHex, rest, Struct, string, u8, u32 } from 'wirestruct';
import { isMain, show } from './demo.js';

export enum ColorType {
  Gray = 0,
  Rgb = 2,
  Palette = 3,
  GrayAlpha = 4,
  RgbAlpha = 6,
}

export class Header extends Struct {
  @u32() width!: number;
  @u32() height!: number;
  @u8() bitDepth = 8;
  @u8({ enum: ColorType }) colorType = ColorType.Rgb;
  @u8({ const: 0 }) readonly compression!: number;
  @u8({ const: 0 }) readonly filter!: number;
  @u8() interlace!: number;
}

export class Text extends Struct {
  @cstring({ encoding: 'latin1', maxLength: 80 }) keyword!: string;
  @string({ encoding: 'latin1', toEnd: true }) text!: string;
}

export class Chunk extends Struct {
  @u32() readonly length!: number;
  @string({ length: 4, encoding: 'ascii' }) type!: string;
  @choice('type', { IHDR: Header, tEXt: Text }, { default: rest(), length: 'length' })
  data!: Header | Text | Uint8Array;
  @u32({ checksum: { algorithm: crc32, over: ['type', 'data'] } }) readonly crc!: number;
}

export class Png extends Struct {
  @bytes({ length: 8, const: fromHex('89 504e47 0d0a 1a 0a') }) readonly signature!: Uint8Array;
  @array(Chunk, { until: (chunk) => chunk.type === 'IEND' }) chunks!: Chunk[];
}

/** A red pixel and a blue one. Each row starts with its filter, here none. */
export const sample = (): Png =>
  Png.create({
    chunks: [
      { type: 'IHDR', data: { width: 2, height: 1 } },
      { type: 'tEXt', data: { keyword: 'Title', text: 'Two pixels' } },
      { type: 'IDAT', data: deflateSync(fromHex('00 ff0000 0000ff')) },
      { type: 'IEND' },
    ],
  });

if (isMain(import.meta.url)) show(Png, sample());
