import dnsPacket from 'dns-packet';
import fc from 'fast-check';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { array, fromHex, Struct, toHex, transform, u8 } from 'wirestruct';
import {
  Dns,
  DnsClass,
  DnsHeader,
  DnsOpcode,
  DnsOverTcp,
  DnsQuestion,
  DnsRcode,
  DnsRecord,
  DnsType,
  Edns,
} from 'wirestruct/net';
import {
  createError,
  expectEveryCutTruncated,
  packed,
  parseError,
  roundTrip,
  writesBack,
} from '../support/round-trip.js';
import { RECORD_DATA, recordsOfEachType } from './specimens.js';

const header = (questions: number, answers = 0) =>
  toHex(DnsHeader.encode({ id: 0, rd: false, qdCount: questions, anCount: answers }));
const IN_A = '0001 0001';
const everyType = () =>
  Dns.create({ id: 1, qr: true, questions: [{ name: 'example.org' }], answers: recordsOfEachType() });

describe('the header', () => {
  test('has named codes, and its flags as one value', () => {
    const values = {
      id: 1,
      qr: true,
      opcode: DnsOpcode.UPDATE,
      aa: true,
      rd: false,
      ad: true,
      rcode: DnsRcode.NOTAUTH,
    };
    const parsed = roundTrip(DnsHeader, '0001 ac29 0000 0000 0000 0000', values);
    expect([parsed.flags, parsed.field('flags').value, parsed.field('rcode').label]).toEqual([
      0xac29,
      0xac29,
      'NOTAUTH',
    ]);
    expect(DnsHeader.create({ id: 1, flags: 0xac29 })).toEqual(parsed);
    for (let bit = 0; bit < 16; bit++)
      expect(DnsHeader.create({ flags: 1 << bit }).field('flags').value).toBe(1 << bit);
    expect(() => DnsHeader.create({ flags: 0x10000 })).toThrow(/flags holds 0 to 65535/);
  });

  test("has dynamic update's names, and an update may have records without data", () => {
    const update = Dns.create({
      opcode: 'UPDATE',
      zones: [{ name: 'example.org', type: 'SOA' }],
      prerequisites: [{ name: 'a.example.org', type: 'MX', class: 'NONE' }],
      updates: [
        { name: 'a.example.org', type: 'A', class: 'ANY' },
        { name: 'a.example.org', type: 'CNAME', class: 'ANY' },
      ],
    });
    const parsed = Dns.parse(update.toBytes());
    expect([parsed.zoCount, parsed.prCount, parsed.upCount, parsed.adCount]).toEqual([1, 1, 2, 0]);
    expect([parsed, Dns.fromJSON(parsed.toJSON())]).toEqual([update, update]);
    expect([parsed.updates[0].data, parsed.updates[0].is(DnsType.A)]).toEqual([new Uint8Array(0), false]);
  });
});

describe('names', () => {
  test.each([
    ['.', '00'],
    ['Example.ORG', '07 4578616d706c65 03 4f5247 00'],
    ['My Printer._ipp', '0a 4d79205072696e746572 04 5f697070 00'],
    ['é\\.x.b', '04 c3a92e78 01 62 00'],
    ['a\\\\\\000\\255', '04 615c00ff 00'],
    ['a\\.', '02 612e 00'],
    ['\\226\\128\\174', '03 e280ae 00'],
  ])('%s', (name, hex) => {
    roundTrip(DnsQuestion, `${hex} ${IN_A}`, { name });
  });

  test.each([
    ['example.org.', 'example.org'],
    ['', '.'],
    ['\\065\\b', 'Ab'],
    ['a\n', 'a\\010'],
  ])('%j is another spelling of %s', (given, name) => {
    expect(DnsQuestion.create({ name: given }).name).toBe(name);
    const question = DnsQuestion.create();
    question.name = given;
    expect(DnsQuestion.parse(question.toBytes()).name).toBe(name);
  });

  const longest = `${'a'.repeat(63)}.`.repeat(3) + 'a'.repeat(61);

  test.each([
    'a..b',
    '.a',
    '..',
    'a'.repeat(64),
    'é'.repeat(32),
    `${longest}a`,
    'a\\',
    '\\25',
    '\\256',
    '\ud800',
    7,
  ])('%j is refused', (name) => {
    expect(createError(Dns, { questions: [{ name }] }).path).toBe('questions[0].name');
  });

  test('the longest has 255 bytes, also through a pointer', () => {
    const hex = DnsQuestion.create({ name: longest }).toHex();
    expect(DnsQuestion.parse(fromHex(hex)).field('name').size).toBe(255);
    expect(parseError(DnsQuestion, `0161${hex}`).code).toBe('range');
    expect(parseError(Dns, `${header(2)} ${hex} 0161c00c ${IN_A}`)).toMatchObject({
      code: 'range',
      path: 'questions[1].name',
    });
  });

  test.each([
    ['a pointer forward', `c012 ${IN_A} 016100 ${IN_A}`],
    ['a pointer into its own labels', `0161c00c ${IN_A} 00 ${IN_A}`],
    ['a pointer past the message', `ffff ${IN_A} 00 ${IN_A}`],
    ['a loop in earlier bytes', `00 c00f c00d c00d ${IN_A}`],
    ['a label of a reserved kind', `4161 ${IN_A} 00 ${IN_A}`],
  ])('%s is refused', (_, hex) => {
    expect(parseError(Dns, `${header(2)} ${hex}`).code).toBe('encoding');
  });

  test('a pointer needs its message', () => {
    expect(parseError(DnsQuestion, `c00c ${IN_A}`).message).toMatch(/only as part of its message/);
  });
});

