import { describe, expect, test } from 'vitest';
import {
  array,
  bits,
  bool,
  bytes,
  choice,
  cstring,
  flag,
  fromHex,
  i64,
  pin,
  rest,
  type Scope,
  Struct,
  string,
  u8,
  u16,
  u32,
  u64,
} from 'wirestruct';
import { createError, parseError, roundTrip, writeError, writesBack } from '../support/round-trip.js';

const Ping = Struct.define('Ping', { id: u16() });
const Note = Struct.define('Note', { text: cstring() });
const Message = Struct.define('Message', {
  kind: u8(),
  body: choice('kind', { 1: Ping, 200: Note, 7: u32() }),
});

describe('a selector field', () => {
  test('picks the case, and is set from the value', () => {
    expect(roundTrip(Message, '01 0005', { body: { id: 5 } }).body).toBeInstanceOf(Ping);
    expect(roundTrip(Message, 'c8 6100', { body: Note.create({ text: 'a' }) }).kind).toBe(200);
    expect(roundTrip(Message, '07 00000009', { body: 9 }).kind).toBe(7);
  });

  test('follows a value that is assigned later', () => {
    const message = Message.create({ body: 9 });
    message.body = Ping.create({ id: 1 });
    expect([message.toHex(), message.kind]).toEqual(['010001', 7]);
    expect(message.assign({ body: { text: 'a' } }).kind).toBe(200);
  });

  test('alone gives the default of its case', () => {
    expect(Message.create({ kind: 200 }).toHex()).toBe('c800');
    expect(Message.create().toHex()).toBe('010000');
  });

  test('has to agree with the value, unless it is pinned', () => {
    expect(createError(Message, { kind: 7, body: { id: 1 } })).toMatchObject({
      code: 'derived',
      path: 'kind',
    });
    expect(Message.create({ kind: pin(99), body: { id: 1 } }).toHex()).toBe('630001');
  });

  test('without a case is an error in both directions', () => {
    expect(parseError(Message, '02 00')).toMatchObject({ code: 'no-case', path: 'body', offset: 1 });
    expect(createError(Message, { kind: 2 })).toMatchObject({ code: 'no-case', path: 'body' });
    expect(createError(Message, { body: 'text' }).path).toBe('body');
  });

  test('has to be given where the value suits several cases', () => {
    const Sized = Struct.define('Sized', { size: u8(), value: choice('size', { 1: u8(), 2: u16() }) });
    roundTrip(Sized, '02 0005', { size: 2, value: 5 });
    expect(createError(Sized, { value: 5 })).toMatchObject({ code: 'no-case' });
    expect(createError(Sized, { size: 1, value: 300 })).toMatchObject({ code: 'range', path: 'value' });
  });

  test('may be text, a flag, a bigint, a negative number or a nested field', () => {
    const Chunk = Struct.define('Chunk', {
      id: string({ length: 2 }),
      body: choice('id', { ab: Ping, cd: Note }),
    });
    roundTrip(Chunk, '6364 00', { body: { text: '' } });
    const Flagged = Struct.define('Flagged', {
      on: flag(),
      low: bits(7),
      body: choice('on', { 0: Ping, 1: Note }),
    });
    expect(roundTrip(Flagged, '80 00', { body: { text: '' } }).on).toBe(true);
    const Wide = Struct.define('Wide', { kind: i64(), body: choice('kind', { [-1]: Ping }) });
    expect(roundTrip(Wide, 'ffffffffffffffff 0001', { body: { id: 1 } }).kind).toBe(-1n);
    const Framed = Struct.define('Framed', { head: Ping, body: choice('head.id', { 1: u8(), 2: Note }) });
    expect(roundTrip(Framed, '0002 00', { body: { text: '' } }).head.id).toBe(2);
  });
});

test('the default case keeps its selector', () => {
  const Open = Struct.define('Open', { kind: u8(), body: choice('kind', { 1: Ping }, { default: rest() }) });
  roundTrip(Open, '09 aabb', { kind: 9, body: fromHex('aabb') });
  expect(Open.create({ kind: 9, body: fromHex('aa') }).assign({ body: { id: 1 } }).kind).toBe(1);
  expect(createError(Open, { kind: 1, body: fromHex('aa') }).path).toBe('body');
});

test('a selector function is only read', () => {
  const Sized = Struct.define('Sized', {
    n: u8(),
    body: choice(({ n }) => Number(n) > 9, { true: Note, false: Ping }),
  });
  roundTrip(Sized, '0a 00', { n: 10, body: { text: '' } });
  expect(writeError(() => Sized.create({ n: 10, body: Ping.create() })).path).toBe('body');
});

test('an extent limits every case, and what a case leaves unread is kept', () => {
  const Boxed = Struct.define('Boxed', {
    kind: u8(),
    size: u8(),
    body: choice('kind', { 1: Ping, 2: string() }, { length: 'size' }),
  });
  roundTrip(Boxed, '02 02 6869', { body: 'hi' });
  writesBack(Boxed, '01 03 0001ff');
  expect(parseError(Boxed, '01 01 0001')).toMatchObject({ code: 'limit', path: 'body.id', end: 3 });
});

test('the items of an array share one selector', () => {
  const Samples = Struct.define('Samples', {
    kind: u8(),
    items: array(choice('kind', { 1: u8(), 2: cstring() }), { count: 2 }),
  });
  roundTrip(Samples, '02 6100 6200', { items: ['a', 'b'] });
  expect(createError(Samples, { items: ['a', 1] }).path).toMatch(/^items/);
});

describe('a choice of integer widths', () => {
  const data = fromHex('aa');
  const byFunction = () => choice(({ wide }) => wide, { true: u64(), false: u16() });
  const byField = () => choice('wide', { 0: u16(), 1: u64() });

  test.each([byFunction, byField])('is a length, a pointer and a prefix (%#)', (word) => {
    const Sized = Struct.define('Sized', { wide: bool(), n: word(), data: bytes({ length: 'n' }) });
    expect(Sized.create({ wide: true, data }).n).toBe(1n);
    expect(Sized.parse(fromHex('01 0000000000000001 aa')).toHex()).toBe('010000000000000001aa');
    roundTrip(Sized, '00 0001 aa', { wide: false, data });
    const Pointing = Struct.define('Pointing', { wide: bool(), n: word(), target: u8({ at: 'n' }) });
    expect(Pointing.create({ wide: true, target: 7 }).toHex()).toBe('01000000000000000907');
    const Prefixed = Struct.define('Prefixed', { wide: bool(), data: bytes({ prefix: word() }) });
    expect(Prefixed.create({ wide: true, data }).toHex()).toBe('010000000000000001aa');
  });

  test('is derived inside a nested record', () => {
    const wide = (_: unknown, { root }: Scope) => (root as { wide: boolean }).wide;
    const Head = Struct.define('Head', { n: choice(wide, { true: u64(), false: u16() }) });
    const File = Struct.define('File', { wide: bool(), head: Head, data: bytes({ length: 'head.n' }) });
    expect(File.create({ wide: true, data }).head.n).toBe(1n);
    expect(createError(File, { data: new Uint8Array(70000) })).toMatchObject({
      code: 'range',
      path: 'head.n',
    });
  });
});
