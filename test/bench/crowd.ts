// Uses many classes in many ways, as an application does, so that shared code has met them all.
import { Struct, type StructClass, u16 } from 'wirestruct';
import * as net from 'wirestruct/net';
import { sample } from 'wirestruct/testing';

const Little = Struct.define('Little', { word: u16() }, { endian: 'little' });
const protocols = Object.values(net).filter(
  (type) => typeof type === 'function' && type.prototype instanceof Struct,
);

for (const type of [Little, ...protocols] as StructClass[]) {
  const bytes = sample(type, { seed: 1 }).toBytes();
  for (let round = 0; round < 2000; round++) {
    const record = type.parse(bytes);
    record.toBytes();
    if (round % 100 === 0) record.clone().recompute().inspect();
  }
}
