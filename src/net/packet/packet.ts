import {
  type BytesLike,
  type DiagramOptions,
  type FieldRef,
  type HexdumpOptions,
  type InspectOptions,
  ParseError,
  type Path,
  Struct,
  type WriteOptions,
} from '../../index.js';
import { NODE_INSPECT } from '../../inspect/node.js';
import { parsedJSON, refuseText } from '../../io/arguments.js';
import { printable } from '../../io/printable.js';
import { firstLayerOf, LinkType } from '../link/link-types.js';
import { cloned, recomputed, writing } from './deep.js';
import { Dissection, dissectOrdinary } from './dissect.js';
import { Edit } from './edit.js';
import { Failures } from './failures.js';
import { type FromJSONOptions, type PacketJSON, packetJSON, rootFromJSON } from './json.js';
import {
  asLayer,
  chainOf,
  classOf,
  innerOf,
  isBytesLike,
  type Layer,
  layersOf,
  Raw,
  textAsBytes,
  viewOf,
} from './layer.js';
import type { PacketLimits } from './limits.js';
import { protocolOf } from './protocols.js';
import { answersTo } from './reply.js';
import { CHANGED, firstSeen, type Seen, type SeenLayer, see } from './seen.js';
import { renamePayloads, settle } from './settle.js';
import { indexOf, isNamed, type LayerName, splice } from './splice.js';
import { putBytesOn, stack } from './stack.js';
import { newTrail } from './trail.js';
import { isCut, type WrongChecksum, wrongChecksums } from './verify.js';

/** Where `insert` puts a layer. `nth` is as for `get`. */
export type Position =
  { after: LayerName; before?: never; nth?: number } | { before: LayerName; after?: never; nth?: number };

/** A layer that was asked for by name, whose class the compiler cannot know. */
export type NamedLayer = Struct & { [field: string]: unknown };

/** The options of `Packet.parse`. */
export interface DissectOptions {
  /** How long the frame was on the wire, if a capture has cut it. */
  originalLength?: number;
  limits?: PacketLimits;
}

/** As `toJSON`, and faster, for a packet that nobody has touched since it was dissected. */
export const dissectedJSON = (packet: Packet): PacketJSON => packetJSON(Reflect.get(packet, 'root'), true);

const NO_ERRORS: readonly ParseError[] = Object.freeze([]);

const isBytesOrText = (part: unknown): boolean => typeof part === 'string' || isBytesLike(part);

const nthNamed = (root: Struct, type: LayerName, nth: number): Struct | undefined =>
  layersOf(root)
    .filter((layer) => isNamed(layer, type))
    .at(nth);

const traitsOf = (layer: Struct) => protocolOf(classOf(layer)).traits;

/**
 * Protocol headers on top of one another, each the `payload` of the one before.
 * @example
 * const ping = Packet.of(Ipv4.create({ dst: '192.0.2.1' }), Icmp.create({ id: 1, seq: 1 }), 'hello');
 * Packet.parse(ping.toBytes(), Ipv4).get(Icmp)?.seq;
 */
export class Packet {
  // Private fields, so that a comparison of two packets sees only their layers.
  #seen: Seen;
  readonly #failures: Failures | undefined;

  private constructor(
    private root: Struct,
    seen = see(root),
    failures?: Failures,
  ) {
    this.#seen = seen;
    this.#failures = failures;
  }

  /**
   * Builds a packet from copies of these layers, outermost first; bytes or text may come last. It fills in
   * next-protocol fields, ports, lengths and checksums.
   */
  static of(...parts: (Struct | Packet | BytesLike | string)[]): Packet {
    const records = parts.some((part) => part instanceof Packet)
      ? parts.flatMap((part) => (part instanceof Packet ? chainOf(part.root) : [part]))
      : [...parts];
    const tail = isBytesOrText(records[records.length - 1]) ? records.pop() : undefined;
    if (records.length === 0 || !records.every((part) => part instanceof Struct))
      throw new TypeError(
        'Packet.of takes records, and bytes or text last: Packet.of(Udp.create(), "hello")',
      );
    const layers = records.map((record) => asLayer(record.clone()));
    const last = layers[layers.length - 1];
    const edit = new Edit();
    if (tail === undefined) layers.push(...chainOf(last).slice(1));
    else {
      const bytes = typeof tail === 'string' ? textAsBytes(tail) : viewOf(tail as BytesLike).slice();
      putBytesOn(last, bytes as Uint8Array, edit);
    }
    settle(stack(layers, edit), edit);
    return new Packet(recomputed(layers[0]));
  }

