// Reads a frame layer by layer, each from the payload of the one before.
import {
  type Limits,
  nest,
  ParseError,
  type ParseOptions,
  type Struct,
  type StructClass,
} from '../../index.js';
import { engine } from '../../io/settings.js';
import { pinAsRead } from '../../notes/notes.js';
import { last, type ReadPlan, readAt, readCompiled, readPlan } from '../../read/parse.js';
import { Failures } from './failures.js';
import { holdChecksums, holdLength, markLayers } from './held.js';
import { laneOf, WHOLE } from './lane.js';
import { classOf, type Layer, Raw } from './layer.js';
import { MOST_DISSECTED_LAYERS, type PacketLimits, recordLimits, tooManyLayers } from './limits.js';
import { type Binding, candidatesFor, matches, type Protocol, protocolOf } from './protocols.js';
import { layersFrom, type SeenLayer } from './seen.js';
import { noteMisnamed } from './stack.js';
import { type Lane, markLater, type Trail, taken } from './trail.js';

/** What follows from a packet's limits. */
interface Rules {
  readonly limits: Limits | undefined;
  readonly mostLayers: number;
  readonly mostChained: number;
  readonly whole: ReadPlan;
  readonly clipped: ReadPlan;
}

function rulesFor(given: PacketLimits | undefined): Rules {
  const limits = recordLimits(given);
  const mostLayers = given?.layers ?? MOST_DISSECTED_LAYERS;
  return {
    limits,
    mostLayers,
    // Lanes nest on the call stack, which a raised limit could exhaust.
    mostChained: Math.min(mostLayers, MOST_DISSECTED_LAYERS),
    whole: limits ? readPlan({ verify: false, limits }) : WHOLE,
    clipped: limits ? readPlan({ verify: false, clip: true, limits }) : CLIPPED,
  };
}

const CLIPPED = readPlan({ verify: false, clip: true });
const USUAL_RULES = rulesFor(undefined);

/** The error of a layer at an offset of some bytes. A quote is meant to stop short, which is then no error. */
function explain(
  type: StructClass,
  bytes: Uint8Array,
  options: ParseOptions,
  quoted: boolean,
): ParseError | undefined {
  const inPlace = type.safeParse(bytes, options);
  const result = inPlace.ok
    ? type.safeParse(bytes.subarray(options.offset), { ...options, offset: 0 })
    : inPlace;
  if (result.ok || (quoted && (result.error.code === 'truncated' || result.error.code === 'limit')))
    return undefined;
  return result.error;
}

/** Tries the first layer's lane, and tells whether that has left nothing to do. */
export function dissectOrdinary(trail: Trail, frame: Uint8Array, { lane }: Protocol): boolean {
  if (lane === undefined || !engine.compile) return false;
  const first = lane(trail, frame, 0, frame.length, undefined, MOST_DISSECTED_LAYERS - 1, false);
  if (first === undefined || first === null) return false;
  trail.first = first;
  return trail.stop === undefined && trail.marked === undefined && taken.size === frame.length;
}

/** The general way. It fills in a trail, or goes on where `dissectOrdinary` has left that. */
export class Dissection {
  failures: Failures | undefined = undefined;
  /** Whether a length further out has shown that the bytes at hand are all there. */
  private bounded = false;
  /** How many bytes the layer has taken that `read` has just given. */
  private size = 0;
  private count = 0;
  /** What lanes have found out about the next layer; see `Stop`. */
  private chosen: Binding | null = null;
  private declined: Lane | undefined = undefined;
  /** The last layer so far, if another may follow it. */
  private open: SeenLayer | undefined = undefined;
  /** Whether the end of the bytes at hand is known to be missing. */
  private partial = false;
  private quoted = false;
  /** The bytes that the last layer was read from and its end in them, which tell where an empty payload lies. */
  private bytes: Uint8Array;
  private end = 0;
  /** The layers that state more bytes than there are, with how many there are. */
  private short: [layer: Layer, size: number][] | undefined = undefined;
  private readonly rules: Rules;

  /** `cut` says that the frame was longer on the wire. */
  constructor(
    private readonly trail: Trail,
    private readonly frame: Uint8Array,
    private readonly cut: boolean,
    limits: PacketLimits | undefined,
  ) {
    this.bytes = frame;
    this.rules = limits === undefined ? USUAL_RULES : rulesFor(limits);
  }

