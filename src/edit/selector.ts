import { quote } from '../io/printable.js';
import type { Field } from '../layout/layout.js';
import { isRecord } from '../layout/metadata.js';

interface Selectable<Ref> {
  readonly parent: Ref | undefined;
  readonly type: string;
  readonly value: unknown;
}

function isOfClass(value: unknown, name: string): boolean {
  if (!isRecord(value)) return false;
  for (
    let prototype = Object.getPrototypeOf(value);
    prototype;
    prototype = Object.getPrototypeOf(prototype)
  ) {
    if (prototype.constructor.name === name) return true;
  }
  return false;
}

/** Compiles `'Kind .name #tag'` into a test of one ref. */
export function matcher<Ref extends Selectable<Ref>>(
  selector: string,
  fieldOf: (ref: Ref) => Field | undefined,
): (ref: Ref) => boolean {
  const steps = selector
    .trim()
    .split(/\s+/)
    .map((step) => {
      const parts = step.match(/[.#]?[^.#]+/g);
      if (parts?.join('') !== step)
        throw new SyntaxError(`${quote(selector)} is not a selector; write it like 'Kind .name #tag'`);
      return (ref: Ref): boolean =>
        parts.every((part) => {
          const field = fieldOf(ref);
          const word = part.slice(1);
          if (part[0] === '#') return field?.spec.options.tag === word;
          if (part[0] === '.') return field?.name === word || (field?.aliases.includes(word) ?? false);
          return part === '*' || ref.type === part || isOfClass(ref.value, part);
        });
    });
  return (ref) => {
    let left = steps.length - 1;
    if (!steps[left](ref)) return false;
    for (let around = ref.parent; around && left > 0; around = around.parent)
      if (steps[left - 1](around)) left--;
    return left === 0;
  };
}
