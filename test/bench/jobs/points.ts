// A count and 1,000 points of three u16.
import { Parser } from 'binary-parser';
import * as r from 'restructure';
import * as bin from 'typed-binary';
import { array, Struct, u16, u32 } from 'wirestruct';
import { keep, opaque } from '../timing.js';
import { BIG, type Job } from './job.js';

class Point extends Struct {
  @u16() x!: number;
  @u16() y!: number;
  @u16() z!: number;
}

export class Cloud extends Struct {
  @u32() readonly count!: number;
  @array(Point, { count: 'count' }) points!: Point[];
}

const values = {
  count: 1000,
  points: Array.from({ length: 1000 }, (_, index) => ({ x: index, y: index * 61, z: 65535 - index })),
};

function readByHand(b: Uint8Array) {
  if (b.length < 4) throw new RangeError('truncated');
  const count = ((b[0] << 24) | (b[1] << 16) | (b[2] << 8) | b[3]) >>> 0;
  if (4 + count * 6 > b.length) throw new RangeError('truncated');
  const points = new Array(count);
  for (let index = 0, p = 4; index < count; index++, p += 6) {
    points[index] = {
      x: (b[p] << 8) | b[p + 1],
      y: (b[p + 2] << 8) | b[p + 3],
      z: (b[p + 4] << 8) | b[p + 5],
    };
  }
  return { count, points };
}

function writeByHand({ points }: typeof values) {
  const b = new Uint8Array(4 + points.length * 6);
  const view = new DataView(b.buffer);
  view.setUint32(0, points.length);
  for (let index = 0, p = 4; index < points.length; index++, p += 6) {
    const { x, y, z } = points[index];
    view.setUint16(p, x);
    view.setUint16(p + 2, y);
    view.setUint16(p + 4, z);
  }
  return b;
}

const parser = new Parser()
  .uint32be('count')
  .array('points', { length: 'count', type: new Parser().uint16be('x').uint16be('y').uint16be('z') });
const restructured = new r.Struct({
  count: r.uint32be,
  points: new r.Array(new r.Struct({ x: r.uint16be, y: r.uint16be, z: r.uint16be }), 'count'),
});
const typed = bin.dynamicArrayOf(bin.object({ x: bin.u16, y: bin.u16, z: bin.u16 }));

function readTyped(b: Uint8Array) {
  const points = typed.read(new bin.BufferReader(b.buffer, BIG));
  return { count: points.length, points };
}

function writeTyped({ points }: typeof values) {
  const buffer = new ArrayBuffer(4 + points.length * 6);
  typed.write(new bin.BufferWriter(buffer, BIG), points);
  return new Uint8Array(buffer);
}

const bytes = writeByHand(values);
const record = Cloud.create(values);
const given = opaque({ bytes, values, record });

export const points: Job = {
  name: '1,000 points',
  bytes,
  values,
  read: {
    'by hand': () => keep(readByHand(given.bytes)),
    wirestruct: () => keep(Cloud.parse(given.bytes)),
    'binary-parser': () => keep(parser.parse(given.bytes)),
    restructure: () => keep(restructured.fromBuffer(given.bytes)),
    'typed-binary': () => keep(readTyped(given.bytes)),
  },
  write: {
    'by hand': () => keep(writeByHand(given.values)),
    wirestruct: () => keep(given.record.toBytes()),
    encode: () => keep(Cloud.encode(given.values)),
    restructure: () => keep(restructured.toBuffer(given.values)),
    'typed-binary': () => keep(writeTyped(given.values)),
  },
};
