// Text as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark.
import { type Chunks, peek } from './input.js';

/** JSON and hex start with an ASCII character, so a zero beside it shows UTF-16 where no mark does. */
function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0))
    throw new Error('this is binary data or UTF-32, not text in UTF-8 or UTF-16');
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : 'utf-8';
}

/** The text of the chunks, piece by piece. */
export async function* textOf(source: Chunks): AsyncGenerator<string> {
  const [start, all] = await peek(source, 4);
  const encoding = encodingOf(start);
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Uint8Array): string => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw new Error(`this is not valid ${encoding.toUpperCase()}; if it is text, save it as UTF-8`);
    }
  };
  for await (const chunk of all) yield decode(chunk);
  yield decode();
}
