import { Signal } from '../struct/fault.js';
import type { Values } from '../struct/notes.js';

/** Thrown when a record that needs correcting is frozen. */
export const FROZEN: Signal = new Signal('frozen record');

/**
 * The corrections of one write. They go into the record itself, so that functions see fresh values;
 * an operation that must not change the record takes them back before it returns.
 */
export class Changes {
  private readonly log: unknown[] = [];

  get any(): boolean {
    return this.log.length > 0;
  }

  set(record: Values, name: string | number, value: unknown): void {
    const before = record[name];
    if (!Reflect.set(record, name, value)) throw FROZEN;
    this.log.push(record, name, before);
  }

  /** Makes another's changes its own. */
  takeOver({ log }: Changes): void {
    if (log.length === 0) return;
    for (const entry of log) this.log.push(entry);
    log.length = 0;
  }

  mark(): number {
    return this.log.length;
  }

  /** Gives these fields the values that they had at a mark. */
  undoEach(fields: readonly { owner: Values | undefined; name: string }[], mark: number): void {
    const names = new Map<unknown, Set<unknown>>();
    for (const { owner, name } of fields) names.set(owner, (names.get(owner) ?? new Set()).add(name));
    const { log } = this;
    for (let at = log.length - 3; at >= mark; at -= 3) {
      const [record, name, before] = [log[at] as Values, log[at + 1] as string, log[at + 2]];
      if (before !== undefined && names.get(record)?.has(name)) record[name] = before;
    }
  }

  /** Takes back what came after a mark, or everything. */
  undo(mark = 0): void {
    const { log } = this;
    for (let at = log.length - 3; at >= mark; at -= 3)
      (log[at] as Values)[log[at + 1] as string] = log[at + 2];
    if (log.length > mark) log.length = mark;
  }
}
