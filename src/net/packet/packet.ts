import {
  type BytesLike,
  type DiagramOptions,
  type FieldRef,
  type HexdumpOptions,
  type InspectOptions,
  ParseError,
  type Path,
  Struct,
  type StructClass,
  type WriteOptions,
} from '../../index.js';
import { firstLayerOf, LinkType } from '../link/link-types.js';
import { cloned, recomputed, writing } from './deep.js';
import { Dissection } from './dissect.js';
import { type FromJSONOptions, type PacketJSON, packetJSON, rootFromJSON } from './json.js';
import { asLayer, chainOf, classOf, isBytesLike, type Layer, Raw, textAsBytes, viewOf } from './layer.js';
import type { PacketLimits } from './limits.js';
import { protocolOf } from './protocols.js';
import { putBytesOn, stack } from './stack.js';
import { isCut, type WrongChecksum, wrongChecksums } from './verify.js';

/** The options of `Packet.parse`. */
export interface DissectOptions {
  /** How long the frame was on the wire, if a capture has cut it. */
  originalLength?: number;
  limits?: PacketLimits;
}

const NODE_INSPECT = Symbol.for('nodejs.util.inspect.custom');

const isBytesOrText = (part: unknown): boolean => typeof part === 'string' || isBytesLike(part);

const traitsOf = (layer: Struct) => protocolOf(classOf(layer)).traits;

/**
 * Protocol headers on top of one another, each the `payload` of the one before.
 * @example
 * const ping = Packet.of(Ipv4.create({ dst: '192.0.2.1' }), Icmp.create({ id: 1, seq: 1 }), 'hello');
 * Packet.parse(ping.toBytes(), Ipv4).get(Icmp)?.seq;
 */
export class Packet {
  private constructor(
    private readonly root: Struct,
    /** Why dissecting stopped early. The bytes that it could not read are the last layer's payload. */
    readonly errors: readonly ParseError[] = [],
  ) {}

  /**
   * Builds a packet from copies of these layers, outermost first; bytes or text may come last. It fills in
   * next-protocol fields, ports, lengths and checksums.
   */
  static of(...parts: readonly (Struct | Packet | BytesLike | string)[]): Packet {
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
    if (tail === undefined) layers.push(...chainOf(last).slice(1));
    else
      putBytesOn(
        last,
        typeof tail === 'string' ? (textAsBytes(tail) as Uint8Array) : viewOf(tail as BytesLike).slice(),
      );
    return new Packet(recomputed(stack(layers)));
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
    const type = typeof first === 'number' ? firstLayerOf(first, frame) : first;
    if (!type) {
      const message = `Packet at offset 0: link type ${first} is not known; name the first layer's class instead`;
      return new Packet(Raw.parse(frame), [
        new ParseError(message, { code: 'no-case', path: '', offset: 0 }),
      ]);
    }
    if (type === first && !(type.prototype instanceof Struct))
      throw new TypeError("Packet.parse takes the first layer's class: Packet.parse(bytes, Ethernet)");
    const cut = (options?.originalLength ?? 0) > frame.length;
    const { root, errors } = new Dissection(frame, type as StructClass, cut, options?.limits);
    return new Packet(root, errors);
  }

  /** The inverse of `toJSON`, from its result or from JSON text. */
  static fromJSON(json: unknown, options: FromJSONOptions = {}): Packet {
    return new Packet(rootFromJSON(json, options));
  }

