import { readdirSync, readFileSync } from 'node:fs';
import { parseCapture } from 'wirestruct/net';
import { CAPTURES } from './process.js';

export const sharedFrames = () =>
  readdirSync(CAPTURES)
    .filter((name) => /\.pcap(ng)?$/.test(name))
    .flatMap((name) => [...parseCapture(readFileSync(CAPTURES + name))]);
