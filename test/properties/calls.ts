import type { Dice } from './dice.js';
import { Plan } from './plan.js';
import { type Kinds, Ties } from './ties.js';
import { type Piece, piece, scalar, widths, withOptions } from './types.js';

/** A type of one byte to the item, which lacks an extent. */
interface Run {
  source: Piece['source'];
  /** The option that takes its number of items. */
  option: string;
  value(dice: Dice, count: number): unknown;
}

function run(dice: Dice): Run {
  const kind = (name: string, args: string[], option: string, value: Run['value']): Run => ({
    source: piece(name, args, [], () => undefined).source,
    option,
    value,
  });
  return dice.pick([
    kind('bytes', [], 'length', (values, count) => values.bytes(count)),
    kind('array', ['u8()'], 'length', (values, count) => [...values.bytes(count)]),
    kind('array', ['u8()'], 'count', (values, count) => [...values.bytes(count)]),
    kind('string', [], 'length', (values, count) =>
      values.times(count, () => values.pick([...'abc'])).join(''),
    ),
  ]);
}

/** Adds fields that depend on other fields, or on their place, through functions. */
export abstract class Calls extends Ties {
  protected override members(plan: Plan, depth: number): Kinds<unknown> {
    return {
      ...super.members(plan, depth),
      byValue: () => this.byValue(plan),
      byScope: () => this.byScope(plan),
      byOwnLength: () => this.byOwnLength(plan),
      sentinel: () => this.sentinel(plan),
      accessor: () => this.accessor(plan),
      ...(!this.theme.inRow && { byOffset: () => this.byOffset(plan, depth) }),
    };
  }

  /** How a function gets at a field of the record `levels` above its own. */
  private lookUp(name: string, levels: number): string {
    const { dice } = this;
    if (this.mapDepth === 0 && dice.oneIn(3))
      return `scope.field()${'.parent'.repeat(levels)}.field('${name}').value`;
    return `${['record', 'scope.parent'][levels] ?? `scope.ancestors[${levels - 1}]`}.${name}`;
  }

  /** A length that is a `value` of the data, which may lie some records further in. */
  private byValue(plan: Plan): void {
    const { dice } = this;
    const levels = dice.below(3);
    const path = plan.upcoming(1) + '.v0'.repeat(levels);
    const length = plan.declare(`u8({ value: fn((record) => record.${path}.length + 1) })`);
    const { source, option, value } = run(dice);
    const extent = `${option}: fn((record, scope) => ${this.lookUp(length, levels)} - 1)`;
    let data = withOptions({ source, value: (values) => value(values, values.below(4)) }, [extent]);
    for (let level = 0; level < levels; level++) {
      const inner = new Plan('v');
      inner.add(data);
      data = piece('struct', [this.define('Struct', inner)], [], (values) => inner.fill(values));
    }
    plan.add(data);
  }

  /** A length that a function finds in the record around. */
  private byScope(plan: Plan): void {
    const count = plan.declare('u8()');
    const { source, option, value } = run(this.dice);
    const inner = new Plan('p');
    inner.declare(source(`${option}: fn((_, scope) => ${this.lookUp(count, 1)} & 3)`));
    const name = plan.declare(this.define('Struct', inner));
    plan.fillers.push((dice) => {
      const size = dice.below(3);
      return { [count]: size, [name]: { p0: value(dice, size) } };
    });
  }

  /** A field that is there only if the length that is derived from it is large enough. */
  private byOwnLength(plan: Plan): void {
    const { dice } = this;
    const count = plan.declare(dice.pick(['u8()', 'u16()', 'uleb128()']));
    const least = 1 + dice.below(4);
    const { source, option, value } = run(dice);
    const place = plan.mayReachOut && dice.oneIn(2) ? this.target(plan) : [];
    // As in TIFF, a short value may have a field of its own.
    const inline =
      dice.oneIn(2) &&
      plan.declare(source(`${option}: '${count}'`, `when: fn((record) => record.${count} < ${least})`));
    const when = `when: fn((record) => record.${count} >= ${least})`;
    const name = plan.declare(source(`${option}: '${count}'`, when, ...place));
    plan.fillers.push((values) => {
      const size = values.below(least + 3);
      if (inline) {
        const [given, other] = size < least ? [inline, name] : [name, inline];
        return { [count]: undefined, [given]: value(values, size), [other]: undefined };
      }
      return size < least
        ? { [count]: size, [name]: undefined }
        : { [count]: undefined, [name]: value(values, size) };
    });
  }

  /** An array that ends with the value of an earlier field. */
  private sentinel(plan: Plan): void {
    const { dice } = this;
    const type = dice.pick(['u8()', 'u16()', 'uleb128()']);
    const stop = plan.declare(type);
    const last = this.mapDepth === 0 ? `scope.field('${stop}').value` : '9';
    const name = plan.declare(`array(${type}, { until: fn((item, scope) => item === ${last}) })`);
    plan.fillers.push((values) => {
      const end = last === '9' ? 9 : values.byte();
      const items = values.times(values.below(4), () => values.byte()).filter((item) => item !== end);
      return { [stop]: end, [name]: [...items, end] };
    });
  }

  /** Hidden fields, which only a computed property shows and sets. */
  private accessor(plan: Plan): void {
    const name = `${plan.prefix}joined${plan.fields.length}`;
    const parts = widths(this.dice, 16).map((width) => [
      plan.declare(`bits(${width}, { hidden: true })`),
      width,
    ]);
    plan.sequels.push((type) => `addAccessor(${type}, '${name}', ${JSON.stringify(parts)});`);
    plan.fillers.push((dice) => ({ [name]: dice.below(0x10000) }));
  }

  /** A value that is stored mixed with its own offset. */
  private byOffset(plan: Plan, depth: number): void {
    const { dice } = this;
    this.placed = true;
    if (dice.oneIn(2)) {
      const mix = 'fn((value, _, scope) => value ^ (scope.offset & 0xff))';
      const stored = dice.pick(['u8()', 'u16()', 'i32()']);
      plan.add(piece('map', [stored], [`decode: ${mix}`, `encode: ${mix}`], (values) => values.byte()));
      return;
    }
    const inner = depth > 0 && dice.oneIn(2) ? this.record(depth - 1, true) : scalar(dice);
    const options = ['decode: fn(mask)', 'encode: fn(mask)', this.extent(plan)];
    plan.add(piece('transform', [inner.source()], options, inner.value));
  }
}
