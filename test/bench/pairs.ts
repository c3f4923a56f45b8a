// Jobs that should cost little more than a plainer one. Each is timed beside that one, in one process.
import assert from 'node:assert/strict';
import zlib from 'node:zlib';
import { array, crc32, cstring, defineType, type Scope, Struct, string, u8, u16, u32 } from 'wirestruct';
import { Ethernet, Ipv4, Packet, Udp } from 'wirestruct/net';
import { Header, header } from './jobs/header.js';
import { Message, messageValues } from './jobs/message.js';
import { Cloud, points } from './jobs/points.js';
import { rows, Table } from './jobs/rows.js';
import { duration, keep, opaque, printTable, race, times } from './timing.js';

type Pair = [job: string, beside: string, run: () => unknown, plainer: () => unknown];

/** The values without the fields that writing derives. */
const without = (values: object, ...names: string[]) =>
  JSON.parse(JSON.stringify(values, (name, value) => (names.includes(name) ? undefined : value)));

function writing(): Pair[] {
  const given = opaque({
    headerValues: header.values,
    header: Header.parse(header.bytes),
    headerBytes: header.bytes,
    cut: header.bytes.slice(0, 19),
    pointValues: without(points.values, 'count'),
    points: Cloud.parse(points.bytes),
    rowValues: without(rows.values, 'count', 'nameLength'),
    rows: Table.parse(rows.bytes),
    edited: Table.parse(rows.bytes),
    messageValues,
    message: Message.create(messageValues),
  });
  given.edited.rows[100].name += 's';
  assert.deepEqual(Cloud.encode(given.pointValues), points.bytes);
  assert.deepEqual(Table.encode(given.rowValues), rows.bytes);
  assert.deepEqual(Message.encode(given.messageValues), given.message.toBytes());
  const parseHeader = () => keep(Header.parse(given.headerBytes));
  const writeRows = () => keep(given.rows.toBytes());
  return [
    [
      'encode a header',
      'toBytes',
      () => keep(Header.encode(given.headerValues)),
      () => keep(given.header.toBytes()),
    ],
    [
      'encode 1,000 points',
      'toBytes',
      () => keep(Cloud.encode(given.pointValues)),
      () => keep(given.points.toBytes()),
    ],
    ['encode 200 rows', 'toBytes', () => keep(Table.encode(given.rowValues)), writeRows],
    [
      'encode a message',
      'toBytes',
      () => keep(Message.encode(given.messageValues)),
      () => keep(given.message.toBytes()),
    ],
    ['toBytes after a length has changed', 'unedited', () => keep(given.edited.toBytes()), writeRows],
    ['create a header', 'parse', () => keep(Header.create(given.headerValues)), parseHeader],
    [
      'isValid of a cut header',
      'a whole one',
      () => keep(Header.isValid(given.cut)),
      () => keep(Header.isValid(given.headerBytes)),
    ],
    [
      'The last offset in 200 rows',
      'toBytes',
      () => keep(given.rows.field('rows[199].score').absOffset),
      writeRows,
    ],
  ];
}

function packets(): Pair[] {
  const build = () =>
    Packet.of(
      Ethernet.create({ dst: '02:00:00:00:00:02', src: '02:00:00:00:00:01' }),
      Ipv4.create({ src: '192.0.2.1', dst: '192.0.2.2' }),
      Udp.create({ srcPort: 40000, dstPort: 9000 }),
      'hello',
    ).toBytes();
  const given = opaque({ frame: build() });
  return [
    ['Packet.of and toBytes', 'Packet.parse', () => keep(build()), () => keep(Packet.parse(given.frame))],
  ];
}

const tableOf = (Row: Parameters<typeof array>[0]) =>
  Struct.define('Rows', { rows: array(Row, { prefix: u16() }) });

const byteType = (read: Parameters<typeof defineType<number>>[0]['read']) =>
  defineType<number>({
    name: 'byte',
    size: 1,
    default: 0,
    read,
    write: (output, value) => output.byte(value),
  })();

