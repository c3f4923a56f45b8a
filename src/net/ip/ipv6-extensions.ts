// IPv6 extension headers: RFC 8200, section 4; segment routing: RFC 8754; authentication: RFC 4302.
import {
  array,
  bits,
  bytes,
  choice,
  type Enum,
  flag,
  from,
  type Init,
  ipv6Address,
  layout,
  rest,
  Struct,
  scopeOf,
  u8,
  u16,
  u32,
} from '../../index.js';
import { asOptions, type OptionList, one, optionValue } from '../option-values.js';
import type { Edit } from '../packet/edit.js';
import { concat, type Payload, payload, storedSize, trailer } from '../packet/layer.js';
import { follow, setMark, standingMark } from '../packet/marks.js';
import { describeProtocol, link } from '../packet/protocols.js';
import { IpProtocol } from './ip-protocol.js';
import { fragmentOf } from './ipv4.js';
import { Ipv6, isIp, linkToIp } from './ipv6.js';

/** The types of hop-by-hop and destination options. */
export enum Ipv6OptionType {
  Pad1 = 0,
  PadN = 1,
  TunnelLimit = 4,
  RouterAlert = 5,
  JumboPayload = 194,
  HomeAddress = 201,
}

const VALUES = {
  [Ipv6OptionType.TunnelLimit]: one(u8(), 1),
  [Ipv6OptionType.RouterAlert]: one(u16(), 2),
  [Ipv6OptionType.JumboPayload]: one(u32(), 4),
  [Ipv6OptionType.HomeAddress]: one(ipv6Address(), 16),
};

const hasValue = ({ type }: { type: number }): boolean => type !== Ipv6OptionType.Pad1;

/** One hop-by-hop or destination option. */
export class Ipv6Option extends Struct {
  @u8({ enum: Ipv6OptionType }) type!: Enum<typeof Ipv6OptionType>;
  @u8({ when: hasValue }) readonly length?: number;
  @optionValue<number | string | Uint8Array>(VALUES, { when: hasValue }) value?: number | string | Uint8Array;
}

/** Where in its header an option has to start: so many bytes after a multiple. */
const ALIGNMENTS = new Map<number, [multiple: number, plus: number]>([
  [Ipv6OptionType.RouterAlert, [2, 0]],
  [Ipv6OptionType.JumboPayload, [4, 2]],
  [Ipv6OptionType.HomeAddress, [8, 6]],
]);

const paddingOf = (size: number): Ipv6Option =>
  Ipv6Option.create(size === 1 ? {} : { type: Ipv6OptionType.PadN, value: new Uint8Array(size - 2) });

const padding = (size: number): Uint8Array => (size === 0 ? new Uint8Array(0) : paddingOf(size).toBytes());

/** Puts padding before the options that need it. */
function aligned(input: unknown): unknown {
  if (!Array.isArray(input)) return input;
  let offset = 2;
  return input.flatMap((given: Init<Ipv6Option>) => {
    const option = given instanceof Ipv6Option ? given : Ipv6Option.create(given);
    const [multiple, plus] = ALIGNMENTS.get(option.type) ?? [1, 0];
    const gap = (plus - (offset % multiple) + multiple) % multiple;
    offset += gap + option.byteLength();
    return gap === 0 ? [option] : [paddingOf(gap), option];
  });
}

/** What all extension headers have. Each declares its own fields before `payload`. */
export class Ipv6Extension extends Struct {
  @u8({ enum: IpProtocol }) nextHeader: Enum<typeof IpProtocol> = IpProtocol.NoNextHeader;
  @payload() payload!: Payload;
  @trailer() trailer?: Uint8Array;
}

const before = 'payload';

/** What the two headers of options have in common. */
export class Ipv6Options extends Ipv6Extension {
  /** In units of eight bytes, without the first. */
  @u8({ before }) readonly length!: number;
  /** `create` and `assign` align them, and writing pads them to the header's end. */
  @array(Ipv6Option, {
    before,
    length: from('length', { scale: 8, add: 6, pad: padding }),
    normalize: (input) => aligned(asOptions(Ipv6Option, input)),
  })
  options!: OptionList<Ipv6Option>;
}

