// Random classes, built from the types of `types.ts` and every way of tying fields together.
import * as wirestruct from 'wirestruct';
import type { RecordClass } from '../support/round-trip.js';
import { Dice } from './dice.js';
import { bitField, integer, type Piece, PRELUDE, piece, scalar, text, widths, withOptions } from './types.js';

type Values = Record<string, unknown>;

/** A class in the making. */
class Plan {
  readonly fields: string[] = [];
  readonly groups: string[] = [];
  readonly options: string[] = [];
  readonly fillers: ((values: Values, dice: Dice) => void)[] = [];
  hasChecksum = false;
  hasPointer = false;

  constructor(readonly prefix = 'f') {}

  /** Adds a field that `create` is not given. */
  declare(source: string): string {
    const name = this.prefix + this.fields.length;
    this.fields.push(`${name}: ${source}`);
    return name;
  }

  add({ source, value }: Piece): string {
    const name = this.declare(source());
    this.fillers.push((values, dice) => Object.assign(values, { [name]: value(dice) }));
    return name;
  }

  fill(dice: Dice): Values {
    const values: Values = {};
    for (const filler of this.fillers) filler(values, dice);
    return values;
  }
}

const LENGTHS = ['u16()', "u32({ endian: 'little' })", 'uleb128()', 'u64()', 'bits(16)', 'i16()'];

class Generator {
  readonly lines: string[] = [];
  /** Whether a value may be refused for not fitting a set length, or for holding its terminator. */
  tight = false;
  pointers = false;
  private classCount = 0;

  constructor(private readonly dice: Dice) {}

  private define(base: string, plan: Plan): string {
    const name = `C${this.classCount++}`;
    const groups = plan.groups.length > 0 ? [`groups: { ${plan.groups.join(', ')} }`] : [];
    const layout = [...plan.options, ...groups].join(', ');
    this.lines.push(
      `const ${name} = ${base}.define('${name}', { ${plan.fields.join(', ')} }, { ${layout} });`,
    );
    return name;
  }

  private orders(plan: Plan): void {
    const { dice } = this;
    if (dice.oneIn(3)) plan.options.push(`endian: ${dice.pick(["'little'", "'big'", "() => 'little'"])}`);
    if (dice.oneIn(4)) plan.options.push("bitOrder: 'lsb'");
  }

  /** A record of at least one byte. With `last`, nothing follows it before the nearest limit. */
  record(depth: number, last: boolean): Piece & { name: string } {
    const { dice } = this;
    const plan = new Plan();
    this.orders(plan);
    const sized = dice.oneIn(6);
    const shifted = dice.oneIn(10) ? 1 + dice.below(7) : 0;
    plan.add(scalar(dice));
    if (sized) plan.options.push(`size: ${this.link(plan)}`);
    if (shifted) this.packedRun(plan, shifted);
    for (let count = dice.below(4); count > 0; count--) this.member(plan, depth);
    if ((last || sized) && !plan.hasPointer && dice.oneIn(3))
      plan.add(withOptions(this.content(depth), ['toEnd: true']));
    const name = this.define('Struct', plan);
    return { name, ...piece('struct', [name], [], (values) => plan.fill(values)) };
  }

  private packedRun(plan: Plan, shift: number): void {
    const { dice } = this;
    plan.options.push('packed: true');
    plan.add(bitField(dice, shift));
    plan.add(dice.oneIn(2) ? scalar(dice) : withOptions(this.content(0), [this.extent(plan)]));
    plan.add(bitField(dice, 8 - shift));
  }

  private bitfield(): Piece {
    const { dice } = this;
    const plan = new Plan();
    this.orders(plan);
    let end = 0;
    for (const width of widths(dice, dice.pick([8, 5, 16, 21, 56]))) {
      if (dice.oneIn(4) && end < 8) end++;
      plan.add(withOptions(bitField(dice, width), [`bitOffset: ${end}`]));
      end += width;
    }
    return piece('struct', [this.define('Bitfield', plan)], [], (values) => plan.fill(values));
  }

  private variants(depth: number): Piece {
    const { dice } = this;
    const base = new Plan();
    this.orders(base);
    base.add(scalar(dice));
    const kind = base.declare('u8()');
    if (dice.oneIn(2)) base.options.push(`size: ${this.link(base)}`);
    const name = this.define('Struct', base);
    const plans = ['g', 'h'].map((prefix, index) => {
      const plan = new Plan(prefix);
      if (dice.oneIn(3)) plan.add(withOptions(scalar(dice), [`after: '${kind}'`]));
      this.member(plan, depth);
      this.lines.push(`variant({ ${kind}: ${index + 1} })(${this.define(name, plan)});`);
      return plan;
    });
    return piece('struct', [name], [], (values) => {
      const chosen = values.below(3);
      return { ...base.fill(values), [kind]: chosen, ...plans[chosen - 1]?.fill(values) };
    });
  }

