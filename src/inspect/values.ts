// One value as a short, safe line of text.
import { isBytes } from '../io/bytes.js';
import { hexPair } from '../io/hex.js';
import { plural, printable, quote } from '../io/printable.js';
import { type Codec, coreOf } from '../struct/codec.js';
import { describe } from '../struct/fault.js';
import { plainJSON } from '../struct/json.js';
import { isList } from '../struct/values.js';

const MOST_BYTES = 16;
const MOST_CHARACTERS = 60;

function integerText(value: number | bigint, codec: Codec): string {
  const width = (coreOf(codec).measure().fixed ?? 0) * 8;
  const unsigned = value < 0 && width > 0 ? BigInt.asUintN(width, BigInt(value)) : value;
  const label = codec.label(value);
  const numbers =
    unsigned < 0
      ? String(value)
      : `${value} (0x${unsigned.toString(16).padStart(Math.ceil(width / 4), '0')})`;
  return label === undefined ? numbers : `${numbers} ${printable(label)}`;
}

function bytesText(bytes: Uint8Array): string {
  const shown = Array.from(bytes.subarray(0, MOST_BYTES), hexPair).join(' ');
  if (bytes.length === 0) return '(empty)';
  return bytes.length > MOST_BYTES ? `${shown} … (${plural(bytes.length, 'byte')})` : shown;
}

/** The first `most` items of an array of simple values. */
export function listText(items: ArrayLike<unknown>, element: Codec | undefined, most: number): string {
  const shown = Array.from({ length: Math.min(items.length, most) }, (_, index) => {
    const label = element?.label(items[index]);
    return label === undefined ? valueText(items[index], undefined) : printable(label);
  });
  return items.length > most
    ? `[${[...shown, '…'].join(', ')}] (${plural(items.length, 'item')})`
    : `[${shown.join(', ')}]`;
}

export function valueText(value: unknown, codec: Codec | undefined): string {
  const isInteger = typeof value === 'bigint' || Number.isInteger(value);
  if (isInteger && codec?.range()) return integerText(value as number, codec);
  if (typeof value === 'string') {
    const more = value.length > MOST_CHARACTERS ? ` (${plural(value.length, 'character')})` : '';
    const bare = codec && /^(mac|oui|ipv[46]Address)$/.test(codec.name) && codec.holds(value);
    return bare ? value : quote(value, MOST_CHARACTERS) + more;
  }
  if (typeof value !== 'object' || value === null)
    return Object.is(value, -0) ? '-0' : printable(String(value));
  if (isBytes(value)) return bytesText(value);
  if (isList(value) && value.length > MOST_BYTES) return describe(value);
  try {
    const text = printable(JSON.stringify(plainJSON(value)));
    return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
  } catch {
    return describe(value);
  }
}
