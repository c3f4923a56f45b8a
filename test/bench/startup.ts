// What importing the library and parsing a first record adds to Node's own start-up.
import { writeFileSync } from 'node:fs';
import { node, SCRATCH, timed } from './process.js';
import { duration, printTable } from './timing.js';

const RUNS = 60;

const FIRST_RECORD = `
const Message = Struct.define('Message', { length: u8(), name: string({ length: 'length' }), id: u16() });
if (Message.parse(Uint8Array.of(2, 104, 105, 0, 7)).id !== 7) process.exit(1);`;

const PROGRAMS = {
  'empty.mjs': '',
  'first.mjs': `import { Struct, string, u8, u16 } from 'wirestruct';${FIRST_RECORD}`,
  'net.mjs': `import 'wirestruct/net';`,
  'empty.cjs': '',
  'first.cjs': `const { Struct, string, u8, u16 } = require('wirestruct');${FIRST_RECORD}`,
  'net.cjs': `require('wirestruct/net');`,
};

export function startup(): void {
  const samples = new Map(Object.keys(PROGRAMS).map((name) => [name, [] as number[]]));
  for (const [name, text] of Object.entries(PROGRAMS)) writeFileSync(`${SCRATCH}/${name}`, text);
  for (let run = 0; run < RUNS; run++) {
    for (const [name, list] of samples) list.push(timed(() => node(`${SCRATCH}/${name}`)));
  }
  const median = (name: string) => (samples.get(name) as number[]).sort((a, b) => a - b)[RUNS / 2];
  const rows = Object.entries({ import: 'mjs', require: 'cjs' }).map(([label, extension]) => {
    const empty = median(`empty.${extension}`);
    const added = (name: string) => {
      const extra = median(`${name}.${extension}`) - empty;
      return `+${duration(extra)} (${Math.round((extra / empty) * 100)}%)`;
    };
    return [label, duration(empty), added('first'), added('net')];
  });
  printTable('Start-up', [['', 'Node alone', 'Core and a first record', 'wirestruct/net'], ...rows]);
}
