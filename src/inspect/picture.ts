// Draws boxes in the manner of RFC 791: a ruler of bits, and rows of a fixed width.
import { columnsOf, cut, fieldStyle, type Paint, padding, type Style } from '../io/terminal.js';

export interface Box {
  /** In bits from the start of the picture. */
  readonly start: number;
  readonly end: number;
  /** Empty for bits that belong to no field. */
  readonly name: string;
  /** What goes under the name, longest spelling first. */
  readonly values: readonly string[];
  /** Whether the last spelling still makes sense when it is cut. */
  readonly cuttable?: boolean;
  /** Whether it is not drawn to scale. */
  readonly open?: boolean;
}

/** What one row has of a box. */
interface Cell {
  readonly box: Box;
  readonly from: number;
  readonly to: number;
  readonly style: Style;
  lines: string[];
}

/** Names take this many lines at most, as `SYN` does in the picture of TCP. */
const TALLEST_NAME = 3;
const KEYS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/** The characters that a bit takes, with its border. */
const pitchOf = (bits: number): number => (bits > 16 ? 2 : 3);

/** The columns for text in a box of `size` bits, in a picture of this width. */
export const roomFor = (size: number, bits: number): number => size * pitchOf(bits) - 1;

/** The lines of a name: broken between its words, or a letter a line. `undefined` if it does not fit. */
function wrap(name: string, width: number): string[] | undefined {
  const words = width < 3 ? [...name] : name.split(/(?<=[a-z._ ])(?=[A-Z\d])|(?<=[._ ])/);
  const lines = [''];
  for (const word of words) {
    if (columnsOf(word.trimEnd()) > width) return undefined;
    if (columnsOf(lines.at(-1) + word.trimEnd()) > width) lines.push('');
    lines[lines.length - 1] += word;
  }
  return lines.length > TALLEST_NAME ? undefined : lines.map((line) => line.trimEnd());
}

class Picture {
  private readonly rows: Cell[][] = [];
  private readonly legend = new Map<string, string>();
  /** The names that take several lines. They are given whole too, to be read and searched for. */
  private readonly stacked = new Set<string>();
  private readonly pitch: number;

  constructor(
    private readonly bits: number,
    private readonly paint: Paint,
  ) {
    this.pitch = pitchOf(bits);
  }

  private roomIn({ from, to }: Cell): number {
    return roomFor(to - from, this.bits);
  }

  add(box: Box, style: Style): void {
    const { bits, rows } = this;
    const cells: Cell[] = [];
    for (let row = Math.floor(box.start / bits); row * bits < box.end; row++) {
      const from = Math.max(0, box.start - row * bits);
      const cell = { box, from, to: Math.min(bits, box.end - row * bits), style, lines: [] };
      rows[row] ??= [];
      rows[row].push(cell);
      cells.push(cell);
    }
    if (!box.name) return;
    const room = Math.max(...cells.map((cell) => this.roomIn(cell)));
    const widest = cells.filter((cell) => this.roomIn(cell) === room);
    const main = widest[Math.floor((widest.length - 1) / 2)];
    main.lines = this.label(box, room);
    // Two pieces without a column in common would not look like one box.
    if (cells.length === 2 && cells[0].from >= cells[1].to) {
      const other = cells[0] === main ? cells[1] : cells[0];
      other.lines = [cut(`(${box.name})`, this.roomIn(other))];
    }
  }

  private label({ name, values, cuttable }: Box, room: number): string[] {
    const last = values.at(-1);
    const fits = values.find((text) => columnsOf(text) <= room);
    const value = fits ?? (last !== undefined && cuttable && room >= 15 ? cut(last, room) : undefined);
    const lines = wrap(name, room);
    const under = value === undefined ? [] : [value];
    const valueFits = value !== undefined || last === undefined;
    if (lines && valueFits) {
      if (lines.length > 1) this.stacked.add(name);
      return [...lines, ...under];
    }
    const entry = valueFits ? name : `${name} = ${values[0]}`;
    const initial = name[0].toUpperCase();
    const key = [initial, initial.toLowerCase(), ...KEYS].find(
      (letter) => KEYS.includes(letter) && (this.legend.get(letter) ?? entry) === entry,
    );
    if (key === undefined) return [cut(name, room), ...under];
    this.legend.set(key, entry);
    return [key, ...under];
  }

