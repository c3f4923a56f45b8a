// Reads and writes a legacy encoding by the tables of its charset. Only sequences that read back as their character
// are written, which leaves out the standard's one-way mappings, such as U+00A5 to 5c.
import type { Encoding } from './text.js';
import { type Charset, charsetFor, type Form, isSingleByte } from './text-charsets.js';
import { pushBytes } from './text-index.js';

const QUESTION_MARK = 0x3f;

function codesIn(form: Form): number[] {
  let codes = [0];
  for (const [first, last] of form) {
    codes = codes.flatMap((head) =>
      Array.from({ length: last - first + 1 }, (_, at) => head * 256 + first + at),
    );
  }
  return codes;
}

/** The way back from a character to its code. The platform has none, so it is learnt, a form at a time. */
export function reverseIndex({
  index,
  written,
  supplementary,
}: Charset): (point: number) => number | undefined {
  const unlearnt = [...written];
  const codes = new Map<number, number>();
  return (point) => {
    if (point > 0xffff && supplementary) return supplementary(point);
    while (unlearnt.length > 0 && !codes.has(point)) {
      for (const code of codesIn(unlearnt.shift() as Form)) {
        const learnt = index(code)?.codePointAt(0);
        if (learnt !== undefined && !codes.has(learnt)) codes.set(learnt, code);
      }
    }
    return codes.get(point);
  };
}

function decoder({ sizeAt, index }: Charset): Encoding['decode'] {
  return (bytes, start, end, replace) => {
    const characters: string[] = [];
    for (let at = start; at < end; ) {
      if (bytes[at] < 0x80) {
        characters.push(String.fromCharCode(bytes[at++]));
        continue;
      }
      const size = sizeAt(bytes, at, end);
      let code = 0;
      for (const next = at + size; at < next; at++) code = code * 256 + (at < end ? bytes[at] : 0);
      const character = at <= end ? index(code) : undefined;
      if (character === undefined) {
        if (!replace) return undefined;
        // A stray lead byte must not swallow the ASCII after it. The digit that ends four bytes is no such ASCII.
        if (at <= end && size < 4 && bytes[at - 1] < 0x80) at--;
      }
      characters.push(character ?? '\ufffd');
    }
    return characters.join('');
  };
}

function encoder(charset: Charset): Encoding['encode'] {
  const codeOf = reverseIndex(charset);
  return (text, replace) => {
    const bytes: number[] = [];
    for (let at = 0; at < text.length; at++) {
      const point = text.codePointAt(at) as number;
      if (point > 0xffff) at++;
      const code = point < 0x80 ? point : codeOf(point);
      if (code === undefined && !replace) return undefined;
      pushBytes(bytes, code ?? QUESTION_MARK);
    }
    return new Uint8Array(bytes);
  };
}

export function tableEncoding(name: string): Encoding {
  const charset = charsetFor(name);
  return {
    name,
    unit: 1,
    canonical: isSingleByte(name),
    missing: charset.missing,
    decode: decoder(charset),
    encode: encoder(charset),
  };
}
