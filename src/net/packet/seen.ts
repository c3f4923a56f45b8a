// Records are plain, so a packet learns of an edit only by comparing its layers with how it last saw them.
import type { Struct } from '../../index.js';
import { classOf, innerOf, type Layer, layersOf } from './layer.js';
import { type Protocol, protocolOf } from './protocols.js';

/** A list, as an array that grows takes more memory than a whole frame's layers need. */
export interface SeenLayer {
  readonly layer: Layer;
  readonly protocol: Protocol;
  next: SeenLayer | undefined;
}

/** A packet as it was dissected, built or last recomputed. */
export interface Seen {
  readonly first: SeenLayer | undefined;
  /** The bytes after the last layer, and the number by which it named them. */
  readonly data: unknown;
  readonly number: unknown;
}

export function see(root: Struct): Seen {
  const layers = layersOf(root);
  const first = layers.reduceRight<SeenLayer | undefined>(
    (next, layer) => ({ layer, protocol: protocolOf(classOf(layer)), next }),
    undefined,
  );
  const last = layers.at(-1);
  const namer = last && protocolOf(classOf(last)).namer;
  return { first, data: last && innerOf(last), number: namer && last?.[namer] };
}

export function layersFrom(first: SeenLayer | undefined): Layer[] {
  const layers: Layer[] = [];
  for (let each = first; each; each = each.next) layers.push(each.layer);
  return layers;
}

function isBaseOf(type: object, { lineage }: Protocol): boolean {
  for (let index = 1; index < lineage.length; index++) if (type === lineage[index]) return true;
  return false;
}

export const CHANGED: unique symbol = Symbol('changed');

/** The first layer of a class, if the layers up to it are as they were seen. To ask each for its class is much slower. */
export function firstSeen(root: Struct, seen: Seen, type: object): Struct | undefined | typeof CHANGED {
  let inner: unknown = root;
  for (let each = seen.first; each !== undefined; each = each.next) {
    const { layer, protocol } = each;
    if (layer !== inner) return CHANGED;
    if (type === protocol.type) return layer;
    // V8 compares a field with `true` faster than it tests it.
    if (protocol.isPlainCarrier === true) inner = layer.payload;
    else if (isBaseOf(type, protocol)) return layer;
    else if (protocol.hasPayload === true) inner = innerOf(layer);
    else return undefined;
  }
  return inner === seen.data ? undefined : CHANGED;
}
