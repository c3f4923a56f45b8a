import { expect, test } from 'vitest';
import { IPV4, IPV6, MAC, OUI } from '../../src/io/addresses.js';
import { addressReader } from '../../src/io/recent-addresses.js';

test.each([IPV4, IPV6, MAC, OUI])('$name: addresses that differ in any one byte are told apart', (format) => {
  const read = addressReader(format);
  const wrong: string[] = [];
  // More addresses than there are slots, so that some take over the slots of others.
  for (const filling of [0, 0xff, 0x5a, 0x80, 0])
    for (let index = 1; index <= format.size; index++)
      for (let byte = 0; byte < 256; byte++) {
        const bytes = new Uint8Array(1 + format.size).fill(filling).with(index, byte);
        const text = format.format(bytes, 1);
        if (read(bytes, 1) !== text || read(bytes, 1) !== text) wrong.push(text);
      }
  expect(wrong).toEqual([]);
});
