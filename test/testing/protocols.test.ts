import { expect, test } from 'vitest';
import { Struct } from 'wirestruct';
import * as net from 'wirestruct/net';
import { mutations, sample } from 'wirestruct/testing';
import type { RecordClass } from '../support/round-trip.js';

const classes = Object.entries(net as Record<string, unknown>).filter(
  ([, exported]) => (exported as RecordClass)?.prototype instanceof Struct,
) as [string, RecordClass][];

test.each(classes)('%s has valid samples, and reads or refuses their mutations', (_, type) => {
  for (let seed = 0; seed < 8; seed++) {
    const record = sample(type, { seed });
    expect(type.parse(record.toBytes(), { exact: true })).toStrictEqual(record);
    for (const bytes of seed === 0 ? mutations(record) : []) {
      const result = type.safeParse(bytes);
      if (!result.ok) expect(result.error.cause).toBeUndefined();
      else
        expect(result.value.toBytes({ recompute: false })).toEqual(
          bytes.slice(0, bytes.length - result.rest.length),
        );
    }
  }
});

test('the layers inside a packet are mutated, and the checksums around them stay right', () => {
  const { Dns, Ipv4, Packet, Udp } = net;
  const packet = Packet.of(Ipv4.create(), Udp.create({ srcPort: 40000 }), Dns.create({ id: 1 }));
  const ids = [...mutations(packet.layers[0])].filter(({ path }) => path === 'payload.payload.id');
  expect(ids.length).toBeGreaterThan(3);
  for (const bytes of ids) {
    const changed = Packet.parse(bytes, Ipv4);
    expect([changed.get(Dns)?.id, changed.verify()]).toEqual([bytes.value, []]);
  }
});
