import { type Amount, cutKey } from '../struct/amount.js';
import type { Codec } from '../struct/codec.js';
import type { Layout } from '../struct/layout.js';
import type { Link } from '../struct/link.js';
import { kept } from '../struct/notes.js';
import type { Pass } from '../walk/write-root.js';
import { Body, type Piece } from './body.js';
import { asIndex, type Code, js } from './code.js';
import { deriveInteger, hasOddBytes } from './runtime.js';
import { rigidSize } from './shared.js';
import type { Unit } from './unit.js';

export class WriteBody extends Body {
  /** Whether room has been made already for what is being written. */
  roomy: boolean;

  constructor(
    unit: Unit,
    layout: Layout,
    inherited: boolean,
    readonly outermost: boolean,
    /** Gives the function that writes a class in one byte order. */
    readonly writerFor: (layout: Layout, little: boolean) => Code,
    readonly writeInside: Pass,
  ) {
    super(unit, layout, inherited);
    this.roomy = !unit.hasCursor && rigidSize(layout) !== undefined;
  }

  protected ensure(size: Code): Code {
    return this.roomy ? js`` : js`if (p + ${size} > b.length) b = c.grow(p + ${size});`;
  }

  protected locate(position: Code): Code {
    return js`c.pos = ${position}`;
  }

  record(): Code {
    return js`r`;
  }

  /** Whether a record in place of bytes can be given the records around it. */
  get mayEmbed(): boolean {
    const simple = !this.roomy && !this.unit.hasPointers && this.layout.bitfieldSize === undefined;
    return simple && (this.unit.hasCursor || this.outermost);
  }

  /** Emits a call that writes whole bytes and needs the record's frame, which is made for it if there is none. */
  inFrame(call: Code): void {
    const { hasCursor } = this.unit;
    this.align();
    if (!hasCursor) this.emit(js`c.pos = start; const frame = c.enter(${this.ref(this.layout)}, r);`);
    this.emit(
      js`c.pos = p; c.order = ${typeof this.order === 'boolean' ? js`${this.order}` : js`frame`}; ${call}`,
    );
    this.emit(js`p = ${asIndex(js`c.pos`)}; b = c.bytes;`);
    if (!hasCursor) this.emit(js`c.leave(frame);`);
  }

  private owner({ keys }: Link): Code {
    return keys.slice(0, -1).reduce((owner, key) => js`${owner}[${key}]`, js`r`);
  }

  linked(link: Link): Code {
    return js`${this.owner(link)}[${link.name}]`;
  }

  /** A number's or a function's amount, as a whole number. */
  amount(amount: Amount): Code {
    const value = this.hold(
      amount.callback
        ? js`${this.ref(amount)}.from(${this.call(amount.callback)})`
        : js`${amount.fixed ?? 0}`,
    );
    this.giveUpIf(js`!Number.isInteger(${value})`);
    return value;
  }

  /** Derives the field that an amount names, or checks that the amount agrees. */
  putAmount(amount: Amount, content: Code): void {
    const { link } = amount;
    const actual = link?.pad ? this.pad(amount, content) : content;
    if (!link) {
      // A length is asked for after its content is written, but has to see the offset that reading sees.
      const rewinds = amount.callback !== undefined && amount.option !== 'count';
      if (rewinds) this.emit(js`p -= ${actual};`);
      this.giveUpIf(js`${actual} !== ${this.amount(amount)}`);
      if (rewinds) this.emit(js`p += ${actual};`);
      return;
    }
    const field = link.field(this.layout);
    const stored =
      typeof field.codec.range()?.[0] === 'bigint' ? js`Number(${this.linked(link)})` : this.linked(link);
    const value =
      link.scale === 1 && link.add === 0 ? actual : this.hold(js`(${actual} - ${link.add}) / ${link.scale}`);
    this.emit(
      js`if (${stored} !== ${value}) ${this.ref(deriveInteger)}(c, ${this.owner(link)}, ${this.ref(field)}, ${value});`,
    );
  }

  /** Pads content of `size` bytes, and gives the padded size. */
  private pad(amount: Amount, size: Code): Code {
    this.giveUpIf(js`${this.ref(kept)}(r, ${cutKey(amount.link as Link)})`);
    const padding = this.hold(js`${this.ref(amount)}.padding(${size})`);
    this.takeSome(js`${padding}.length`);
    this.emit(js`if (${padding}.length > 0) { b.set(${padding}, p); p += ${padding}.length; }`);
    return this.hold(js`${size} + ${padding}.length`);
  }

  /** Odd bytes are the walker's to put back. */
  giveUpIfOdd(codec: Codec): void {
    this.giveUpIf(js`${this.ref(codec)}.everKept && ${this.ref(hasOddBytes)}(r)`);
  }

  /** Writes the low bits of a whole number. */
  scatter(pieces: readonly Piece[], value: Code): void {
    for (const { byte, shift, count, below, first } of pieces) {
      const high = below + count > 32 ? js`Math.floor(${value} / ${2 ** below})` : js`${value} >> ${below}`;
      const bits = count === 8 ? high : js`(${high} & ${2 ** count - 1}) << ${shift}`;
      this.emit(first || count === 8 ? js`${byte} = ${bits};` : js`${byte} |= ${bits};`);
    }
  }

  putZeros(size: Code): void {
    this.takeSome(size);
    this.emit(js`if (${size} > 0) b.fill(0, p, p + ${size}); p += ${size};`);
  }

  /** Goes back to write at a position that is already behind. */
  patch(position: Code, generate: () => void): void {
    this.align();
    const resume = this.hold(js`p`);
    this.emit(js`p = ${position};`);
    generate();
    this.align();
    this.emit(js`p = ${resume};`);
  }

  markGreedy(): void {
    this.emit(js`if (c.greedyEnd < 0) c.greedyEnd = c.origin + ${this.position};`);
  }

  /** Starts a limit, and gives the step that ends it, padded to `fixed`, and gives its size. */
  limit(): (fixed: number | undefined) => Code {
    this.align();
    const start = this.hold(js`p`);
    const outer = this.hold(js`c.greedyEnd`);
    this.emit(js`c.greedyEnd = -1;`);
    return (fixed) => {
      this.align();
      if (fixed !== undefined) this.putZeros(this.hold(js`Math.max(0, ${start} + ${Math.floor(fixed)} - p)`));
      this.giveUpIf(js`c.greedyEnd >= 0 && c.greedyEnd !== c.origin + p`);
      this.emit(js`c.greedyEnd = ${outer};`);
      return this.hold(js`p - ${start}`);
    };
  }
}
