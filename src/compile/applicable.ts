// Which uses of a type the templates cover. For the others, generated code calls the type's own methods.
import { allParts, type Codec, Wrapper } from '../struct/codec.js';
import type { Layout } from '../struct/layout.js';
import { ArrayCodec } from '../types/array-codec.js';
import { BitsCodec } from '../types/bits.js';
import { ChoiceCodec } from '../types/choice.js';
import { CustomCodec } from '../types/custom.js';
import { Limited } from '../types/limited.js';
import { MapCodec } from '../types/map.js';
import { Moved } from '../types/moved.js';
import { hasPointers, Pointed } from '../types/pointed.js';
import { RecordCodec } from '../types/record.js';
import { VarintCodec } from '../types/varints.js';
import { type Body, isScalar } from './body.js';
import { skippedBits } from './shared.js';

function movesSimply(codec: Moved, phase: number): boolean {
  const { move, align, base } = codec;
  if (skippedBits(codec) !== undefined) return true;
  const amounts = [move, align].filter((amount) => amount !== undefined);
  return phase === 0 && base === 'record' && amounts.every((amount) => !amount.link);
}

/** Whether a pointer's target may lie inside it, which takes the walker's regions and its list of gaps. */
function mayHostTargets(codec: Codec): boolean {
  if (!(codec instanceof Limited)) return codec instanceof Moved;
  const points = (part: Codec): boolean =>
    part instanceof Pointed || (part.isRecord && hasPointers(part.nested() as Layout));
  return codec.extent.length?.fixed !== undefined || allParts(codec).some(points);
}

export function isApplicable(codec: Codec, body: Body): boolean {
  const endsInBits = (inner: Codec): boolean => (inner.measure().phase ?? 0) !== 0;
  if (body.unit.hasPointers && mayHostTargets(codec)) return false;
  if (codec instanceof Pointed) return body.phase === 0 && codec.inner.measure().phase === 0;
  if (codec instanceof CustomCodec)
    return !body.unit.hasCursor && body.phase === 0 && typeof body.order === 'boolean';
  if (codec instanceof BitsCodec) return codec.width <= 53;
  if (codec instanceof Moved) return movesSimply(codec, body.phase);
  if (codec instanceof MapCodec) return isScalar(codec.inner);
  if (codec.bitwise || codec instanceof ChoiceCodec) return true;
  if (codec instanceof Wrapper && !(codec instanceof Limited)) return true;
  if (body.phase !== 0) return false;
  if (codec instanceof VarintCodec) return !codec.big;
  if (codec instanceof RecordCodec) return !endsInBits(codec);
  if (codec instanceof Limited && (endsInBits(codec.inner) || endsInBits(codec))) return false;
  if (codec instanceof Limited && codec.inner instanceof ArrayCodec && endsInBits(codec.inner.element))
    return false;
  // What is left has a prefix or items for parts, and those have to be whole bytes.
  return !codec.parts().some(endsInBits);
}
