// The templates for the ways in which a value of variable size ends.

import { findBytes, setBytes } from '../io/bytes.js';
import { type Code, js } from '../io/code.js';
import { allParts, coreOf } from '../layout/codec.js';
import type { ReadBody } from '../read/body.js';
import type { WriteBody } from '../write/body.js';
import type { Extent, Prefix } from './extent.js';

export function readPrefix({ codec }: Prefix, body: ReadBody): Code {
  const value = body.read(codec);
  if (codec.range()?.[0] === 0) return value;
  const amount = body.hold(js`Number(${value})`);
  body.declineIf(js`!(${amount} >= 0) || !Number.isInteger(${amount})`);
  return amount;
}

/** Moves `p` to the content, and gives its size. */
export function openExtent(extent: Extent, body: ReadBody): Code {
  const { length, prefix, terminator, unit, most } = extent;
  const size = length ? body.amount(length) : prefix && readPrefix(prefix, body);
  body.align();
  if (size) return size;
  if (!terminator) {
    body.unit.readsToEnd ||= !body.limited;
    return body.hold(js`e - p`);
  }
  const end = most === Infinity ? js`e` : js`Math.min(e, p + ${most})`;
  const found = body.hold(js`${body.ref(findBytes)}(b, ${body.ref(terminator)}, p, ${end}, ${unit}) - p`);
  body.invalidIf(js`${found} < 0`);
  return found;
}

/** Reads content that is a run of bytes: `decode` gets the position after them. */
export function readRun(extent: Extent, body: ReadBody, decode: (end: Code) => Code): Code {
  const size = openExtent(extent, body);
  body.takeSome(size);
  const value = decode(js`p + ${size}`);
  body.emit(js`p += ${size} + ${extent.terminator?.length ?? 0};`);
  return value;
}

export function writePrefix({ codec }: Prefix, body: WriteBody, amount: Code): void {
  const plain = typeof codec.range()?.[0] === 'number';
  body.write(codec, plain ? amount : body.hold(js`${body.ref(codec)}.normalize(${amount})`));
}

/** Does what an extent needs after `size` bytes of content. */
export function endExtent(
  { length, toEnd, terminator, unit, most }: Extent,
  body: WriteBody,
  size: Code,
): void {
  if (length) body.putAmount(length, size);
  if (toEnd) body.markGreedy();
  if (!terminator) return;
  body.takeSome(js`${terminator.length}`);
  body.emit(js`b.set(${body.ref(terminator)}, p);`);
  body.invalidIf(
    js`${body.ref(findBytes)}(b, ${body.ref(terminator)}, p - ${size}, p + ${terminator.length}, ${unit}) !== p`,
  );
  if (most !== Infinity) body.invalidIf(js`${size} + ${terminator.length} > ${most}`);
  body.emit(js`p += ${terminator.length};`);
}

export function writeRun(extent: Extent, body: WriteBody, content: Code): void {
  const size = body.hold(js`${content}.length`);
  if (extent.prefix) writePrefix(extent.prefix, body, size);
  body.takeSome(size);
  body.emit(js`${body.ref(setBytes)}(b, p, ${content}); p += ${size};`);
  endExtent(extent, body, size);
}

/** Writes a prefix whose value is not known yet, and gives the step that fills it in. */
export function reservePrefix(prefix: Prefix, body: WriteBody): (size: Code) => void {
  body.align();
  const at = body.hold(js`p`);
  const patch = (size: Code): void => body.patch(at, () => writePrefix(prefix, body, size));
  if (prefix.size !== undefined) {
    body.take(prefix.size);
    return patch;
  }
  // Its own size is a guess. If that turns out wrong, the next pass starts from the right value.
  const ticket = body.hold(js`c.nextGuess()`);
  const guess = body.hold(js`c.guessed(${ticket})`);
  const core = coreOf(prefix.codec);
  const isPlain = allParts(prefix.codec).every((part) => part.compiles(body) && part.isSelfContained());
  writePrefix(prefix, body, guess);
  return (size) => {
    if (core.sizeOf && isPlain && prefix.codec.content() === prefix.codec) {
      body.emit(
        js`if (!c.called && ${body.ref(core)}.sizeOf(${size}) === ${body.ref(core)}.sizeOf(${guess})) {`,
      );
      patch(size);
      body.emit(js`} else`);
    }
    body.emit(js`c.answer(${ticket}, ${size});`);
  };
}