  /**
   * Dissects a frame that starts with this class, or has this link type. It never throws for bad input;
   * see `errors`. Byte fields are views of the input.
   */
  static parse(
    bytes: BytesLike,
    first: (new () => Struct) | number = LinkType.Ethernet,
    options?: DissectOptions,
  ): Packet {
    const frame = viewOf(bytes);
    refuseText(options, '{ originalLength: 1514 }');
    const type = typeof first === 'number' ? firstLayerOf(first, frame) : first;
    if (!type) {
      const message = `Packet at offset 0: link type ${first} is not known; name the first layer's class instead`;
      const failures = new Failures(() => new ParseError(message, { code: 'no-case', path: '', offset: 0 }));
      return new Packet(Raw.parse(frame), undefined, failures);
    }
    if (type === first && !(type.prototype instanceof Struct))
      throw new TypeError("Packet.parse takes the first layer's class: Packet.parse(bytes, Ethernet)");
    const limits = options?.limits;
    const protocol = protocolOf(type);
    const trail = newTrail();
    if (limits === undefined && dissectOrdinary(trail, frame, protocol))
      return new Packet((trail.first as SeenLayer).layer, trail);
    const dissection = new Dissection(trail, frame, (options?.originalLength ?? 0) > frame.length, limits);
    return new Packet(dissection.run(protocol), trail, dissection.failures);
  }

  /** The inverse of `toJSON`, from its result or from JSON text. */
  static fromJSON(json: unknown, options: FromJSONOptions = {}): Packet {
    refuseText(options, '{ recompute: false }');
    return new Packet(rootFromJSON(parsedJSON(json), options));
  }

  /** The headers, outermost first. They are the packet's own, so changing one changes the packet. */
  get layers(): Struct[] {
    return layersOf(this.root);
  }

  /** Why dissecting stopped early. The bytes that it could not read are the last layer's payload. */
  get errors(): readonly ParseError[] {
    return this.#failures?.errors ?? NO_ERRORS;
  }

  /** Whether the outermost length states more bytes than there are, as in a frame that a capture has cut. */
  get truncated(): boolean {
    const sized = this.ownLayers().find((layer) => traitsOf(layer).size?.(layer));
    return sized !== undefined && isCut(sized);
  }

  /** The layers without those of a packet that an ICMP error quotes. */
  private ownLayers(): Layer[] {
    const layers = this.layers.map(asLayer);
    const quoting = layers.findIndex((layer) => traitsOf(layer).quotes?.(layer));
    return quoting < 0 ? layers : layers.slice(0, quoting + 1);
  }

