import type { Dice } from './dice.js';
import { Plan } from './plan.js';
import { bitField, integer, type Piece, piece, scalar, widths, withOptions } from './types.js';

export const LENGTHS = ['u16()', "u32({ endian: 'little' })", 'uleb128()', 'u64()', 'bits(16)', 'i16()'];

const WORD = 'choice((_, scope) => scope.index > 0, { true: u64(), false: u32() })';

/** Adds fields that depend on other fields. */
export abstract class Ties {
  readonly lines: string[] = [];
  /** Whether a value may be refused for not fitting a set length, or for holding its terminator. */
  tight = false;
  pointers = false;
  /** Whether a record stands in place of bytes, which reading does not give back. */
  embeds = false;
  /** Above 0 inside a map, where `scope.field` does not work. */
  protected mapDepth = 0;
  protected classCount = 0;

  constructor(protected readonly dice: Dice) {}

  protected define(base: string, plan: Plan): string {
    const name = `C${this.classCount++}`;
    const groups = plan.groups.length > 0 ? [`groups: { ${plan.groups.join(', ')} }`] : [];
    const layout = [...plan.options, ...groups].join(', ');
    this.lines.push(
      `const ${name} = ${base}.define('${name}', { ${plan.fields.join(', ')} }, { ${layout} });`,
    );
    return name;
  }

  protected abstract element(depth: number): Piece;
  protected abstract content(depth: number): Piece;
  protected abstract array(depth: number, count?: number): Piece;

  /** Adds a field for an option to name, and gives the option's value. */
  protected link(plan: Plan): string {
    const { dice } = this;
    if (dice.oneIn(8)) {
      const header = new Plan('n');
      header.declare('u16()');
      header.options.push(...plan.options.filter((option) => option.startsWith('bitOrder')));
      return `'${plan.declare(this.define('Struct', header))}.n0'`;
    }
    const name = `'${plan.declare(dice.oneIn(12) ? WORD : dice.pick(LENGTHS))}'`;
    return dice.pick([name, name, `from(${name}, { add: -2 })`, `from(${name}, { scale: 1 / 8 })`]);
  }

  protected extent(plan: Plan): string {
    const { dice } = this;
    if (!dice.oneIn(6)) return dice.oneIn(3) ? `prefix: ${dice.pick(LENGTHS)}` : `length: ${this.link(plan)}`;
    this.tight = true;
    return dice.pick(['terminator: [0xfe, 0xfd]', 'length: 24']);
  }

  protected member(plan: Plan, depth: number): void {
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
      () => this.byScope(plan),
      () => this.padded(plan),
      () => this.embedded(plan, depth),
      () => plan.add(withOptions(this.array(depth), [`lengthPrefix: ${dice.pick(LENGTHS)}`])),
      () => plan.declare("u8({ hidden: true, const: 9, doc: 'a mark' })"),
      () => {
        plan.add(bitField(dice, 3));
        plan.add(withOptions(bitField(dice, 2), ['skip: 3 / 8']));
      },
      () => this.group(plan, depth),
      () => this.checksum(plan),
      () => this.pointer(plan, depth),
      () => {
        const move = dice.pick([
          () => 'skip: 2',
          () => 'align: 4',
          () => `skip: ${dice.pick(['2', '() => 1'])}, align: 2`,
          () => `align: () => 3, base: '${plan.mayReachOut ? dice.pick(['parent', 'root']) : 'record'}'`,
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

  /** Lengths that a function finds in the surroundings. */
  private byScope(plan: Plan): void {
    const count = plan.add(piece('u8', [], [], (values) => values.below(3)));
    const inner = new Plan('p');
    const byRef = this.mapDepth === 0 && this.dice.oneIn(2);
    const source = byRef ? `scope.field().parent.field('${count}').value` : `scope.parent.${count}`;
    inner.declare(`bytes({ length: (_, scope) => ${source} & 3 })`);
    const name = plan.declare(this.define('Struct', inner));
    plan.fillers.push((values, dice) =>
      Object.assign(values, { [name]: { p0: dice.bytes(values[count] as number) } }),
    );
  }

  private padded(plan: Plan): void {
    const pad = this.dice.pick(['true', '(count) => new Uint8Array(count).fill(1)']);
    const length = `length: from('${plan.declare('u8()')}', { scale: 4, pad: ${pad} })`;
    const inner = new Plan('w');
    inner.add(scalar(this.dice));
    plan.add(piece('struct', [this.define('Struct', inner)], [length], (values) => inner.fill(values)));
  }

  /** Bytes whose default is a record. */
  private embedded(plan: Plan, depth: number): void {
    const inner = new Plan('e');
    inner.declare('u16({ checksum: { algorithm: internetChecksum } })');
    inner.declare(`u8({ default: () => ${depth} })`);
    this.embeds = true;
    plan.declare(`bytes({ prefix: uleb128(), default: () => ${this.define('Struct', inner)}.create() })`);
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
      ['u32', 'adler32'],
      ['u8', 'xor8'],
    ]);
    const whole = !plan.hasChecksum && dice.oneIn(2);
    const names = whole ? [] : dice.times(2, () => `'${plan.add(integer(dice))}'`);
    const over = whole ? '' : `, over: ${dice.pick([names[0], `[${names}]`])}`;
    const none = dice.oneIn(5) ? ', none: 0' : '';
    plan.hasChecksum ||= whole;
    plan.declare(
      `${type}({ checksum: { algorithm: ${algorithm}, verify: ${dice.oneIn(2)}${over}${none} } })`,
    );
  }

  private pointer(plan: Plan, depth: number): void {
    const { dice } = this;
    if (!plan.mayReachOut) return;
    this.pointers = true;
    plan.hasPointer = true;
    const base = this.mapDepth > 0 ? 'record' : dice.pick(['record', 'record', 'parent', 'root']);
    const at = `'${plan.declare(dice.pick(LENGTHS))}'`;
    plan.add(
      withOptions(dice.oneIn(8) ? bitField(dice, 11) : this.element(depth), [
        `at: ${at}`,
        `base: '${base}'`,
        ...(dice.oneIn(4) ? ['align: 4'] : []),
      ]),
    );
  }
}
