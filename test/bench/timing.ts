import { measure } from 'mitata';

export type Contenders = Record<string, () => unknown>;

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const NANOSECONDS_A_ROUND = 100e6;

const sink: { value?: unknown } = {};

/** Lets a result escape, so that the optimiser cannot drop the work that made it. */
export function keep<Value>(value: Value): Value {
  sink.value = value;
  return value;
}

/** Makes inputs look changeable, as real ones are. The optimiser would fold a constant into the code that it inlines. */
export function opaque<Inputs extends object>(inputs: Inputs): Inputs {
  const copy = { ...inputs };
  for (const name of Object.keys(inputs)) Reflect.set(inputs, name, {});
  return Object.assign(inputs, copy);
}

/** Nanoseconds a call: the best median of several rounds, taken in turn so that a busy moment hits all alike. */
export async function race(contenders: Contenders): Promise<Record<string, number>> {
  const times: Record<string, number> = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      // mitata decides from the first calls whether to time in batches, so those must not be cold.
      for (const until = performance.now() + 30; performance.now() < until; ) run();
      const options = {
        min_cpu_time: NANOSECONDS_A_ROUND,
        min_samples: 3,
        batch_samples: 256,
        batch_threshold: 4000,
        gc: false,
      };
      const { p50 } = await measure(run, options);
      times[name] = Math.min(times[name] ?? Infinity, p50);
    }
  }
  return times;
}

export function duration(nanoseconds: number): string {
  const [unit, scale] =
    nanoseconds < 1e3
      ? ['ns', 1]
      : nanoseconds < 1e6
        ? ['µs', 1e3]
        : nanoseconds < 1e9
          ? ['ms', 1e6]
          : ['s', 1e9];
  return `${(nanoseconds / Number(scale)).toPrecision(3)} ${unit}`;
}

export const times = (ratio: number) => `${ratio.toFixed(ratio < 10 ? 2 : 0)}×`;

/** Prints a Markdown table. */
export function printTable(title: string, [head, ...rows]: string[][]): void {
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)));
  const line = (row: string[]) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  console.log(
    ['', title, '', line(head), line(widths.map((width) => '-'.repeat(width))), ...rows.map(line)].join('\n'),
  );
}
