// What lanes and the general way of dissecting hand to one another.
import type { Layer } from './layer.js';
import type { Binding } from './protocols.js';
import type { Seen, SeenLayer } from './seen.js';

/**
 * Reads an ordinary layer and up to `room` like it that follow, and links it to `lower` if that is given. `isBounded`
 * says that a length further out has shown the bytes to be all there. It gives no layer if it declines.
 */
export type Lane = (
  trail: Trail,
  bytes: Uint8Array,
  start: number,
  end: number,
  lower: Layer | undefined,
  room: number,
  isBounded: boolean,
) => SeenLayer | null | undefined;

/** How many bytes the layer has taken that a lane has just returned. */
export const taken = { size: 0 };

/** Where lanes have left off, though another layer may follow. */
export interface Stop {
  readonly last: SeenLayer;
  /** The bytes that the last layer was read from, and its end in them. */
  readonly bytes: Uint8Array;
  readonly end: number;
  readonly room: number;
  readonly isBounded: boolean;
  /** The first binding that takes the payload, if they have looked. A user's `accepts` is not asked twice. */
  readonly binding: Binding | null;
  /** The lane that has declined the next layer, if one has. */
  readonly declined: Lane | undefined;
}

/** All that an ordinary frame needs beside its layers. It then serves as its packet's `Seen`. */
export interface Trail extends Seen {
  first: SeenLayer | undefined;
  data: Uint8Array | undefined;
  number: unknown;
  stop: Stop | undefined;
  /** The layers that need a mark, with how many bytes they were read from. */
  marked: Map<Layer, number> | undefined;
}

export const newTrail = (): Trail => ({
  first: undefined,
  data: undefined,
  number: undefined,
  stop: undefined,
  marked: undefined,
});

export function markLater(trail: Trail, layer: Layer, size: number): void {
  trail.marked ??= new Map();
  trail.marked.set(layer, size);
}