  private ruler(): string[] {
    const count = this.rows.length > 1 ? this.bits : (this.rows[0].at(-1) as Cell).to;
    const line = (mark: (bit: number) => string): string =>
      Array.from({ length: count }, (_, bit) => mark(bit).padStart(this.pitch)).join('');
    if (this.pitch > 2) return [line(String)];
    return [line((bit) => (bit % 10 ? '' : String((bit / 10) % 10))), line((bit) => String(bit % 10))];
  }

  /** The line between two rows. It is left out where one box goes on. */
  private border(above: readonly Cell[] = [], below: readonly Cell[] = []): string {
    const boxAt = (row: readonly Cell[], bit: number): Box | undefined =>
      row.find(({ from, to }) => from <= bit && bit < to)?.box;
    const joins = (bit: number): boolean => bit >= 0 && boxAt(above, bit) === boxAt(below, bit);
    const width = Math.max(above.at(-1)?.to ?? 0, below.at(-1)?.to ?? 0);
    let line = '';
    for (let bit = 0; bit < width; bit++) {
      line += joins(bit - 1) && joins(bit) ? ' ' : '+';
      line += (joins(bit) ? ' ' : '-').repeat(this.pitch - 1);
    }
    return this.paint('dim', `${line}+`);
  }

  private rowLines(row: readonly Cell[]): string[] {
    const height = Math.max(1, ...row.map(({ lines }) => lines.length));
    const edge = (...cells: (Cell | undefined)[]): string =>
      this.paint('dim', cells.some((cell) => cell?.box.open) ? '/' : '|');
    return Array.from({ length: height }, (_, index) => {
      const cells = row.map((cell, at) => {
        const { lines, box, style } = cell;
        // Values stand on the bottom line, side by side.
        const named = box.values.length > 0 && lines.length > 1 ? lines.length - 1 : lines.length;
        const text = index < named ? lines[index] : index === height - 1 ? (lines[named] ?? '') : '';
        const spaces = padding(text, this.roomIn(cell));
        const half = Math.floor(spaces.length / 2);
        const painted = this.paint(index < named ? style : undefined, text);
        return edge(row[at - 1], cell) + spaces.slice(0, half) + painted + spaces.slice(half);
      });
      return cells.join('') + edge(row.at(-1));
    });
  }

  lines(): string[] {
    const { rows } = this;
    if (rows.length === 0) return [];
    return [
      ...this.ruler().map((line) => this.paint('dim', line.trimEnd())),
      ...rows.flatMap((row, index) => [this.border(rows[index - 1], row), ...this.rowLines(row)]),
      this.border(rows.at(-1)),
      ...(this.stacked.size > 0 ? [`read downwards: ${[...this.stacked].join(', ')}`] : []),
      ...Array.from(this.legend, ([key, entry]) => `${key}: ${entry}`),
    ];
  }
}

/** A box of more bits than an IPv6 address is not drawn to scale. */
const LONGEST_BOX = 128;

/** Draws boxes that are in order and do not overlap. Room between them is left blank. */
export function draw(boxes: readonly Box[], bits: number, paint: Paint): string[] {
  const picture = new Picture(bits, paint);
  let reached = 0;
  let dropped = 0;
  const add = (box: Box, index: number): void => {
    const size = box.end - box.start;
    // Whole rows are dropped, so that what follows keeps its columns.
    const drop = size > Math.max(LONGEST_BOX, 2 * bits) ? (Math.floor(size / bits) - 1) * bits : 0;
    const start = box.start - dropped;
    const isTail = drop > 0 && box === boxes.at(-1);
    const end = isTail ? Math.ceil((start + 8) / bits) * bits : start + size - drop;
    picture.add({ ...box, start, end, open: box.open || drop > 0 }, fieldStyle(index));
    dropped += drop;
    reached = box.end;
  };
  for (const [index, box] of boxes.entries()) {
    if (box.start > reached) add({ start: reached, end: box.start, name: '', values: [] }, index);
    if (box.end > box.start) add(box, index);
  }
  return picture.lines();
}