  private tlv(depth: number): Piece {
    const { dice } = this;
    const inner = dice.oneIn(2) ? this.content(depth) : this.element(depth);
    const name = `C${this.classCount++}`;
    const options = `order: '${dice.pick(['TLV', 'LTV'])}', lengthCovers: '${dice.pick(['V', 'TLV'])}'`;
    const length = dice.pick(['u16()', 'uleb128()']);
    this.lines.push(
      `const ${name} = tlv({ length: ${length}, value: { 1: ${inner.source()} }, ${options} });`,
    );
    return piece('struct', [name], [], (values) =>
      values.oneIn(3) ? { type: 2, value: values.bytes(2) } : { type: 1, value: inner.value(values) },
    );
  }

  private tree(): Piece {
    const leaf = scalar(this.dice);
    const name = `C${this.classCount++}`;
    const children = `array(() => ${name}, { ${this.dice.pick(['prefix', 'lengthPrefix'])}: uleb128() })`;
    this.lines.push(
      `const ${name} = Struct.define('${name}', { leaf: ${leaf.source()}, children: ${children} });`,
    );
    const grow = (values: Dice, depth: number): Values => ({
      leaf: leaf.value(values),
      children: values.times(depth && values.below(3), () => grow(values, depth - 1)),
    });
    return piece('struct', [name], [], (values) => grow(values, 2));
  }

  /** A type of at least one byte that ends by itself. */
  private element(depth: number): Piece {
    const { dice } = this;
    if (depth === 0) return scalar(dice);
    return dice.pick<() => Piece>([
      () => scalar(dice),
      () => this.record(depth - 1, false),
      () => this.record(depth - 1, false),
      () => this.bitfield(),
      () => this.variants(depth - 1),
      () => this.tlv(depth - 1),
      () => this.tree(),
      () => withOptions(this.content(depth - 1, false), [`prefix: ${dice.pick(LENGTHS)}`]),
      () => {
        const inner = this.record(depth - 1, false);
        const converters = ['decode: (record) => record.toObject()', 'encode: (values) => values'];
        return piece('map', [inner.name], converters, inner.value);
      },
    ])();
  }

  private array(depth: number, count?: number): Piece {
    const item = this.element(depth);
    return piece('array', [item.source()], [], (values) =>
      values.times(count ?? values.below(4), () => item.value(values)),
    );
  }

  /** A type that lacks only an extent. */
  private content(depth: number, records = true): Piece {
    const { dice } = this;
    const kinds: (() => Piece)[] = [
      () => piece('bytes', [], [], (values) => values.bytes(values.below(5))),
      () => piece('string', [], ...text(dice)),
      () => this.array(depth),
      () => {
        const inner = depth > 0 ? this.record(depth - 1, true) : scalar(dice);
        const [decode, encode] = dice.pick([
          ['invert', 'invert'],
          ['unframe', 'frame'],
        ]);
        return piece('transform', [inner.source()], [`decode: ${decode}`, `encode: ${encode}`], inner.value);
      },
    ];
    if (depth > 0 && records) kinds.push(() => this.record(depth - 1, true));
    return dice.pick(kinds)();
  }

  /** Adds a field for an option to name, and gives the option's value. */
  private link(plan: Plan): string {
    const { dice } = this;
    if (dice.oneIn(8)) {
      const header = new Plan('n');
      header.declare('u16()');
      return `'${plan.declare(this.define('Struct', header))}.n0'`;
    }
    const name = `'${plan.declare(dice.pick(LENGTHS))}'`;
    return dice.pick([name, name, `from(${name}, { add: -2 })`, `from(${name}, { scale: 1 / 8 })`]);
  }

  private extent(plan: Plan): string {
    const { dice } = this;
    if (!dice.oneIn(6)) return dice.oneIn(3) ? `prefix: ${dice.pick(LENGTHS)}` : `length: ${this.link(plan)}`;
    this.tight = true;
    return dice.pick(['terminator: [0xfe, 0xfd]', 'length: 24']);
  }

  private member(plan: Plan, depth: number): void {
    const { dice } = this;
    dice.pick<() => unknown>([
      () => plan.add(this.element(depth)),
      () => plan.add(this.element(depth)),
      () => plan.add(withOptions(this.content(depth), [this.extent(plan)])),
      () => plan.add(withOptions(this.content(depth), [this.extent(plan)])),
      () => plan.add(withOptions(this.array(depth), [`count: '${plan.declare(dice.pick(LENGTHS))}'`])),
      () => plan.add(withOptions(this.array(depth, 2), ['count: 2'])),
      () => {
        const group = dice.oneIn(2) ? [`group: '${plan.prefix}run${plan.fields.length}'`] : [];
        for (const width of widths(dice, dice.pick([8, 16, 72])))
          plan.add(withOptions(bitField(dice, width), group));
      },
      () => this.optional(plan, depth),
      () => this.choice(plan, depth),
      () => this.byFunction(plan),
      () => this.group(plan, depth),
      () => this.checksum(plan),
      () => this.pointer(plan, depth),
      () => {
        const move = dice.pick([
          () => 'skip: 2',
          () => 'align: 4',
          () => `skip: ${this.link(plan)}`,
          () => `startAt: ${this.link(plan)}`,
        ]);
        plan.add(withOptions(this.element(depth), [move()]));
      },
      () =>
        plan.add(
          withOptions(scalar(dice), [`alias: '${plan.prefix}also${plan.fields.length}'`, "tag: 'tagged'"]),
        ),
    ])();
  }

