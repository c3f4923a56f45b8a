import type { Struct } from '../../index.js';
import { AS_STORED, chainOf, classOf, concat, type Layer } from './layer.js';
import { protocolOf } from './protocols.js';

/** A checksum that does not match the bytes that it covers. */
export interface WrongChecksum {
  readonly layer: Struct;
  /** The checksum's field in that layer. */
  readonly field: string;
  readonly actual: unknown;
  readonly expected: unknown;
}

/** Whether a layer states more bytes than it has. */
export function isCut(layer: Layer): boolean {
  const { size } = protocolOf(classOf(layer)).traits;
  return size !== undefined && size(layer) > layer.byteLength(AS_STORED);
}

/** For each layer, whether its checksums can be verified: it has some, and what they cover is all there. */
function verifiable(chain: readonly Layer[]): boolean[] {
  let whole = true;
  return chain.map((layer, index) => {
    const { traits, checksums } = protocolOf(classOf(layer));
    whole &&= !isCut(layer) && !traits.fragment?.(layer);
    if (checksums.length === 0 || traits.unchecked?.(layer, chain.slice(0, index))) return false;
    return whole || traits.headerChecksum === true;
  });
}

/** Turns the layers above this one into their bytes, so that their own wrong checksums stay wrong. */
function flatten(layer: Layer, upper: Layer): void {
  const parts = [upper.toBytes(AS_STORED)] as Uint8Array[];
  if (protocolOf(classOf(layer)).hasTrailer && layer.trailer instanceof Uint8Array) {
    parts.push(layer.trailer);
    layer.trailer = undefined;
  }
  layer.payload = concat(parts);
}

export function wrongChecksums(root: Struct): WrongChecksum[] {
  const chain = chainOf(root);
  const copies = chainOf(root.clone());
  const wanted = verifiable(chain);
  const wrong: WrongChecksum[] = [];
  for (let index = chain.length - 1; index >= 0; index--) {
    if (!wanted[index]) continue;
    const [layer, copy] = [chain[index], copies[index]];
    const { checksums } = protocolOf(classOf(layer));
    if (index + 1 < chain.length) flatten(copy, chain[index + 1]);
    for (const field of checksums) copy.field(field).unpin();
    copy.recompute();
    const differing = checksums.filter((field) => String(layer[field]) !== String(copy[field]));
    wrong.unshift(
      ...differing.map((field) => ({ layer, field, actual: layer[field], expected: copy[field] })),
    );
  }
  return wrong;
}
