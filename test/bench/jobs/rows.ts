// 200 rows of u32, a length, a short UTF-8 string and f64.
import { Parser } from 'binary-parser';
import * as r from 'restructure';
import { array, f64, Struct, string, u8, u16, u32 } from 'wirestruct';
import { keep, opaque } from '../timing.js';
import type { Job } from './job.js';

class Row extends Struct {
  @u32() id!: number;
  @u8() readonly nameLength!: number;
  @string({ length: 'nameLength' }) name!: string;
  @f64() score!: number;
}

export class Table extends Struct {
  @u16() readonly count!: number;
  @array(Row, { count: 'count' }) rows!: Row[];
}

const values = {
  count: 200,
  rows: Array.from({ length: 200 }, (_, index) => {
    const name = `${['ant', 'beetle', 'cricket', 'dragonfly'][index % 4]}-${index}`;
    return { id: index * 7919, nameLength: name.length, name, score: index / 3 + 0.25 };
  }),
};

const decoder = new TextDecoder('utf-8', { fatal: true });
const encoder = new TextEncoder();

// For a few ASCII characters a loop beats the call into the platform.
function readText(b: Uint8Array, start: number, end: number) {
  const codes = new Array(end - start);
  for (let at = start; at < end; at++) {
    if (b[at] > 0x7f) return decoder.decode(b.subarray(start, end));
    codes[at - start] = b[at];
  }
  return String.fromCharCode.apply(null, codes);
}

function writeText(b: Uint8Array, at: number, text: string) {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return encoder.encodeInto(text, b.subarray(at)).written;
    b[at + index] = code;
  }
  return text.length;
}

function readByHand(b: Uint8Array) {
  const view = new DataView(b.buffer, b.byteOffset, b.length);
  const count = view.getUint16(0);
  const rows = new Array(count);
  for (let index = 0, p = 2; index < count; index++) {
    const id = view.getUint32(p);
    const nameLength = view.getUint8(p + 4);
    const end = p + 5 + nameLength;
    const score = view.getFloat64(end);
    rows[index] = { id, nameLength, name: readText(b, p + 5, end), score };
    p = end + 8;
  }
  return { count, rows };
}

function writeByHand({ rows }: typeof values) {
  let most = 2;
  for (let index = 0; index < rows.length; index++) most += 13 + rows[index].name.length * 3;
  const b = new Uint8Array(most);
  const view = new DataView(b.buffer);
  view.setUint16(0, rows.length);
  let p = 2;
  for (let index = 0; index < rows.length; index++) {
    const { id, name, score } = rows[index];
    const size = writeText(b, p + 5, name);
    view.setUint32(p, id);
    b[p + 4] = size;
    view.setFloat64(p + 5 + size, score);
    p += 13 + size;
  }
  return b.subarray(0, p);
}

// typed-binary has no f64, so it sits this one out.
const parser = new Parser().uint16be('count').array('rows', {
  length: 'count',
  type: new Parser()
    .uint32be('id')
    .uint8('nameLength')
    .string('name', { length: 'nameLength' })
    .doublebe('score'),
});
const restructured = new r.Struct({
  count: r.uint16be,
  rows: new r.Array(
    new r.Struct({
      id: r.uint32be,
      nameLength: r.uint8,
      name: new r.String('nameLength', 'utf8'),
      score: r.doublebe,
    }),
    'count',
  ),
});

const bytes = writeByHand(values).slice();
const record = Table.create(values);
const given = opaque({ bytes, values, record });

export const rows: Job = {
  name: '200 rows',
  bytes,
  values,
  read: {
    'by hand': () => keep(readByHand(given.bytes)),
    wirestruct: () => keep(Table.parse(given.bytes)),
    'binary-parser': () => keep(parser.parse(given.bytes)),
    restructure: () => keep(restructured.fromBuffer(given.bytes)),
  },
  write: {
    'by hand': () => keep(writeByHand(given.values)),
    wirestruct: () => keep(given.record.toBytes()),
    encode: () => keep(Table.encode(given.values)),
    restructure: () => keep(restructured.toBuffer(given.values)),
  },
};
