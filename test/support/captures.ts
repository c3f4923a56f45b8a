import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { TestContext } from 'vitest';

const FOLDER = fileURLToPath(new URL('../../../shared/captures/', import.meta.url));

export function needCaptures(context: TestContext): void {
  context.skip(!existsSync(FOLDER), 'the public captures are not in ../shared/captures');
}

export const captureNames = () =>
  existsSync(FOLDER) ? readdirSync(FOLDER).filter((name) => /\.pcap(ng)?$/.test(name)) : [];

export const capturePath = (name: string) => FOLDER + name;

export const captureBytes = (name: string) => new Uint8Array(readFileSync(capturePath(name)));

/** tshark's values for each frame, by field name. */
export function tsharkRows(name: string): Record<string, string>[] {
  const [header, ...rows] = readFileSync(`${capturePath(name)}.tsv`, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split('\t'));
  return rows.map((cells) => Object.fromEntries(header.map((field, index) => [field, cells[index] ?? ''])));
}
