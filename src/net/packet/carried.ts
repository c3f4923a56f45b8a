// The types of what a header carries: its payload, and what the next layer leaves of that.
import { Unit } from '../../compile/unit.js';
import { type Code, js } from '../../io/code.js';
import type { ReadBody } from '../../read/body.js';
import { BytesCodec } from '../../types/bytes.js';
import { Extent } from '../../types/extent.js';
import { scalarType } from '../../types/field-type.js';
import type { WriteBody } from '../../write/body.js';
import type { Writer } from '../../write/writer.js';

/** Code that only notes in `from` and `to` where its outermost record's payload lies, which spares a view. */
export class InPlaceUnit extends Unit {}

/** As `rest`. */
export class Carried extends BytesCodec {
  protected override compileTake(body: ReadBody, end: Code): Code {
    const { unit, layout } = body;
    return unit instanceof InPlaceUnit && layout === unit.root
      ? js`void (from = p, to = ${end})`
      : super.compileTake(body, end);
  }
}

/** As `rest`, but it may follow another: whether the two can be told apart depends on layers further in. */
class Leftover extends BytesCodec {
  override isNeverRead(): boolean {
    return true;
  }

  override write(writer: Writer, value: unknown): void {
    writer.greedyEnd = -1;
    super.write(writer, value);
  }

  override compileWrite(body: WriteBody, value: Code): void {
    body.emit(js`c.greedyEnd = -1;`);
    super.compileWrite(body, value);
  }
}

export const carried = scalarType<Uint8Array>('rest', () => new Carried(new Extent({ toEnd: true })));
export const leftover = scalarType<Uint8Array>('rest', () => new Leftover(new Extent({ toEnd: true })));