  /** The headers, outermost first. They are the packet's own, so changing one changes the packet. */
  get layers(): Struct[] {
    return chainOf(this.root).filter((layer) => !(layer instanceof Raw));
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
  get<Header extends Struct>(type: abstract new () => Header, nth = 0): Header | undefined {
    if (nth !== 0) return this.layers.filter((layer): layer is Header => layer instanceof type).at(nth);
    let layer: unknown = this.root instanceof Raw ? this.root.payload : this.root;
    // With a class that varies from call to call, `instanceof` is several times slower.
    const { prototype } = type;
    for (
      ;
      typeof layer === 'object' && layer !== null && !ArrayBuffer.isView(layer);
      layer = (layer as Layer).payload
    )
      if (Object.prototype.isPrototypeOf.call(prototype, layer)) return layer as Header;
    return undefined;
  }

  /** A new packet that goes the other way: each layer that has a `reply` method is replaced by its result. */
  reply(): Packet {
    const layers = this.ownLayers().map((layer) => {
      const answer: Struct = typeof layer.reply === 'function' ? layer.reply() : layer.clone();
      if (protocolOf(classOf(answer)).hasTrailer) asLayer(answer).trailer = undefined;
      // A length of 0 may stand for one that does not fit its field.
      if (traitsOf(answer).size?.(asLayer(answer)) !== 0) answer.field().unpin();
      return answer;
    });
    return layers.length === 0 ? this.clone() : Packet.of(...layers);
  }

  /** The stored checksums that are wrong, outermost first. Those over bytes that are missing are left out. */
  verify(): WrongChecksum[] {
    return wrongChecksums(this.root);
  }

  /** One line: `Ipv4 192.0.2.1 > 192.0.2.53 / Udp 40000 > 53 / Dns query 1 A example.org`. */
  summary(): string {
    const chain = chainOf(this.root);
    const parts = this.layers.map((layer) =>
      [classOf(layer).name, traitsOf(layer).summary?.(asLayer(layer))].filter(Boolean).join(' '),
    );
    const { payload } = chain[chain.length - 1];
    const size = payload instanceof Uint8Array ? payload.length : 0;
    if (size > 0 || parts.length === 0) parts.push(size === 1 ? '1 byte' : `${size} bytes`);
    const note = this.truncated ? ' [truncated]' : this.errors.length > 0 ? ' [error]' : '';
    return parts.join(' / ') + note;
  }

  /** As `summary`. */
  toString(): string {
    return this.summary();
  }

  /** The packet's bytes, with lengths and checksums recomputed unless `recompute` is `false`. */
  toBytes(options?: WriteOptions): Uint8Array<ArrayBuffer> {
    return writing(this.root, options, () => this.root.toBytes(options));
  }

  /** The bytes of `toBytes` as hex. */
  toHex(options?: WriteOptions): string {
    return writing(this.root, options, () => this.root.toHex(options));
  }

  /** How many bytes `toBytes` would give. */
  byteLength(options?: WriteOptions): number {
    return writing(this.root, options, () => this.root.byteLength(options));
  }

  /** The layers side by side, each with its class's name as `layer`. */
  toJSON(): PacketJSON {
    return packetJSON(this.root);
  }

  /** Stores in the lengths and checksums what writing would give them. */
  recompute(): this {
    recomputed(this.root);
    return this;
  }

  /** A deep copy that shares no bytes with the input. */
  clone(): Packet {
    return new Packet(cloned(this.root), this.errors);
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
    return this.withErrors(this.root.inspect(options));
  }

  /** The packet's bytes in hex, with the field that each belongs to. */
  hexdump(options?: HexdumpOptions): string {
    return this.root.hexdump(options);
  }

  /** A picture of each layer's fields and values, as RFCs draw them. */
  diagram(options?: DiagramOptions): string {
    return this.root.diagram(options);
  }

  private withErrors(table: string): string {
    return [table, ...this.errors.map(({ message }) => `error: ${message}`)].join('\n');
  }

  static {
    Object.defineProperty(Packet.prototype, NODE_INSPECT, {
      value(this: Packet, depth: number | null, options: unknown): unknown {
        if (!this.root) return this;
        if (depth !== null && depth < 0) return `[Packet: ${this.summary()}]`;
        return this.withErrors(Reflect.get(this.root, NODE_INSPECT).call(this.root, depth, options));
      },
    });
  }
}