/** Options for every router on the way. */
export class Ipv6HopByHop extends Ipv6Options {}

/** Options for the destination alone. */
export class Ipv6DestinationOptions extends Ipv6Options {}

/** The kinds of routing headers. */
export enum Ipv6RoutingType {
  SourceRoute = 0,
  Mobile = 2,
  Rpl = 3,
  Segment = 4,
}

const isPlainRoute = ({ routingType }: Ipv6Routing): boolean =>
  routingType === Ipv6RoutingType.SourceRoute || routingType === Ipv6RoutingType.Mobile;
const isSegmented = ({ routingType }: Ipv6Routing): boolean => routingType === Ipv6RoutingType.Segment;

const inRoute = { before, group: 'route' } as const;

/** A routing header. */
@layout({ groups: { route: { length: from('length', { scale: 8, add: 6, pad: true }) } } })
export class Ipv6Routing extends Ipv6Extension {
  @u8({ before }) readonly length!: number;
  @u8({ ...inRoute, enum: Ipv6RoutingType }) routingType!: Enum<typeof Ipv6RoutingType>;
  /** By default, all of the route lies ahead. */
  @u8({
    ...inRoute,
    default: (header) => Math.max(0, (header.addresses?.length ?? 0) - Number(isSegmented(header))),
  })
  segmentsLeft!: number;
  @u32({ ...inRoute, when: isPlainRoute }) reserved?: number;
  @u8({ ...inRoute, when: isSegmented }) readonly lastEntry?: number;
  @u8({ ...inRoute, when: isSegmented }) flags?: number;
  @u16({ ...inRoute, when: isSegmented }) tag?: number;
  /** In the order of travel, but in the reverse order for segment routing. */
  @choice(
    isSegmented,
    {
      true: array(ipv6Address(), { count: from('lastEntry', { add: 1 }) }),
      false: array(ipv6Address(), { toEnd: true }),
    },
    { ...inRoute, when: (header) => isPlainRoute(header) || isSegmented(header) },
  )
  addresses?: string[];
  /** What follows the segments, or all of a header of another type. */
  @rest({ ...inRoute, when: (header) => !isPlainRoute(header) }) data?: Uint8Array;

  /**
   * Where the route ends; `undefined` if the packet is there already. A route of RPL leaves out what its addresses
   * share with `dst`, which is by default that of the IPv6 header around it.
   */
  finalDestination(dst = enclosingIpv6(this)?.dst): string | undefined {
    if (this.segmentsLeft === 0) return undefined;
    if (this.routingType === Ipv6RoutingType.Rpl) return this.data && lastOfRpl(this.data, dst);
    return this.addresses?.at(isSegmented(this) ? 0 : -1);
  }
}

const Address = Struct.define('Address', { address: ipv6Address() });

/** RFC 6554, section 3: four bytes that say how much is left out and how much padding follows, then the addresses. */
function lastOfRpl(data: Uint8Array, dst: string | undefined): string | undefined {
  const shared = data[0] & 15;
  const end = data.length - (data[1] >> 4);
  const start = end - (16 - shared);
  if (!(start >= 4) || (shared > 0 && dst === undefined)) return undefined;
  const address = Address.encode({ address: dst ?? '::' });
  address.set(data.subarray(start, end), shared);
  return Address.parse(address).address;
}

function enclosingIpv6(header: Struct): Ipv6 | undefined {
  const { parent } = scopeOf<Struct | undefined>(header);
  return !parent || parent instanceof Ipv6 ? parent : enclosingIpv6(parent);
}

/** A fragment header. */
export class Ipv6Fragment extends Ipv6Extension {
  @u8({ before }) reserved!: number;
  /** In units of eight bytes. */
  @bits(13, { before }) fragmentOffset!: number;
  @bits(2, { before }) reservedBits!: number;
  @flag({ before }) mf!: boolean;
  @u32({ before }) id!: number;
}

