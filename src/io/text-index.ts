// The tables of the legacy encodings are too large to carry, so they are learnt from the platform's decoders.
import { type Corrections, correctionsFor, isInvented } from './text-corrections.js';

/** The character of a code, which is a sequence of bytes beyond ASCII taken as one big-endian number. */
export type Index = (code: number) => string | undefined;

export function pushBytes(bytes: number[], code: number): void {
  if (code > 0xff) pushBytes(bytes, code >>> 8);
  bytes.push(code & 0xff);
}

/** Asks about one sequence at a time, because platforms also differ in where they take a sequence to end. */
function platformIndex(name: string): Index {
  const decoder = new TextDecoder(name);
  return (code) => {
    const bytes: number[] = [];
    pushBytes(bytes, code);
    // Without `stream`, some releases of Node read windows-1252 as latin1.
    const text = decoder.decode(Uint8Array.from(bytes), { stream: true }) + decoder.decode();
    const isCharacter = text !== '\ufffd' && [...text].length === 1;
    return isCharacter && !isInvented(name, code, text) ? text : undefined;
  };
}

/** The Encoding Standard's index, as far as the platform and the corrections have it. It keeps every answer. */
export function learntIndex(name: string): Index {
  const ask = platformIndex(name);
  let known: Corrections | undefined;
  return (code) => {
    known ??= correctionsFor(name);
    let text = known.get(code);
    if (text === undefined) {
      text = ask(code) ?? '';
      known.set(code, text);
    }
    return text || undefined;
  };
}
