import { array, bits, flag, Struct, string, u8, u16, u32 } from 'wirestruct';

export const Point = Struct.define('Point', { x: u8(), y: u8() });

export const Message = Struct.define('Message', {
  version: bits(3, { group: 'word', default: 1 }),
  urgent: flag({ group: 'word' }),
  nameLength: bits(12, { group: 'word' }),
  kind: u16({ enum: { Ping: 1, Data: 2 } }),
  name: string({ length: 'nameLength' }),
  points: array(Point, { prefix: u8() }),
  sums: array(u32(), { count: 1 }),
});

export const message = () =>
  Message.create({ kind: 'Data', name: 'hi', points: [{ x: 1, y: 2 }], sums: [7] });

/** Starts a text on a line of its own, so that its columns line up in a snapshot. */
export const lines = (text: string) => `\n${text}\n`;