/** An authentication header, for either version of IP. Its integrity check value is yours to compute. */
export class Ah extends Ipv6Extension {
  /** In units of four bytes, without the first two. */
  @u8({ before }) readonly length!: number;
  @u16({ before }) reserved!: number;
  @u32({ before }) spi!: number;
  @u32({ before }) seq!: number;
  @bytes({ before, length: from('length', { scale: 4, add: -4, pad: true }), default: new Uint8Array(12) })
  icv!: Uint8Array;
}

/** A mobile node away from home sums with its home address (RFC 6275, section 6.3). */
export function homeAddressIn({ options }: Ipv6DestinationOptions): string | undefined {
  const value = options.find(({ type }) => type === Ipv6OptionType.HomeAddress)?.value;
  return typeof value === 'string' ? value : undefined;
}

const jumboIn = ({ options }: Ipv6HopByHop): Ipv6Option | undefined =>
  options.find(({ type, value }) => type === Ipv6OptionType.JumboPayload && typeof value === 'number');

/** The option counts this header too, and what a capture has cut off. */
function markJumbo(header: Ipv6HopByHop, _below: unknown, size = storedSize(header)): void {
  setMark(header, 'value', { value: jumboIn(header)?.value as number, measure: size });
}

function settleJumbo(header: Ipv6HopByHop, _below: unknown, edit: Edit): void {
  const owner = jumboIn(header);
  if (!owner) return;
  const value = owner.value as number;
  if (!standingMark(header, 'value', owner) && (value === 0 || value === header.byteLength()))
    setMark(header, 'value', { value, measure: value }, edit);
  follow(header, 'value', edit, { owner, measure: () => header.byteLength() });
}

/** Over IPv6 the header is a multiple of eight bytes (RFC 4302, section 2.6). */
function padIcv(header: Ah, below: readonly Struct[], edit: Edit): void {
  const missing = -(12 + header.icv.length) & 7;
  if (missing === 0 || !(below.findLast(isIp) instanceof Ipv6) || header.field('length').pinned) return;
  edit.set(header, 'icv', concat([header.icv, new Uint8Array(missing)]));
}

const namesLike = Ipv6;
describeProtocol(Ipv6HopByHop, {
  namesLike,
  needsMark: (header) => jumboIn(header) !== undefined,
  mark: markJumbo,
  settle: settleJumbo,
});
describeProtocol(Ipv6DestinationOptions, {
  namesLike,
  oneWay: (header) => homeAddressIn(header) !== undefined,
});
describeProtocol(Ipv6Routing, {
  namesLike,
  summary: ({ addresses = [] }) => addresses.join(' '),
  oneWay: () => true,
  completeReply(_answer, below, request, asked) {
    const [ip, received] = [below.findLast(isIp), asked.findLast(isIp)];
    if (ip instanceof Ipv6) ip.src = request.finalDestination(received?.dst) ?? ip.src;
  },
});
describeProtocol(Ipv6Fragment, {
  namesLike,
  summary: ({ fragmentOffset }) => `at ${fragmentOffset * 8}`,
  fragment: ({ fragmentOffset, mf }) => fragmentOf(fragmentOffset, mf),
  oneWay: ({ fragmentOffset }) => fragmentOffset === 0,
});
describeProtocol(Ah, { namesLike, settle: padIcv });
link(Ipv6, Ipv6HopByHop, { nextHeader: IpProtocol.HopByHop });
link(Ipv6, Ipv6DestinationOptions, { nextHeader: IpProtocol.DestinationOptions });
link(Ipv6, Ipv6Routing, { nextHeader: IpProtocol.Routing });
link(Ipv6, Ipv6Fragment, { nextHeader: IpProtocol.Fragment });
linkToIp(Ah, IpProtocol.Ah);
