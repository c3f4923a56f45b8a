// Turns the options of Node's `util.inspect` into those of the table.
import { printable } from '../io/printable.js';
import { layoutOfRecord } from '../layout/resolve.js';
import type { Values } from '../notes/notes.js';
import { table } from './table.js';

export interface NodeInspectOptions {
  colors?: boolean;
  depth?: number | null;
  maxArrayLength?: number | null;
  maxStringLength?: number | null;
  breakLength?: number;
}

/** Node's defaults suit nested braces, not a table, so only what differs from them is taken over. */
function chosen(given: number | null | undefined, ...defaults: number[]): number | undefined {
  if (given === null) return Infinity;
  return given === undefined || defaults.includes(given) ? undefined : given;
}

/** `depth` is how many of the levels that the options allow are left. */
export function consoleView(record: Values, depth: number | null, options: NodeInspectOptions): unknown {
  // Node also asks this of prototypes, which have no values.
  if (Object.hasOwn(record, 'constructor')) return record;
  if (depth !== null && depth < 0) return `[${printable(layoutOfRecord(record).name)}]`;
  const maxItems = chosen(options.maxArrayLength, 100);
  const settings = {
    colors: options.colors ?? false,
    depth: chosen(options.depth, 2) === undefined ? undefined : (depth ?? Infinity),
    maxItems,
    maxBytes: maxItems,
    maxStringLength: chosen(options.maxStringLength, 10_000),
    width: chosen(options.breakLength, 80, 128),
  };
  return table(record, settings);
}
