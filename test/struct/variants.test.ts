import { expect, test } from 'vitest';
import {
  array,
  cstring,
  fromHex,
  layout,
  pin,
  rest,
  Struct,
  string,
  sum8,
  u8,
  u16,
  variant,
} from 'wirestruct';
import {
  createError,
  expectEveryCutTruncated,
  holding,
  parseError,
  roundTrip,
} from '../support/round-trip.js';

@layout({ size: 'length' })
class Message extends Struct {
  @u8({ enum: { echo: 8, error: 3 } }) type!: number;
  @u8() code!: number;
  @u8() readonly length!: number;
  @rest() payload!: Uint8Array;
}
@variant({ type: 8 })
class Echo extends Message {
  @u16({ before: 'payload' }) id!: number;
}
@variant({ type: 3 })
@layout({ omit: ['payload'] })
class Failure extends Message {
  @cstring() reason!: string;
}
@variant({ code: 1 })
class Retry extends Failure {
  @u8() seconds!: number;
}
@variant({ type: 8, code: 9 })
class Special extends Message {}

test("the parent's parse gives the subclass that matches best", () => {
  const inputs = ['01 00 03', '08 00 05 0001', '03 00 04 00', '03 01 05 00 07', '08 09 03'];
  expect(inputs.map((hex) => Message.parse(fromHex(hex)).constructor)).toEqual([
    Message,
    Echo,
    Failure,
    Retry,
    Special,
  ]);
  expectEveryCutTruncated(Message, '03 01 05 00 07');
});

test("the subclass's create sets the fields, and its parse insists on them", () => {
  roundTrip(Echo, '08 00 06 0001 aa', { id: 1, payload: fromHex('aa') });
  roundTrip(Retry, '03 01 05 00 07', { seconds: 7 });
  expect(parseError(Echo, '01 00 05 0001')).toMatchObject({ code: 'check', path: 'type' });
  expect(createError(Echo, { type: 1 }).code).toBe('derived');
  expect(Echo.create({ type: pin(1) }).toHex()).toBe('0100050000');
});

test('a record has only the properties of its own class, in order', () => {
  expect(Object.keys(Message.parse(fromHex('03 00 04 00')))).toEqual(['type', 'code', 'length', 'reason']);
  expect(Object.keys(Message.parse(fromHex('08 00 05 0001')))).toEqual([
    'type',
    'code',
    'length',
    'id',
    'payload',
  ]);
});

test('values and JSON given to the parent pick the variant too', () => {
  expect(Message.create({ type: 'echo', id: 1 } as never)).toStrictEqual(Echo.create({ id: 1 }));
  expect(Message.fromJSON(Retry.create({ seconds: 7 }).toJSON())).toBeInstanceOf(Retry);
});

test('variants mix in an array, with offsets and errors in their own fields', () => {
  const Log = Struct.define('Log', { messages: array(Message, { toEnd: true }) });
  const log = roundTrip(Log, '08 00 05 0001 03 01 05 00 07', {
    messages: [Echo.create({ id: 1 }), Retry.create({ seconds: 7 })],
  });
  expect(log.field('messages[1].seconds').absOffset).toBe(9);
  const error = parseError(Log, '08 00 04 00');
  expect(error).toMatchObject({
    code: 'limit',
    path: 'messages[0].id',
    partial: { messages: [expect.any(Echo)] },
  });
});

test('a variant may match text, change the byte order and be covered by a checksum', () => {
  const Chunk = Struct.define('Chunk', {
    sum: u8({ checksum: { algorithm: sum8 } }),
    id: u16(),
    tag: string({ length: 1 }),
  });
  const Little = Chunk.define('Little', { more: u8() }, { endian: 'little' });
  variant<{ tag: string }>({ tag: 'l' })(Little);
  expect(Chunk.parse(fromHex('6f 0100 6c 02'))).toStrictEqual(Little.create({ id: 1, more: 2 }));
});

test('variants of different fixed sizes fill any amount of memory', () => {
  const Base = Struct.define('Base', { type: u8() });
  variant<{ type: number }>({ type: 1 })(Base.define('Long', { more: array(u8(), { count: 63 }) }));
  const input = new Uint8Array(2 ** 21).fill(1);
  const written = holding(array(Base, { toEnd: true }))
    .parse(input)
    .toBytes();
  expect(Buffer.compare(written, input)).toBe(0);
});

test('one that is declared after the parent was used counts from then on', () => {
  const Base = Struct.define('Base', { type: u8() });
  const Holder = Struct.define('Holder', { inner: Base });
  const decoder = Base.decoder();
  expect(Holder.parse(fromHex('01 02')).inner.constructor).toBe(Base);
  const Late = Base.define('Late', { extra: u8() });
  variant<{ type: number }>({ type: 1 })(Late);
  expect(Holder.parse(fromHex('01 02')).inner).toBeInstanceOf(Late);
  expect(decoder.push(fromHex('01 02'))).toEqual([Late.create({ extra: 2 })]);
});