  /** The first layer of a class, or the `nth` from 0. A negative `nth` counts from the innermost. */
  get<Header extends Struct>(type: abstract new () => Header, nth?: number): Header | undefined;
  /** The same by a class's name, in either letter case. */
  get(name: string, nth?: number): NamedLayer | undefined;
  get(type: LayerName, nth = 0): Struct | undefined {
    const isFirstOfClass = nth === 0 && typeof type === 'function' && type !== Struct;
    const known = isFirstOfClass ? firstSeen(this.root, this.#seen, type) : CHANGED;
    return known === CHANGED ? nthNamed(this.root, type, nth) : known;
  }

  /**
   * Adds a copy of a layer, or of a packet's layers, next to one that is there.
   * @example packet.insert(Vlan.create({ id: 7 }), { after: Ethernet })
   */
  insert(layer: Struct | Packet, position: Position): this {
    const { after, before, nth = 0 } = position ?? {};
    const next = after ?? before;
    if (next === undefined || (after !== undefined && before !== undefined))
      throw new TypeError('insert takes a layer and one place: insert(Vlan.create(), { after: Ethernet })');
    return this.spliced(indexOf(this.root, next, nth) + Number(after !== undefined), 0, layer);
  }

  /** Takes a layer out. What it carried goes to the layer before. */
  remove(type: LayerName, nth = 0): this {
    const index = indexOf(this.root, type, nth);
    if (this.layers.length === 1) throw new RangeError('A packet cannot do without its only layer');
    return this.spliced(index, 1);
  }

  /** Puts a copy of a layer, or of a packet's layers, in place of one. It carries what that one did. */
  replace(type: LayerName, layer: Struct | Packet, nth = 0): this {
    return this.spliced(indexOf(this.root, type, nth), 1, layer ?? null);
  }

  /** A new packet with copies of the layers from this one on. */
  from(type: LayerName, nth = 0): Packet {
    return this.settled(() => {
      const first = chainOf(this.root)[indexOf(this.root, type, nth)];
      return new Packet(cloned(first), undefined, this.#failures);
    });
  }

  private spliced(index: number, count: 0 | 1, part?: Struct | Packet): this {
    if (part !== undefined && !(part instanceof Struct || part instanceof Packet))
      throw new TypeError('A new layer is a record, such as Vlan.create({ id: 7 }), or a packet');
    const chain = chainOf(this.root);
    const added = part instanceof Packet ? chainOf(part.clone().root) : part ? [asLayer(part.clone())] : [];
    // As in `Packet.of`, only the last layer keeps those that it came with.
    if (part instanceof Struct && index + count === chain.length) added.push(...chainOf(added[0]).slice(1));
    return this.stored((edit) => splice(this.root, index, count, added, edit));
  }

  /** Makes a change and recomputes, or else throws and leaves the packet as it was. */
  private stored(change: (edit: Edit) => Struct): this {
    const edit = new Edit();
    try {
      const root = change(edit);
      renamePayloads(root, this.#seen, edit);
      settle(root, edit);
      this.root = recomputed(root);
    } catch (error) {
      edit.undo();
      throw error;
    }
    this.#seen = see(this.root);
    return this;
  }

  /** Runs a step while each layer names its payload, and with `fully` while all that follows from other layers does. */
  private settled<Result>(step: () => Result, fully = false): Result {
    const edit = new Edit();
    try {
      renamePayloads(this.root, this.#seen, edit);
      if (fully) settle(this.root, edit);
      return step();
    } finally {
      edit.undo();
    }
  }

  private written<Result>(options: WriteOptions | undefined, step: () => Result): Result {
    const write = (): Result => writing(this.root, options, step);
    return options?.recompute === false ? write() : this.settled(write, true);
  }

  /** A new packet that a peer could answer with: each layer that has a `reply` method is replaced by its result. */
  reply(): Packet {
    const asked = this.ownLayers();
    if (asked.length === 0) return this.clone();
    const reply = Packet.of(...answersTo(asked));
    for (const layer of layersOf(reply.root).slice(1)) {
      if (traitsOf(layer).oneWay?.(layer)) reply.spliced(chainOf(reply.root).indexOf(layer), 1);
    }
    return reply;
  }

  /** The stored checksums that are wrong, outermost first. Those over bytes that are missing are left out. */
  verify(): WrongChecksum[] {
    return wrongChecksums(this.root);
  }

  /**
   * One line: `Ipv4 192.0.2.1 > 192.0.2.53 / Udp 40000 > 53 / Dns query 1 A example.org`. It never throws:
   * where an edit has left a value that it cannot work with, it ends with `[invalid: …]`.
   */
  summary(): string {
    const parts: string[] = [];
    let fault: unknown;
    let note = '';
    try {
      const chain = chainOf(this.root);
      for (const layer of chain) {
        if (layer instanceof Raw) continue;
        const { name } = classOf(layer);
        try {
          const details = traitsOf(layer).summary?.(layer);
          parts.push(name && details ? `${name} ${details}` : name || (details ?? ''));
        } catch (error) {
          parts.push(name);
          fault ??= error;
        }
      }
      const payload = innerOf(chain[chain.length - 1]);
      const size = payload instanceof Uint8Array ? payload.length : 0;
      if (size > 0 || parts.length === 0) parts.push(size === 1 ? '1 byte' : `${size} bytes`);
      note = this.truncated ? ' [truncated]' : this.#failures?.any ? ' [error]' : '';
    } catch (error) {
      fault ??= error;
    }
    if (fault !== undefined) note = ` [invalid: ${this.reasonFor(fault)}]`;
    return printable((parts.length > 0 ? parts.join(' / ') : classOf(this.root).name) + note);
  }

  /** Writing names the field, which an exception from a layer's own code does not. */
  private reasonFor(fault: unknown): string {
    let reason = fault;
    try {
      this.byteLength();
    } catch (error) {
      reason = error;
    }
    return reason instanceof Error ? reason.message : String(reason);
  }

  /** As `summary`. */
  toString(): string {
    return this.summary();
  }

  /** The packet's bytes, with lengths and checksums recomputed unless `recompute` is `false`. */
  toBytes(options?: WriteOptions): Uint8Array<ArrayBuffer> {
    return this.written(options, () => this.root.toBytes(options));
  }

  /** The bytes of `toBytes` as hex. */
  toHex(options?: WriteOptions): string {
    return this.written(options, () => this.root.toHex(options));
  }

  /** How many bytes `toBytes` would give. */
  byteLength(options?: WriteOptions): number {
    return this.written(options, () => this.root.byteLength(options));
  }

  /** The layers side by side, each with its class's name as `layer`. */
  toJSON(): PacketJSON {
    return this.settled(() => packetJSON(this.root));
  }

  /** Stores in the lengths and checksums what writing would give them. */
  recompute(): this {
    return this.stored(() => this.root);
  }

  /** A deep copy that shares no bytes with the input. */
  clone(): Packet {
    return this.settled(() => new Packet(cloned(this.root), undefined, this.#failures));
  }

  /** Whether the other has the same layers with the same values. */
  equals(other: unknown): boolean {
    return other instanceof Packet && this.root.equals(other.root);
  }

  /**
   * A field with its offsets in the packet. The path starts with a layer's name, or else in the first layer.
   * @example packet.field('Dns.questions[0].type').absOffset
   */
  field(path: Path = []): FieldRef {
    const { layers } = this;
    const [head, ...keys] = typeof path === 'string' ? path.split('.') : [path].flat();
    const named = layers.find((layer) => classOf(layer).name === head);
    if (named) return named.field(typeof path === 'string' ? keys.join('.') : keys);
    return (layers[0] ?? this.root).field(path);
  }

  /** The innermost field that has the byte at an offset. */
  fieldAt(offset: number): FieldRef | undefined {
    return this.root.fieldAt(offset);
  }

  /** The table that `console.log` shows: offset, type, name and value, and then the errors. */
  inspect(options?: InspectOptions): string {
    return this.withErrors(this.settled(() => this.root.inspect(options)));
  }

  /** The packet's bytes in hex, with the field that each belongs to. */
  hexdump(options?: HexdumpOptions): string {
    return this.settled(() => this.root.hexdump(options));
  }

  /** A picture of each layer's fields and values, as RFCs draw them. */
  diagram(options?: DiagramOptions): string {
    return this.settled(() => this.root.diagram(options));
  }

  private withErrors(table: string): string {
    return [table, ...this.errors.map(({ message }) => `error: ${message}`)].join('\n');
  }

  static {
    Object.defineProperty(Packet.prototype, NODE_INSPECT, {
      value(this: Packet, depth: number | null, options: unknown): unknown {
        if (!this.root) return this;
        if (depth !== null && depth < 0) return `[Packet: ${this.summary()}]`;
        return this.withErrors(
          this.settled(() => Reflect.get(this.root, NODE_INSPECT).call(this.root, depth, options)),
        );
      },
    });
  }
}
