import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { fromHex } from 'wirestruct';
import { Dns, Packet, Udp } from 'wirestruct/net';
import { writeError } from '../support/round-trip.js';
import { query, reparsed } from './specimens.js';

describe('views', () => {
  test('show every layer, and the errors', () => {
    const packet = reparsed(query());
    expect(inspect(packet)).toBe(packet.inspect());
    expect(packet.inspect()).toMatch(/^ +36 +u16 +dstPort +53 /m);
    expect(packet.hexdump()).toMatch(/^0024 +00 35 .* dstPort = 53$/m);
    expect(packet.diagram()).toContain('Dns (29 bytes at offset 42)');
    expect([`${packet}`, packet.byteLength()]).toEqual([packet.summary(), 71]);
    expect(inspect(Packet.parse(packet.toBytes().subarray(0, 60)))).toMatch(
      /\nerror: Dns.questions\[0\].name at offset 54: .*$/,
    );
  });

  test('a summary has nothing of the input that a terminal would act on', () => {
    const dns = Dns.create({ questions: [{ name: '\x1b[2J\n\u202e.\x9b' }] });
    expect(reparsed(Packet.of(Udp.create(), dns)).summary()).toMatch(/^[ -~]+$/);
  });
});

describe('JSON', () => {
  test('has the layers side by side, and an edit in it gets its lengths and checksums', () => {
    const json = query().toJSON();
    expect(json.layers.map(({ layer }) => layer)).toEqual(['Ethernet', 'Ipv4', 'Udp', 'Dns']);
    expect(json.layers[2]).toEqual({
      layer: 'Udp',
      srcPort: 40000,
      dstPort: 53,
      length: 37,
      checksum: query().get(Udp)?.checksum,
    });
    json.layers[3].questions = [{ name: 'a.org' }, { name: 'b.org' }];
    const packet = reparsed(Packet.fromJSON(json));
    expect([packet.get(Dns)?.questions[1].name, packet.errors, packet.verify()]).toEqual(['b.org', [], []]);
  });

  test('may leave out all that building fills in', () => {
    const layers = [
      { layer: 'Ethernet', src: '02:00:00:00:00:01', dst: '02:00:00:00:00:02' },
      { layer: 'Ipv4', src: '192.0.2.1', dst: '192.0.2.2' },
      { layer: 'Udp', srcPort: 40000 },
      { layer: 'Dns', id: 1, questions: [{ name: 'example.org', type: 'A' }] },
    ];
    expect(Packet.fromJSON({ layers }).toHex()).toBe(query().toHex());
  });

  test('keeps names that were not compressed, until the message is edited', () => {
    const hex = '0001 0000 0002 0000 0000 0000 016100 00010001 016100 00010001';
    const json = Packet.parse(fromHex(hex), Dns).toJSON();
    expect(Packet.fromJSON(json).toBytes()).toEqual(fromHex(hex));
    json.layers[0].id = 2;
    expect(Packet.fromJSON(json).toHex()).toMatch(/^0002.*c00c00010001$/);
  });

  test.each([
    [{}, /layers: expected an array/],
    [{ layers: [] }, /layers: expected an array/],
    [{ layers: [7] }, /layers\[0\]: expected an object/],
    [{ layers: [{ layer: '__proto__' }] }, /layers\[0\].layer: "__proto__" is not one of Ah, Arp/],
    [{ layers: [{ layer: 'Udp', port: 1 }] }, /Udp has no field "port"/],
    [{ layers: [{ layer: 'Udp', trailer: 'xyz' }] }, /trailer: expected bytes as hex/],
  ])('refuses %j', (json, message) => {
    expect(writeError(() => Packet.fromJSON(json)).message).toMatch(message);
  });
});
