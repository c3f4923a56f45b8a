// A 20-byte IPv4 header of 12 numeric fields.
import { Parser } from 'binary-parser';
import * as r from 'restructure';
import * as bin from 'typed-binary';
import { bits, fromHex, Struct, u8, u16, u32 } from 'wirestruct';
import { keep, opaque } from '../timing.js';
import { BIG, type Job } from './job.js';

export class Header extends Struct {
  @bits(4) version!: number;
  @bits(4) ihl!: number;
  @u8() tos!: number;
  @u16() length!: number;
  @u16() id!: number;
  @bits(3) flags!: number;
  @bits(13) fragmentOffset!: number;
  @u8() ttl!: number;
  @u8() protocol!: number;
  @u16() checksum!: number;
  @u32() src!: number;
  @u32() dst!: number;
}

function readByHand(b: Uint8Array) {
  if (b.length < 20) throw new RangeError('truncated');
  return {
    version: b[0] >> 4,
    ihl: b[0] & 15,
    tos: b[1],
    length: (b[2] << 8) | b[3],
    id: (b[4] << 8) | b[5],
    flags: b[6] >> 5,
    fragmentOffset: ((b[6] & 31) << 8) | b[7],
    ttl: b[8],
    protocol: b[9],
    checksum: (b[10] << 8) | b[11],
    src: ((b[12] << 24) | (b[13] << 16) | (b[14] << 8) | b[15]) >>> 0,
    dst: ((b[16] << 24) | (b[17] << 16) | (b[18] << 8) | b[19]) >>> 0,
  };
}

type Values = ReturnType<typeof readByHand>;

function writeByHand(h: Values) {
  const b = new Uint8Array(20);
  b[0] = (h.version << 4) | h.ihl;
  b[1] = h.tos;
  b[2] = h.length >> 8;
  b[3] = h.length;
  b[4] = h.id >> 8;
  b[5] = h.id;
  b[6] = (h.flags << 5) | (h.fragmentOffset >> 8);
  b[7] = h.fragmentOffset;
  b[8] = h.ttl;
  b[9] = h.protocol;
  b[10] = h.checksum >> 8;
  b[11] = h.checksum;
  b[12] = h.src >> 24;
  b[13] = h.src >> 16;
  b[14] = h.src >> 8;
  b[15] = h.src;
  b[16] = h.dst >> 24;
  b[17] = h.dst >> 16;
  b[18] = h.dst >> 8;
  b[19] = h.dst;
  return b;
}

const parser = new Parser()
  .bit4('version')
  .bit4('ihl')
  .uint8('tos')
  .uint16be('length')
  .uint16be('id')
  .bit3('flags')
  .bit13('fragmentOffset')
  .uint8('ttl')
  .uint8('protocol')
  .uint16be('checksum')
  .uint32be('src')
  .uint32be('dst');

// The other two peers have no integers of part of a byte, so their users split and join two words.
const words = <Type>(one: Type, two: Type, four: Type) => ({
  first: one,
  tos: one,
  length: two,
  id: two,
  fragment: two,
  ttl: one,
  protocol: one,
  checksum: two,
  src: four,
  dst: four,
});
type Words = ReturnType<typeof words<number>>;
const restructured = new r.Struct(words(r.uint8, r.uint16be, r.uint32be));
const typed = bin.object(words<bin.ISchema<number>>(bin.u8, bin.u16, bin.u32));

const split = ({ first, tos, length, id, fragment, ttl, protocol, checksum, src, dst }: Words): Values => ({
  version: first >> 4,
  ihl: first & 15,
  tos,
  length,
  id,
  flags: fragment >> 13,
  fragmentOffset: fragment & 0x1fff,
  ttl,
  protocol,
  checksum,
  src,
  dst,
});
const join = ({
  version,
  ihl,
  tos,
  length,
  id,
  flags,
  fragmentOffset,
  ttl,
  protocol,
  checksum,
  src,
  dst,
}: Values): Words => ({
  first: (version << 4) | ihl,
  tos,
  length,
  id,
  fragment: (flags << 13) | fragmentOffset,
  ttl,
  protocol,
  checksum,
  src,
  dst,
});

function writeTyped(h: Values) {
  const buffer = new ArrayBuffer(20);
  typed.write(new bin.BufferWriter(buffer, BIG), join(h));
  return new Uint8Array(buffer);
}

const bytes = fromHex('4500 0054 4321 4000 4001 f6dc c0000201 0a000002');
const values = readByHand(bytes);
const record = Header.create(values);
const given = opaque({ bytes, values, record });

export const header: Job = {
  name: 'IPv4 header',
  bytes,
  values,
  read: {
    'by hand': () => keep(readByHand(given.bytes)),
    wirestruct: () => keep(Header.parse(given.bytes)),
    'binary-parser': () => keep(parser.parse(given.bytes)),
    restructure: () => keep(split(restructured.fromBuffer(given.bytes))),
    'typed-binary': () => keep(split(typed.read(new bin.BufferReader(given.bytes.buffer, BIG)))),
  },
  write: {
    'by hand': () => keep(writeByHand(given.values)),
    wirestruct: () => keep(given.record.toBytes()),
    encode: () => keep(Header.encode(given.values)),
    restructure: () => keep(restructured.toBuffer(join(given.values))),
    'typed-binary': () => keep(writeTyped(given.values)),
  },
};
