// Races the contenders on each job, and prints their times as JSON. `run.ts` starts it once for each toolchain.
import assert from 'node:assert/strict';
import { configure } from 'wirestruct';
import { race } from './timing.js';

const [engine, ...wanted] = process.argv.slice(2);
configure({ compile: engine !== 'walker' });
if (engine === 'crowded') await import('./crowd.js');
const { header } = await import('./jobs/header.js');
const { points } = await import('./jobs/points.js');
const { rows } = await import('./jobs/rows.js');

const asJSON = (value: unknown) => JSON.parse(JSON.stringify(value));
const jobs = [header, points, rows];

for (const { name, bytes, values, read, write } of jobs) {
  for (const [who, run] of Object.entries(read))
    assert.deepEqual(asJSON(run()), values, `${who} misreads ${name}`);
  for (const [who, run] of Object.entries(write)) assert.deepEqual(run(), bytes, `${who} miswrites ${name}`);
}

const results: Record<string, Record<string, number>> = {};
for (const job of jobs) {
  for (const direction of ['read', 'write'] as const) {
    const contenders = Object.entries(job[direction]).filter(
      ([who]) => wanted.length === 0 || wanted.includes(who),
    );
    results[`${job.name}, ${direction}`] = await race(Object.fromEntries(contenders));
  }
}
console.log(JSON.stringify(results));
