// IPv4: RFC 791, section 3.1.
import {
  array,
  bits,
  type Enum,
  flag,
  from,
  internetChecksum,
  ipv4Address,
  layout,
  rest,
  Struct,
  u8,
  u16,
} from '../../index.js';
import { Ethernet, EtherType } from '../link/ethernet.js';
import { asOptions, type OptionList, one, optionValue } from '../option-values.js';
import { type Payload, payload, trailer } from '../packet/layer.js';
import { describeProtocol, link } from '../packet/protocols.js';
import { IpProtocol } from './ip-protocol.js';

/** The whole first byte of an IPv4 option: its copy flag, class and number. */
export enum Ipv4OptionType {
  End = 0,
  Nop = 1,
  RecordRoute = 7,
  Timestamp = 68,
  Security = 130,
  LooseSourceRoute = 131,
  CommercialSecurity = 134,
  StreamId = 136,
  StrictSourceRoute = 137,
  RouterAlert = 148,
}

/** The value of a route option. */
export class Ipv4Route extends Struct {
  /** Where the next address starts, counting the option's first byte as 1. */
  @u8() pointer = 4;
  @array(ipv4Address(), { toEnd: true }) addresses!: string[];
}

const route = { type: Ipv4Route, fits: (size: number) => size % 4 === 1 };
const VALUES = {
  [Ipv4OptionType.RecordRoute]: route,
  [Ipv4OptionType.LooseSourceRoute]: route,
  [Ipv4OptionType.StrictSourceRoute]: route,
  [Ipv4OptionType.StreamId]: one(u16(), 2),
  [Ipv4OptionType.RouterAlert]: one(u16(), 2),
};

const hasValue = ({ type }: { type: number }): boolean => type > Ipv4OptionType.Nop;

/** One IPv4 option. */
export class Ipv4Option extends Struct {
  @u8({ enum: Ipv4OptionType }) type!: Enum<typeof Ipv4OptionType>;
  @u8({ when: hasValue }) readonly length?: number;
  @optionValue<Ipv4Route | number | Uint8Array>(VALUES, { overhead: 2, when: hasValue })
  value?: Ipv4Route | number | Uint8Array;
  /** What follows the end of the options in the header. */
  @rest({ when: ({ type }) => type === Ipv4OptionType.End }) padding?: Uint8Array;
}

const NO_IPV4 = '0.0.0.0';
const FIRST_GROUP_BYTE = 224;

/** Protocols that have to come from a neighbour send 255, and drop anything less (RFC 5082). */
export const freshHops = (received: number): number => (received === 255 ? received : 64);

/** The two lowest bits tell of congestion on the way here (RFC 3168). */
export const withoutEcn = (trafficClass: number): number => trafficClass & ~3;

/** An IPv4 header. A length of 0, which segmentation offload leaves behind, means "to the end". */
@layout({ size: 'length', toEnd: ({ length }) => length === 0 })
export class Ipv4 extends Struct {
  @bits(4, { const: 4 }) readonly version!: number;
  @bits(4) readonly ihl!: number;
  @u8() tos!: number;
  @u16() readonly length!: number;
  @u16() id = 1;
  @flag({ group: 'flags' }) reserved!: boolean;
  @flag({ group: 'flags' }) df!: boolean;
  @flag({ group: 'flags' }) mf!: boolean;
  /** In units of eight bytes. */
  @bits(13) fragmentOffset!: number;
  @u8() ttl = 64;
  @u8({ enum: IpProtocol }) protocol!: Enum<typeof IpProtocol>;
  @u16({ checksum: { algorithm: internetChecksum, over: ['version', 'options'], verify: false } })
  readonly checksum!: number;
  @ipv4Address() src!: string;
  @ipv4Address() dst!: string;
  /** Writing pads them to a multiple of four bytes. */
  @array(Ipv4Option, {
    length: from('ihl', { scale: 4, add: -20, pad: true }),
    normalize: (input) => asOptions(Ipv4Option, input),
  })
  options!: OptionList<Ipv4Option>;
  @payload() payload!: Payload;
  @trailer() trailer?: Uint8Array;

  /** The last address of a source route that still has some way to go, or else `dst`. */
  finalDestination(): string {
    for (const { type, value } of this.options) {
      const isSource = type === Ipv4OptionType.LooseSourceRoute || type === Ipv4OptionType.StrictSourceRoute;
      if (isSource && value instanceof Ipv4Route && value.pointer <= value.addresses.length * 4)
        return value.addresses.at(-1) ?? this.dst;
    }
    return this.dst;
  }

  /** A new header that goes the other way. In place of a group's address, the source is left for you to fill in. */
  reply(): this {
    const target = this.finalDestination();
    return this.clone().assign({
      src: Number.parseInt(target, 10) >= FIRST_GROUP_BYTE ? NO_IPV4 : target,
      dst: this.src,
      ttl: freshHops(this.ttl),
      tos: withoutEcn(this.tos),
      options: [],
      ...(this.fragmentOffset === 0 && { mf: false }),
    });
  }
}

/** Which part of a fragmented packet a header with these fields belongs to. */
export function fragmentOf(offset: number, more: boolean): 'first' | 'later' | undefined {
  if (offset > 0) return 'later';
  return more ? 'first' : undefined;
}

describeProtocol(Ipv4, {
  inPlace: Ipv4,
  summary: (ip) =>
    `${ip.src} > ${ip.dst}${fragmentOf(ip.fragmentOffset, ip.mf) ? ` fragment at ${ip.fragmentOffset * 8}` : ''}`,
  size: ({ length }) => length,
  fragment: ({ fragmentOffset, mf }) => fragmentOf(fragmentOffset, mf),
  headerChecksum: true,
  internetSum: (bytes) => internetChecksum(bytes.subarray(0, (bytes[0] & 15) * 4)),
  names: { field: 'protocol', numbers: IpProtocol },
  completeReply(answer, _below, { dst }, asked) {
    // A subnet's broadcast address ends in ones, and goes to every station.
    const link = asked.findLast((layer) => layer instanceof Ethernet || layer instanceof Ipv4);
    const isToAll = link instanceof Ethernet && link.dst === 'ff:ff:ff:ff:ff:ff';
    if (isToAll && (Number(dst.split('.')[3]) & 3) === 3) answer.src = NO_IPV4;
  },
});
link(Ethernet, Ipv4, { etherType: EtherType.Ipv4 });