describe('compression', () => {
  const namesOf = (dns: Dns) => dns.questions.map(({ name }) => name);
  const asking = (...names: string[]) =>
    Dns.create({ id: 0, rd: false, questions: names.map((name) => ({ name })) });

  test('takes the longest ending of the same case', () => {
    expect(asking('a.b', 'c.a.b', 'x.b', 'A.b', 'c.a.b').toHex()).toBe(
      packed(
        `${header(5)} 0161016200 ${IN_A} 0163c00c ${IN_A} 0178c00e ${IN_A} 0141c00e ${IN_A} c015 ${IN_A}`,
      ),
    );
  });

  test.each([
    ['none', `0161016200 ${IN_A} 0161016200 ${IN_A} 0161016200 ${IN_A}`],
    ['a shorter ending', `0161016200 ${IN_A} 0161c00e ${IN_A} c015 ${IN_A}`],
    ['a pointer to a pointer', `0161016200 ${IN_A} c00c ${IN_A} c015 ${IN_A}`],
    ['a pointer to the root', `0161016200 ${IN_A} 01610162c010 ${IN_A} c00c ${IN_A}`],
  ])('that was read is kept, for as long as it is right: %s', (_, questions) => {
    const dns = writesBack(Dns, `${header(3)} ${questions}`);
    expect([namesOf(dns), dns.toHex()]).toEqual([['a.b', 'a.b', 'a.b'], packed(`${header(3)} ${questions}`)]);
    for (const edit of [
      () => (dns.questions[0].name = 'x.y'),
      () => dns.questions.reverse(),
      () => dns.questions.shift(),
    ]) {
      edit();
      expect(namesOf(Dns.parse(dns.toBytes()))).toEqual(namesOf(dns));
    }
  });

  test("leaves newer types' data alone, but reads and keeps it there", () => {
    const srv = { name: 'a.b', type: DnsType.SRV, data: { port: 1, target: 'a.b' } };
    const start = `${header(0, 1)} 0161016200 0021 0001 00000000`;
    roundTrip(Dns, `${start} 000b 000000000001 0161016200`, { id: 0, rd: false, answers: [srv] });
    const dns = writesBack(Dns, `${start} 0008 000000000001 c00c`);
    dns.answers[0].name = 'c.d';
    expect(Dns.parse(dns.toBytes()).answers[0].data).toMatchObject(srv.data);
  });

  test.each([
    ["in newer types' data", '00 0021 0001 00000000 0009 000000000001 016200', '0161c01d'],
    ['beyond the reach of a pointer', `00 ff00 0001 00000000 3fe7 ${'00'.repeat(0x3fe7)}`, '0161016200'],
  ])('is not added to a repeated name whose last label first stood %s', (_, first, name) => {
    const empty = 'ff00 0001 00000000 0000';
    const hex = packed(`${header(0, 3)} ${first} ${name} ${empty} 0161016200 ${empty}`);
    const dns = Dns.parse(fromHex(hex));
    expect([dns.answers[1].name, dns.toHex()]).toEqual(['a.b', hex]);
  });

  test('counts from the start of each message, wherever that lies', () => {
    const Several = Struct.define('Several', { lead: u8(), messages: array(Dns, { count: 2 }) });
    const messages = [asking('a.b', 'c.a.b'), asking('x.a.b', 'a.b')];
    const bytes = Several.encode({ messages });
    expect(toHex(bytes)).toBe(`00${messages[0].toHex()}${messages[1].toHex()}`);
    expect(Several.parse(bytes).messages.map(namesOf)).toEqual(messages.map(namesOf));
    expect(namesOf(Dns.parse(bytes, { offset: 1 }))).toEqual(['a.b', 'c.a.b']);
  });

  test('starts afresh in each message that is decoded from bytes of its own', () => {
    const inverted = (bytes: Uint8Array) => bytes.map((byte) => ~byte);
    const hidden = transform(Dns, { decode: inverted, encode: inverted, prefix: u8() });
    const Several = Struct.define('Several', { messages: array(hidden, { count: 2 }) });
    const messages = [asking('a.b', 'a.b'), asking('c.d', 'c.d', 'a.b')];
    const bytes = Several.encode({ messages });
    expect([...bytes]).toEqual(messages.flatMap((dns) => [dns.byteLength(), ...inverted(dns.toBytes())]));
    expect(Several.parse(bytes).messages.map(namesOf)).toEqual(messages.map(namesOf));
  });

  test("starts afresh in a decoded message of one's own class too", () => {
    class Led extends DnsHeader {
      @u8() lead!: number;
      @array(DnsQuestion, { count: 'qdCount' }) questions!: DnsQuestion[];
    }
    const copy = (bytes: Uint8Array) => bytes.slice();
    const hidden = transform(Led, { decode: copy, encode: copy, prefix: u8() });
    const Several = Struct.define('Several', { messages: array(hidden, { count: 2 }) });
    const names = [
      ['a.b', 'a.b'],
      ['c.d', 'c.d', 'a.b'],
    ];
    const messages = names.map((each) => Led.create({ questions: each.map((name) => ({ name })) }));
    const read = Several.parse(Several.encode({ messages })).messages;
    expect(read.map(({ questions }) => questions.map(({ name }) => name))).toEqual(names);
  });

  test('of any kind is written back, among names that share their labels', () => {
    const name = fc.record({
      labels: fc.array(fc.constantFrom('0161', '0162', '026162', '012e'), { maxLength: 3 }),
      pointer: fc.option(fc.nat(), { freq: 2 }),
    });
    fc.assert(
      fc.property(fc.array(name, { minLength: 1, maxLength: 8, size: 'max' }), (names) => {
        let hex = header(names.length);
        const targets: number[] = [];
        for (const { labels, pointer } of names) {
          const target = pointer === null ? undefined : targets[pointer % targets.length];
          for (const part of [...labels, target ? (0xc000 | target).toString(16) : '00']) {
            targets.push(hex.length / 2);
            hex += part;
          }
          hex += packed(IN_A);
        }
        expect(Dns.parse(fromHex(hex)).toHex()).toBe(hex);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });

  test('never points past the 14 bits of a pointer, in a message of thousands of names', () => {
    const names = Array.from(
      { length: 4000 },
      (_, index) => `host-number-${index % 2000}.zone${index % 1500}.test`,
    );
    const bytes = asking(...names).toBytes();
    expect(namesOf(Dns.parse(bytes))).toEqual(names);
    expect(toHex(Dns.parse(bytes).toBytes())).toBe(toHex(bytes));
  });

  test("assigning to a record leaves its data's length as it is in the message", () => {
    const dns = Dns.parse(everyType().toBytes());
    for (const answer of dns.answers) answer.assign({ ttl: 5 });
    expect(dns.toHex({ recompute: false })).toBe(dns.toHex());
  });

  test('a record written alone has its names in full', () => {
    const { answers } = Dns.parse(everyType().toBytes());
    for (const answer of answers) expect(DnsRecord.parse(answer.toBytes()).toJSON()).toEqual(answer.toJSON());
  });

  test('is read the same from a stream of single bytes', () => {
    const bytes = everyType().toBytes();
    const decoder = Dns.decoder();
    const messages = [...bytes, ...bytes].flatMap((byte) => decoder.push(Uint8Array.of(byte)));
    expect(messages.map((message) => message.toBytes({ recompute: false }))).toEqual([bytes, bytes]);
    expect(DnsOverTcp.parseAll(DnsOverTcp.encode({ payload: everyType() })).records[0].payload).toEqual(
      bytes,
    );
  });
});

describe('records', () => {
  test('the data of every type survives, also an edit that moves it', () => {
    const dns = Dns.parse(everyType().toBytes());
    expect([dns, Dns.fromJSON(dns.toJSON())]).toEqual([everyType(), everyType()]);
    dns.questions[0].name = 'moved.elsewhere.test';
    expect(Dns.parse(dns.toBytes()).answers.map(({ data }) => data)).toMatchObject(
      Object.values(RECORD_DATA),
    );
    expectEveryCutTruncated(Dns, everyType().toHex());
  });

  test('dns-packet reads what is written here, and the other way round', () => {
    const theirs = dnsPacket.decode(Buffer.from(everyType().toBytes())).answers ?? [];
    const shared = theirs.filter(({ type }) =>
      /^(A|AAAA|NS|CNAME|PTR|TXT|SOA|MX|SRV|CAA|NAPTR|RP|DNSKEY|DS|RRSIG|NSEC3?)$/.test(type),
    );
    const ours = Dns.parse(dnsPacket.encode({ answers: shared })).answers;
    expect(ours).toHaveLength(17);
    for (const { type, data } of ours)
      expect({ data }).toMatchObject({ data: RECORD_DATA[DnsType[type] as keyof typeof RECORD_DATA] });
  });

  test('other types keep their bytes, and so does a Chaosnet address', () => {
    roundTrip(DnsRecord, '00 ff00 0001 00000000 0002 c00c', { type: 0xff00, data: fromHex('c00c') });
    roundTrip(DnsRecord, '00 0001 0003 00000000 0003 000001', {
      class: DnsClass.CH,
      data: fromHex('000001'),
    });
  });

  test('data may be given as bytes, and wrong data is refused', () => {
    expect(DnsRecord.create({ data: fromHex('c0000201') }).data).toBe('192.0.2.1');
    for (const [type, data] of [
      ['A', '::1'],
      ['AAAA', 'host'],
      ['MX', 'host'],
      ['SSHFP', '1 1 abcd'],
      ['CNAME', { port: 1 }],
      ['NSEC', { types: [70000] }],
    ])
      expect(createError(DnsRecord, { type, data }).path).toMatch(/^data/);
    expect(parseError(DnsRecord, `00 ${IN_A} 00000000 0003 010203 04`).code).toBe('limit');
  });

  test('a TXT string that is not UTF-8 is bytes', () => {
    roundTrip(
      DnsRecord,
      '00 0010 0001 00000000 0006 01ff 00 02c3a9',
      {
        type: DnsType.TXT,
        data: [fromHex('ff'), '', 'é'],
      },
      { anyEngine: true },
    );
  });

  test('a set of types takes names, and keeps an unusual bitmap', () => {
    const nsec = DnsRecord.create({ type: 'NSEC', data: { types: ['CAA', 'A', 'A'] } });
    expect(nsec.toHex()).toMatch(/0007 ?00000140010140$/);
    expect(writesBack(DnsRecord, '00 002f 0001 00000000 0005 00 00024000').data).toMatchObject({
      types: [1],
    });
  });

  test("multicast DNS's flags are the top bit of the class", () => {
    const record = roundTrip(DnsRecord, '00 0001 8001 00000000 0004 c0000201', {
      cacheFlush: true,
      data: '192.0.2.1',
    });
    const question = roundTrip(DnsQuestion, '00 0001 8001', { unicastResponse: true });
    record.cacheFlush = false;
    expect([record.class, question.class]).toEqual([1, 0x8001]);
  });

  test('is() tells the compiler what the data is', () => {
    const mx = everyType().answers.find((record) => record.is(DnsType.MX));
    expectTypeOf(mx?.data.exchange).toEqualTypeOf<string | undefined>();
    expect(mx?.data.exchange).toBe('mail.example.org');
  });
});

describe('EDNS', () => {
  const OPT = '00 0029 1000 01 00 8000 0006 000a0002aabb';

  test('is a record with fields of its own', () => {
    const values = {
      udpSize: 4096,
      extendedRcode: 1,
      dnssecOk: true,
      options: [{ code: 10, data: fromHex('aabb') }],
    };
    const edns = roundTrip(Edns, OPT, values);
    expect(DnsRecord.parse(fromHex(OPT))).toStrictEqual(edns);
    expect([edns.name, edns.type, edns.class, edns.ttl]).toEqual(['.', 41, 4096, 0x01008000]);
    expect(Object.assign(new Edns(), { ttl: 0x8000 }).dnssecOk).toBe(true);
    expect(Edns.create().toHex()).toBe(packed('00 0029 04d0 00000000 0000'));
  });

  test('may be given as any other record is', () => {
    for (const data of [[{ type: 10, value: [0xaa, 0xbb] }], fromHex('000a0002aabb')]) {
      const dns = Dns.create({
        additionals: [{ name: '.', type: 'OPT', class: 4096, ttl: 0x01008000, data }],
      });
      expect(dns.toHex().slice(24)).toBe(packed(OPT));
    }
  });

  test('extends the response code', () => {
    const dns = Dns.parse(Dns.encode({ extendedRcode: DnsRcode.BADCOOKIE }));
    expect([dns.extendedRcode, dns.rcode, dns.edns?.extendedRcode, dns.arCount]).toEqual([23, 7, 1, 1]);
    expect(Dns.create({ rcode: 'NXDOMAIN' })).toMatchObject({ extendedRcode: 3, edns: undefined });
  });
});
