import type { Contenders } from '../timing.js';

/** One format, with every contender's way to read `bytes` as `values` and to write them back. */
export interface Job {
  name: string;
  bytes: Uint8Array;
  values: object;
  read: Contenders;
  write: Contenders;
}

export const BIG = { endianness: 'big' } as const;
