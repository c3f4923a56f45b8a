import { byteRow, hexColumn, type Input, offsetSpeller, ROW } from '../io/byte-rows.js';
import { copyOf } from '../io/bytes.js';
import { printable } from '../io/printable.js';
import { type ColorOptions, painter } from '../io/terminal.js';

/** The bytes around a place. They are copied, because callers reuse their buffers and inputs may be huge. */
export class Excerpt {
  private readonly around: Input;
  private readonly inputEnd: number;

  constructor(
    { bytes, origin }: Input,
    private readonly offset: number,
  ) {
    this.inputEnd = origin + bytes.length;
    const row = Math.floor(Math.min(offset, this.inputEnd) / ROW) * ROW;
    const start = Math.max(origin, row - ROW);
    const end = Math.max(start, Math.min(this.inputEnd, row + 3 * ROW));
    this.around = { bytes: copyOf(bytes, start - origin, end - origin), origin: start };
  }

  show(label: string, options: ColorOptions | undefined): string {
    const { around, offset, inputEnd } = this;
    const paint = painter(options);
    const place = Math.min(offset, inputEnd);
    const end = Math.max(around.origin + around.bytes.length, place + 1);
    const spell = offsetSpeller(end);
    const note = offset < inputEnd ? '' : ` (${offset > inputEnd ? 'past' : 'at'} the end of the input)`;
    const lines: string[] = [];
    for (let start = around.origin - (around.origin % ROW); start < end; start += ROW) {
      const row = byteRow(around, start, paint, (at) => (at === place ? 'red' : undefined));
      lines.push(`${paint('dim', spell(start))}  ${row}`.trimEnd());
      if (place < start || place >= start + ROW) continue;
      const indent = ' '.repeat(spell(start).length + 2 + hexColumn(place - start));
      lines.push(indent + paint('red', `^^ ${printable(label)}${note}`));
    }
    return lines.join('\n');
  }
}