  /** Gives the outermost record. */
  run(first: Protocol): Struct {
    const { frame, trail } = this;
    if (trail.first !== undefined) this.takeOver();
    else if (this.rules.mostLayers < 1) this.refuseMore('Packet', '', frame);
    else this.read(first, frame, undefined);
    const root = trail.first === undefined ? Raw.parse(frame) : this.withLeftover(trail.first.layer, frame);
    while (this.open !== undefined && this.readNext(this.open));
    if (this.short) for (const [header, size] of this.short) holdLength(header, size, trail.data);
    if (trail.marked) markLayers(layersFrom(trail.first), trail.marked);
    trail.marked = undefined;
    return root;
  }

  /** Goes on from where lanes have left off. */
  private takeOver(): void {
    const { stop } = this.trail;
    this.trail.stop = this.open = undefined;
    this.size = taken.size;
    if (stop === undefined) return;
    this.stopAt(stop.last, stop.bytes, stop.end);
    this.count = this.rules.mostChained - stop.room;
    this.bounded = stop.isBounded;
    this.chosen = stop.binding;
    this.declined = stop.declined;
  }

  private stopAt(last: SeenLayer, bytes: Uint8Array, end: number): void {
    if (bytes.length > 0) this.bytes = bytes;
    this.end = end;
    this.open = last;
  }

  private candidatesAfter(lower: Layer, protocol: Protocol): readonly Binding[] {
    const { fragment, quotes, opaque } = protocol.traits;
    const part = fragment?.(lower);
    if (part === 'later' || opaque?.(lower)) return [];
    if (part === 'first') this.partial = true;
    if (quotes?.(lower)) {
      this.quoted = true;
      this.partial = true;
    }
    return candidatesFor(protocol, lower);
  }

  private takes(binding: Binding, lower: Layer, payload: Uint8Array): boolean {
    if (binding.fields.length > 1 && !matches(binding, lower)) return false;
    if (binding.byPort && payload.length === 0 && !this.partial) return false;
    return !binding.accepts || binding.accepts(payload, lower);
  }

  /** Tells whether it has found a layer. */
  private readNext(last: SeenLayer): boolean {
    const { data: payload } = this.trail;
    if (payload === undefined) return false;
    const { layer: lower, protocol } = last;
    const size = protocol.traits.extent?.(lower) ?? payload.length;
    const candidates = this.candidatesAfter(lower, protocol);
    const { chosen } = this;
    this.chosen = null;
    for (let index = chosen ? candidates.indexOf(chosen) : 0; index < candidates.length; index++) {
      const binding = candidates[index];
      if (binding !== chosen && !this.takes(binding, lower, payload)) continue;
      if (this.count >= this.rules.mostLayers) {
        this.refuseMore(`${classOf(lower).name}.${protocol.carrier}`, protocol.carrier, payload);
        return false;
      }
      if (size > payload.length) this.partial = true;
      const upper = this.read(
        protocolOf(binding.upper),
        size < payload.length ? payload.subarray(0, size) : payload,
        last,
      );
      if (!upper) continue;
      // A port that two protocols claim is no error as long as one of them is right.
      this.failures = undefined;
      if (binding.suits) noteMisnamed(binding, upper);
      if (binding.holds && size > payload.length) pinAsRead(lower, protocol.namer as string);
      this.attach(lower, protocol, upper, payload);
      return true;
    }
    return false;
  }

  private read(protocol: Protocol, bytes: Uint8Array, before: SeenLayer | undefined): Layer | undefined {
    const lower = before?.layer;
    const seen = this.readByLane(protocol, bytes, lower) ?? this.readAny(protocol, bytes, lower);
    if (seen === undefined) return undefined;
    if (before === undefined) this.trail.first = seen;
    else before.next = seen;
    return seen.layer;
  }

  private readByLane(protocol: Protocol, bytes: Uint8Array, lower: Layer | undefined): SeenLayer | undefined {
    const { declined, rules } = this;
    this.declined = undefined;
    if (this.partial || rules.whole !== WHOLE || !engine.compile) return undefined;
    const lane = laneOf(protocol);
    if (lane === undefined || lane === declined) return undefined;
    const room = rules.mostChained - this.count - 1;
    const seen = lane(this.trail, bytes, 0, bytes.length, lower, room, this.bounded);
    if (!seen) return undefined;
    this.takeOver();
    return seen;
  }