function reading(): Pair[] {
  const text = (length: (row: unknown, scope: Scope<unknown, { width: number }>) => number) =>
    tableOf(Struct.define('Row', { id: u32(), name: string({ length }) }));
  const [Fixed, ByContext] = [text(() => 8), text((_, { context }) => context.width)];
  const Padded = tableOf(Struct.define('Row', { id: u32(), name: cstring({ length: 8 }) }));
  const custom = (read: Parameters<typeof byteType>[0]) =>
    tableOf(Struct.define('Row', { id: u32(), name: cstring({ length: 7 }), flags: byteType(read) }));
  const [Alone, Scoped] = [
    custom((input) => input.byte()),
    custom((input) => input.byte() + (input.scope.index < 0 ? 1 : 0)),
  ];
  const Inline = Struct.define('Inline', { a: u16(), b: u32() });
  const Sparse = Struct.define('Sparse', { a: u16({ at: 2 }), b: u32({ at: 8 }) }, { size: 16 });
  const texts = { aAt: u8(), a: cstring({ at: 'aAt' }), bAt: u8(), b: cstring({ at: 'bAt' }) };
  const Pointing = Struct.define('Pointing', { size: u8(), ...texts }, { size: 'size' });
  const Texts = Struct.define('Texts', { size: u8(), a: cstring(), b: cstring() }, { size: 'size' });
  const bytes = Padded.encode({
    rows: Array.from({ length: 200 }, (_, id) => ({ id, name: `r${id}` })) as never,
  });
  const given = opaque({
    bytes,
    odd: bytes.with(2 + 100 * 12 + 10, 0xff),
    options: { context: { width: 8 } },
    inline: Inline.create({ a: 1, b: 2 }),
    sparse: Sparse.create({ a: 1, b: 2 }),
    sparseBytes: Sparse.encode({ a: 1, b: 2 }),
    pointing: Pointing.encode({ a: 'one', b: 'two' }),
    texts: Texts.encode({ a: 'one', b: 'two' }),
  });
  assert.deepEqual(Padded.parse(given.odd).toBytes(), given.odd);
  return [
    [
      'parse 200 rows with a context',
      'without',
      () => keep(ByContext.parse(given.bytes, given.options)),
      () => keep(Fixed.parse(given.bytes)),
    ],
    [
      '… with a byte after a NUL',
      'without',
      () => keep(Padded.parse(given.odd)),
      () => keep(Padded.parse(given.bytes)),
    ],
    [
      '… with a defineType that uses scope',
      'without',
      () => keep(Scoped.parse(given.bytes)),
      () => keep(Alone.parse(given.bytes)),
    ],
    [
      'parse two at fields within a size',
      'in line',
      () => keep(Sparse.parse(given.sparseBytes)),
      () => keep(Inline.parse(given.sparseBytes)),
    ],
    [
      '… that have pointers',
      'in line',
      () => keep(Pointing.parse(given.pointing)),
      () => keep(Texts.parse(given.texts)),
    ],
    [
      'toBytes of two at fields',
      'in line',
      () => keep(given.sparse.toBytes()),
      () => keep(given.inline.toBytes()),
    ],
  ];
}

function copying(): Pair[] {
  const table = Table.parse(rows.bytes);
  const given = opaque({
    bytes: rows.bytes,
    table,
    plain: table.toObject(),
    many: Cloud.parse(points.bytes),
    few: Cloud.create({ points: Array.from({ length: 10 }, () => ({})) }),
    mebibyte: Uint8Array.from({ length: 2 ** 20 }, (_, index) => index * 31),
  });
  const parse = () => keep(Table.parse(given.bytes));
  return [
    [
      'The last offset of 1,000 points',
      'of 10',
      () => keep(given.many.field('points[999].z').absOffset),
      () => keep(given.few.field('points[9].z').absOffset),
    ],
    ['toObject of 200 rows', 'parse', () => keep(given.table.toObject()), parse],
    ['clone of 200 rows', 'parse', () => keep(given.table.clone()), parse],
    [
      'JSON.stringify of 200 rows',
      'plain objects',
      () => keep(JSON.stringify(given.table)),
      () => keep(JSON.stringify(given.plain)),
    ],
    [
      'crc32 of 1 MiB',
      "Node's zlib",
      () => keep(crc32(given.mebibyte)),
      () => keep(zlib.crc32(given.mebibyte)),
    ],
  ];
}

export async function pairs(only = new RegExp(process.env.BENCH_ONLY ?? '')): Promise<void> {
  const lines = [['Job', 'Time', 'Beside', 'Time', 'Ratio']];
  for (const [job, beside, run, plainer] of [...writing(), ...packets(), ...reading(), ...copying()]) {
    if (!only.test(job)) continue;
    const time = await race({ run, plainer });
    lines.push([job, duration(time.run), beside, duration(time.plainer), times(time.run / time.plainer)]);
  }
  printTable('Each job beside a plainer one', lines);
}