  private optional(plan: Plan, depth: number): void {
    const gate = plan.add(piece('u8', [], [], (values) => values.below(4)));
    const inner = this.dice.oneIn(3)
      ? withOptions(this.content(depth), [this.extent(plan)])
      : this.element(depth);
    const name = plan.declare(inner.source(`when: (record) => record.${gate} & 1`));
    plan.fillers.push((values, dice) => {
      if ((values[gate] as number) & 1) values[name] = inner.value(dice);
    });
  }

  private choice(plan: Plan, depth: number): void {
    const { dice } = this;
    const cases = dice.times(3, () => this.element(depth));
    const hasDefault = dice.oneIn(2);
    const kind = plan.add(piece('u8', [], [], (values) => values.below(hasDefault ? 3 : 2)));
    const selector = dice.oneIn(3) ? `(record) => record.${kind}` : `'${kind}'`;
    const options = [
      ...(hasDefault ? [`default: ${cases[2].source()}`] : []),
      ...(dice.oneIn(3) ? [this.extent(plan)] : []),
    ];
    const table = `{ 0: ${cases[0].source()}, 1: ${cases[1].source()} }`;
    const name = plan.declare(`choice(${selector}, ${table}, { ${options.join(', ')} })`);
    plan.fillers.push((values, rolls) =>
      Object.assign(values, { [name]: cases[values[kind] as number].value(rolls) }),
    );
  }

  private byFunction(plan: Plan): void {
    const data = `${plan.prefix}${plan.fields.length + 1}`;
    const length = plan.declare(`u8({ value: (record) => record.${data}.length + 1 })`);
    const option = `${this.dice.pick(['length', 'count'])}: (record) => record.${length} - 1`;
    plan.add(piece('array', ['u8()'], [option], (values) => [...values.bytes(values.below(4))]));
  }

  private group(plan: Plan, depth: number): void {
    const { dice } = this;
    const name = `${plan.prefix}body${plan.fields.length}`;
    plan.groups.push(`${name}: { length: ${this.link(plan)} }`);
    plan.add(withOptions(this.element(depth), [`group: '${name}'`]));
    if (dice.oneIn(2)) plan.add(withOptions(this.content(depth), [`group: '${name}'`, 'toEnd: true']));
  }

  private checksum(plan: Plan): void {
    const { dice } = this;
    const [type, algorithm] = dice.pick([
      ['u8', 'sum8'],
      ['u16', 'internetChecksum'],
      ['u32', 'crc32'],
    ]);
    const whole = !plan.hasChecksum && dice.oneIn(2);
    const over = whole ? '' : `, over: '${plan.add(integer(dice))}'`;
    plan.hasChecksum ||= whole;
    plan.declare(`${type}({ checksum: { algorithm: ${algorithm}, verify: ${dice.oneIn(2)}${over} } })`);
  }

  private pointer(plan: Plan, depth: number): void {
    const { dice } = this;
    this.pointers = true;
    plan.hasPointer = true;
    const base = dice.pick(['record', 'record', 'parent', 'root']);
    const at = `'${plan.declare(dice.pick(LENGTHS))}'`;
    plan.add(
      withOptions(this.element(depth), [
        `at: ${at}`,
        `base: '${base}'`,
        ...(dice.oneIn(4) ? ['align: 4'] : []),
      ]),
    );
  }
}

/** A random class, with what the properties need to know about it. */
export class Specimen {
  readonly source: string;
  readonly tight: boolean;
  readonly pointers: boolean;
  private readonly root: Piece;

  constructor(rolls: readonly number[]) {
    const generator = new Generator(new Dice(rolls));
    const root = generator.record(2, true);
    this.root = root;
    this.source = `${generator.lines.join('\n')}\nreturn ${root.name};`;
    this.tight = generator.tight;
    this.pointers = generator.pointers;
  }

  declare(): RecordClass {
    return new Function(...Object.keys(wirestruct), PRELUDE + this.source)(...Object.values(wirestruct));
  }

  values(dice: Dice): Values {
    return this.root.value(dice) as Values;
  }

  toString(): string {
    return `\n${this.source}\n`;
  }
}
