import { expect, test } from 'vitest';
import * as net from 'wirestruct/net';
import { consulted } from '../../src/layout/metadata.js';

test('importing the protocols resolves none of them, and using one resolves only what it needs', () => {
  const resolved = () =>
    Object.entries(net).flatMap(([name, value]) =>
      consulted.has((value as { prototype: object }).prototype) ? [name] : [],
    );
  expect(resolved()).toEqual([]);
  net.Packet.parse(new Uint8Array(14));
  expect(resolved()).toEqual(['Ethernet']);
});
