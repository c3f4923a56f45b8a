// The parts of templates that reading and writing have in common.
import type { Amount } from '../struct/amount.js';
import type { Codec } from '../struct/codec.js';
import type { Checksum, Field, Layout } from '../struct/layout.js';
import { measureLayout } from '../struct/measure.js';
import { reachableCodecs, reachableLayouts } from '../struct/reachable.js';
import { same } from '../struct/values.js';
import type { ChoiceCodec } from '../types/choice.js';
import { CustomCodec } from '../types/custom.js';
import { type Converter, takesValueAlone } from '../types/map.js';
import { Moved, toMultiple } from '../types/moved.js';
import { covered } from '../walk/checksums.js';
import type { Body } from './body.js';
import { type Code, join, js } from './code.js';
import { NO_TEMPLATE } from './unit.js';

/** The size of a class in which every class has a fixed one, so that one check of the room serves them all. */
export function rigidSize(layout: Layout): number | undefined {
  if (reachableCodecs(layout).some((codec) => codec instanceof CustomCodec)) return undefined;
  const sizes = reachableLayouts(layout).map((inner) => measureLayout(inner).fixed);
  return sizes.includes(undefined) || Number(sizes[0]) % 1 !== 0 ? undefined : sizes[0];
}

/** For a template that hands a position to other code, which knows nothing of a `Bitfield`'s reversal. */
export function inWholeBytes(body: Body): void {
  if (body.layout.bitfieldSize !== undefined) throw NO_TEMPLATE;
}

export function differs(body: Body, value: Code, expected: unknown): Code {
  const exact = typeof expected !== 'object' && !Number.isNaN(expected) && expected !== 0;
  return exact
    ? js`${value} !== ${body.ref(expected)}`
    : js`!${body.ref(same)}(${value}, ${body.ref(expected)})`;
}

/** Calls one of a map's functions, for a value that starts at `start`. */
export function convert(body: Body, converter: Converter, value: Code, start: Code): Code {
  return takesValueAlone(converter)
    ? js`${body.ref(converter)}(${value})`
    : body.call(converter, [value, body.record()], start);
}

/** How many bits a short `skip` passes; `undefined` for any other move. */
export function skippedBits({ move, align, absolute }: Moved): number | undefined {
  return !absolute && !align && move?.fixed !== undefined && move.fixed < 4 ? move.fixed * 8 : undefined;
}

/** The size of the gap before a moved value. `start` is the record's. */
export function gapSize(
  { move, align, absolute }: Moved,
  body: Body,
  amountOf: (amount: Amount) => Code,
): Code {
  body.align();
  const size = body.hold(move ? js`${amountOf(move)} - ${absolute ? js`(p - start)` : 0}` : js`0`);
  body.giveUpIf(js`${size} < 0`);
  if (align) body.emit(js`${size} += ${body.ref(toMultiple)}(p - start + ${size}, ${amountOf(align)});`);
  return size;
}

/** The number of the case that `caseFor` finds for a selector of another type; NaN if it names none. */
function caseNumber(selected: unknown): number {
  const number = Number(typeof selected === 'boolean' ? selected : String(selected));
  return typeof selected === 'boolean' || String(number) === String(selected) ? number : Number.NaN;
}

/** One arm for each of a choice's types, for `Body.branches`. */
export function caseArms(
  codec: ChoiceCodec,
  body: Body,
  selector: Code,
  arm: (chosen: Codec) => void,
): [Code, () => void][] {
  const { cases, fallback } = codec;
  const numeric = [...cases.keys()].every((key) => /^-?\d{1,15}$/.test(key) && String(Number(key)) === key);
  const selected = body.hold(numeric ? selector : js`${body.ref(codec)}.caseFor(${selector})`);
  if (numeric)
    body.emit(js`if (typeof ${selected} !== 'number') ${selected} = ${body.ref(caseNumber)}(${selected});`);
  const types = [...new Set(cases.values())];
  const tests = types.map((type) => {
    const keys = [...cases]
      .filter(([, other]) => other === type)
      .map(([key]) => js`${selected} === ${Number(key)}`);
    return numeric ? join(keys, js` || `) : js`${selected} === ${body.ref(type)}`;
  });
  if (fallback) {
    types.push(fallback);
    tests.push(js`true`);
  }
  return types.map((type, index) => {
    const last = index === types.length - 1;
    const head = js`${index > 0 ? js`else` : js``} ${last ? js`` : js`if (${tests[index]})`}`;
    return [
      head,
      () => {
        if (last) body.giveUpIf(js`!(${tests[index]})`);
        arm(type);
      },
    ];
  });
}

/** The positions that a record's checksums need: where some fields start and end. */
export class Marks {
  private readonly starts = new Map<number, Code>();
  private readonly ends = new Map<number, Code>();
  private readonly wanted: Set<number>;

  constructor(
    private readonly body: Body,
    private readonly layout: Layout,
  ) {
    this.wanted = new Set(layout.checksums.flatMap(({ field, over }) => [field.index, ...(over ?? [])]));
  }

  around(field: Field, generate: () => void): void {
    if (!this.wanted.has(field.index)) {
      generate();
      return;
    }
    if (field.codec instanceof Moved || (field.checksum && this.body.phase !== 0)) throw NO_TEMPLATE;
    this.starts.set(field.index, this.body.hold(this.body.position));
    generate();
    this.ends.set(field.index, this.body.hold(this.body.position));
    if (field.checksum && this.body.phase !== 0) throw NO_TEMPLATE;
  }

  startOf(field: Field): Code {
    return this.starts.get(field.index) as Code;
  }

  /** Emits the computation of a checksum, at the record's end. */
  compute({ field, algorithm, over }: Checksum): Code {
    const { body } = this;
    const [start, end] = over
      ? [this.starts.get(over[0]) as Code, this.ends.get(over[1]) as Code]
      : [js`start`, js`p`];
    body.giveUpIf(js`!Number.isInteger(${start}) || !Number.isInteger(${end})`);
    const own = js`${this.startOf(field)}, ${this.ends.get(field.index) as Code}`;
    const bytes = js`${body.ref(covered)}(b, ${start}, ${end}, ${own}, ${this.layout.lsb})`;
    // As in the walker, an algorithm does not count as a function that may have seen a stale value.
    const { calls } = body.unit;
    const value = body.hold(
      js`${body.ref(field.codec)}.normalize(${body.call(algorithm, [bytes, body.record()])})`,
    );
    body.unit.calls = calls;
    return value;
  }
}

/** Whether a record's runs are ones that the templates cover. */
export function checkRuns({ layout, unit }: Body): void {
  // Targets may lie in a run's padding, or make it grow; that takes the walker's regions.
  if (unit.hasPointers && layout.runs.length > 0) throw NO_TEMPLATE;
  const [whole] = layout.size ? layout.runs : [];
  if (!whole || layout.bitfieldSize !== undefined) return;
  const inGroup = layout.runs.some(
    (run) => run !== whole && run.first < whole.knownAt && whole.knownAt <= run.end,
  );
  if (whole.length.callback || inGroup) throw NO_TEMPLATE;
}
