// DHCP, EAP and IKEv2, in both directions.
import { describe, expect, test } from 'vitest';
import { fromHex } from 'wirestruct';
import {
  Dhcp,
  DhcpMessageType,
  DhcpOptionType,
  Eap,
  EapMd5,
  EapTls,
  Ike,
  IkeNotify,
  IkePayload,
  Packet,
} from 'wirestruct/net';
import {
  createError,
  expectEveryCutTruncated,
  roundTrip,
  writeError,
  writesBack,
} from '../support/round-trip.js';
import { bytesOf, namesOf, reparsed, udp } from './specimens.js';

describe('DHCP', () => {
  const optionsOf = (dhcp: Dhcp) => dhcp.toHex().slice(236 * 2);

  test('the options get their cookie and their end', () => {
    expect(optionsOf(Dhcp.create())).toBe('63825363ff');
    const dhcp = Dhcp.create({ options: [{ type: 'End' }, { code: 53, value: DhcpMessageType.Offer }] });
    expect(optionsOf(dhcp)).toBe('63825363350102ff');
    dhcp.assign({
      options: [
        ...dhcp.options,
        { type: 'Router', value: '192.0.2.1' },
        { type: 'Pad' },
        { type: 224, value: 'hi' },
      ],
    });
    expect(optionsOf(dhcp)).toBe('63825363350102' + '0304c0000201' + '00' + 'e0026869' + 'ff');
    expect(Dhcp.parse(dhcp.toBytes()).option(DhcpOptionType.Router)).toEqual(['192.0.2.1']);
  });

  test('values given as bytes are those that reading gives', () => {
    const options = [
      { type: 53, value: [1] },
      { type: 12, value: bytesOf('abcd') },
      { type: 1, value: fromHex('ffffff00') },
      { type: 50, value: [1] },
    ];
    const dhcp = Dhcp.create({ options });
    expect(dhcp.options.map(({ value }) => value)).toEqual([
      1,
      'abcd',
      '255.255.255.0',
      fromHex('01'),
      undefined,
    ]);
    expect([Dhcp.parse(dhcp.toBytes()), Dhcp.fromJSON(dhcp.toJSON())]).toEqual([dhcp, dhcp]);
  });

  test('odd bytes are kept: after the end, in text, and without a cookie', () => {
    const fixed = Dhcp.create({ sname: 'a\0junk' })
      .toHex()
      .slice(0, 236 * 2);
    expect(writesBack(Dhcp, `${fixed} 63825363 0c01ff ff 00aa`).options[1].padding).toEqual(fromHex('00aa'));
    expect(writesBack(Dhcp, `${fixed} 00000000 3501`)).toMatchObject({
      options: [],
      vendorData: fromHex('3501'),
    });
  });

  test('a message cut anywhere is refused', () => {
    expectEveryCutTruncated(Dhcp, Dhcp.create({ options: [{ type: 53, value: 1 }] }).toHex());
  });
});

describe('EAP', () => {
  test('only requests and responses have a type, and only type 254 a vendor', () => {
    expect(Eap.parse(fromHex('04070005 04'))).toMatchObject({
      type: undefined,
      vendorId: undefined,
      body: fromHex('04'),
    });
    expect(createError(Eap, { code: 'Success', type: 1 }).code).toBe('presence');
    expect(createError(Eap, { type: 1, vendorId: 5 }).code).toBe('presence');
    expect(Eap.create({ code: 'Failure' }).field('code').label).toBe('Failure');
  });

  test('a fragment of TLS states the length of the whole', () => {
    roundTrip(EapTls, '0101000b 0d c0 00001000 16', {
      id: 1,
      moreFragments: true,
      tlsLength: 4096,
      body: fromHex('16'),
    });
    expect(Eap.create({ type: 'Tls' })).toBeInstanceOf(EapTls);
  });

  test('a reply is of the same method; a new request has a new id', () => {
    const response = EapMd5.create({ id: 255, value: [1] }).reply();
    expect([response.constructor, response.code, response.id]).toEqual([EapMd5, 2, 255]);
    expect(response.reply()).toMatchObject({ code: 1, id: 0 });
  });

  test("a Nak's wanted types are checked", () => {
    expect(() => Eap.create({ wantedTypes: [256 as number] })).toThrow(/wantedTypes holds 0 to 255/);
    expect(Eap.create().wantedTypes).toBeUndefined();
  });
});

describe('IKEv2', () => {
  const SPIS = '00'.repeat(16);

  test('each payload is announced by what comes before it', () => {
    const payloads = [{ type: 40, content: fromHex('aa') }, IkeNotify.create({ messageType: 16390 })];
    const hex = `${SPIS} 28 20 22 08 00000001 00000029 29000005aa 00000008 00004006`;
    const ike = Ike.create({ initiator: true, messageId: 1, payloads });
    expect([ike.toBytes(), Ike.parse(fromHex(hex)), Ike.fromJSON(ike.toJSON())]).toEqual([
      fromHex(hex),
      ike,
      ike,
    ]);
    ike.payloads.reverse();
    expect(
      Ike.parse(ike.toBytes()).payloads.map((payload) => [payload.constructor, payload.field('type').label]),
    ).toEqual([
      [IkeNotify, 'Notify'],
      [IkePayload, 'Nonce'],
    ]);
    expect(ike.assign({ payloads: [] })).toMatchObject({ nextPayload: 0, length: 28 });
  });

  test('an encrypted payload keeps the type of the first one inside it', () => {
    const hex = `${SPIS} 2e 20 23 00 00000000 00000021 23000005aa`;
    roundTrip(Ike, hex, {
      exchangeType: 35,
      payloads: [{ type: 46, nextPayload: 35, content: fromHex('aa') }],
    });
  });

  test("a notification's SPI may be a number, and has to fit", () => {
    expect(IkeNotify.create({ spi: 0x12345678 }).spi).toEqual(fromHex('12345678'));
    expect(writeError(() => IkeNotify.create({ spi: new Uint8Array(256) })).code).toBe('range');
  });

  test('IKEv1, ESP and keep-alives on the same ports stay as bytes', () => {
    const packets = [
      Packet.of(udp({ dstPort: 500 }), Ike.encode({ majorVersion: 1 })),
      Packet.of(udp({ dstPort: 4500 }), fromHex('00000100 00000001')),
      Packet.of(udp({ dstPort: 4500 }), fromHex('ff')),
    ];
    for (const packet of packets.map(reparsed))
      expect([namesOf(packet), packet.errors]).toEqual([['Udp'], []]);
  });
});