  private parse({ layout }: Protocol, bytes: Uint8Array, plan: ReadPlan): Layer | undefined {
    const record = readCompiled(layout, bytes, 0, plan, undefined);
    if (record !== undefined) return (record ?? undefined) as Layer | undefined;
    try {
      return readAt(layout, bytes, 0, plan, true) as Layer;
    } catch (error) {
      if (error instanceof ParseError) return undefined;
      throw error;
    }
  }

  private readAny(declared: Protocol, bytes: Uint8Array, lower: Layer | undefined): SeenLayer | undefined {
    const { type, traits, hasPayload, hasTrailer } = declared;
    // Only a payload may fall short of a length. A user's carrier does not say what its lengths cover.
    const clips = traits.size ? this.partial || !this.bounded : this.partial && hasPayload && !hasTrailer;
    const layer = this.parse(declared, bytes, clips ? this.rules.clipped : this.rules.whole);
    if (!layer) return this.fail(type, bytes, clips);
    const { end } = last;
    if (this.cut && !this.bounded) traits.whenCut?.(layer);
    if (traits.size) {
      const size = traits.size(layer);
      if (size > bytes.length) {
        this.partial = true;
        this.short ??= [];
        this.short.push([layer, end]);
      } else if (size > 0) this.bounded = true;
      else this.partial ||= this.cut && !this.bounded;
    }
    const protocol = layer.constructor === type ? declared : protocolOf(classOf(layer));
    if (protocol.checksums.length > 0 && (this.quoted || (this.partial && !traits.headerChecksum)))
      holdChecksums(
        layer,
        protocol,
        end < bytes.length ? bytes.subarray(0, end) : bytes,
        layersFrom(this.trail.first),
      );
    if (traits.needsMark?.(layer)) markLater(this.trail, layer, end);
    const payload = protocol.hasPayload ? (layer.payload ?? layer[protocol.carrier]) : undefined;
    if (lower) protocol.linker.link(layer, lower);
    this.count++;
    this.size = end;
    this.trail.data = payload instanceof Uint8Array ? payload : undefined;
    this.trail.number = protocol.namer && layer[protocol.namer];
    const seen = { layer, protocol, next: undefined };
    this.stopAt(seen, bytes, end);
    return seen;
  }

  /** Where some bytes lie in the frame; -1 for ones that a layer has decoded. */
  private offsetOf(bytes: Uint8Array): number {
    if (bytes.length === 0) return bytes === this.frame ? 0 : this.offsetOf(this.bytes) + this.end;
    return bytes.buffer === this.frame.buffer ? bytes.byteOffset - this.frame.byteOffset : -1;
  }

  /** Keeps the first failure, with a copy of the frame up to its end: the input may be reused before anyone asks. */
  private fail(type: StructClass, bytes: Uint8Array, clip: boolean): undefined {
    if (this.failures) return undefined;
    const offset = Math.max(0, this.offsetOf(bytes));
    const copy = offset > 0 ? this.frame.slice(0, offset + bytes.length) : bytes.slice();
    const { quoted } = this;
    const options = { verify: false, clip, offset, limits: this.rules.limits };
    this.failures = new Failures(() => explain(type, copy, options, quoted), !quoted);
    return undefined;
  }

  private refuseMore(place: string, path: string, bytes: Uint8Array): void {
    const offset = Math.max(0, this.offsetOf(bytes));
    const message = `${place} at offset ${offset}: ${tooManyLayers(this.rules.mostLayers)}`;
    this.failures = new Failures(() => new ParseError(message, { code: 'too-deep', path, offset }));
  }

  private attach(lower: Layer, { hasTrailer, carrier }: Protocol, upper: Layer, bytes: Uint8Array): void {
    const isLeft = this.size < bytes.length;
    if (isLeft && !hasTrailer) nest(lower, carrier, this.withLeftover(upper, bytes));
    else if (carrier === 'payload') lower.payload = upper;
    else lower[carrier] = upper;
    if (isLeft && hasTrailer) lower.trailer = bytes.subarray(this.size);
  }

  private withLeftover(layer: Layer, bytes: Uint8Array): Struct {
    if (this.size === bytes.length) return layer;
    const holder = Raw.parse(bytes);
    nest(holder, 'payload', layer);
    holder.trailer = bytes.subarray(this.size);
    return holder;
  }
}
