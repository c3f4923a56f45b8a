// DHCP: RFC 2131, section 2, with the options of RFC 2132.
import {
  array,
  bits,
  bytes,
  choice,
  type Enum,
  flag,
  ipv4Address,
  mac,
  rest,
  Struct,
  string,
  u8,
  u16,
  u32,
} from '../index.js';
import { Udp } from './ip/udp.js';
import { anySize, asOptions, list, type OptionList, one, optionValue } from './option-values.js';
import { nameIn } from './packet/layer.js';
import { describeProtocol, link } from './packet/protocols.js';

/** Which way a message goes. */
export enum DhcpOp {
  Request = 1,
  Reply = 2,
}

/** The value of the option `MessageType`. */
export enum DhcpMessageType {
  Discover = 1,
  Offer = 2,
  Request = 3,
  Decline = 4,
  Ack = 5,
  Nak = 6,
  Release = 7,
  Inform = 8,
  ForceRenew = 9,
  LeaseQuery = 10,
  LeaseUnassigned = 11,
  LeaseUnknown = 12,
  LeaseActive = 13,
}

/** The codes of DHCP options. */
export enum DhcpOptionType {
  Pad = 0,
  SubnetMask = 1,
  TimeOffset = 2,
  Router = 3,
  DomainNameServer = 6,
  HostName = 12,
  DomainName = 15,
  InterfaceMtu = 26,
  BroadcastAddress = 28,
  NtpServer = 42,
  VendorSpecific = 43,
  RequestedAddress = 50,
  LeaseTime = 51,
  Overload = 52,
  MessageType = 53,
  ServerIdentifier = 54,
  ParameterRequestList = 55,
  Message = 56,
  MaxMessageSize = 57,
  RenewalTime = 58,
  RebindingTime = 59,
  VendorClass = 60,
  ClientIdentifier = 61,
  TftpServer = 66,
  BootFile = 67,
  ClientFqdn = 81,
  RelayAgent = 82,
  Ipv6OnlyPreferred = 108,
  DomainSearch = 119,
  ClasslessRoutes = 121,
  End = 255,
}

const address = one(ipv4Address(), 4);
const addresses = list(ipv4Address(), 4);
const seconds = one(u32(), 4);
const text = anySize(string({ invalid: 'replace' }));

const VALUES = {
  [DhcpOptionType.SubnetMask]: address,
  [DhcpOptionType.Router]: addresses,
  [DhcpOptionType.DomainNameServer]: addresses,
  [DhcpOptionType.HostName]: text,
  [DhcpOptionType.DomainName]: text,
  [DhcpOptionType.InterfaceMtu]: one(u16(), 2),
  [DhcpOptionType.BroadcastAddress]: address,
  [DhcpOptionType.NtpServer]: addresses,
  [DhcpOptionType.RequestedAddress]: address,
  [DhcpOptionType.LeaseTime]: seconds,
  [DhcpOptionType.MessageType]: one(u8({ enum: DhcpMessageType }), 1),
  [DhcpOptionType.ServerIdentifier]: address,
  [DhcpOptionType.ParameterRequestList]: list(u8({ enum: DhcpOptionType })),
  [DhcpOptionType.Message]: text,
  [DhcpOptionType.MaxMessageSize]: one(u16(), 2),
  [DhcpOptionType.RenewalTime]: seconds,
  [DhcpOptionType.RebindingTime]: seconds,
  [DhcpOptionType.TftpServer]: text,
  [DhcpOptionType.BootFile]: text,
  [DhcpOptionType.Ipv6OnlyPreferred]: seconds,
};

type DhcpValue = number | number[] | string | string[] | Uint8Array;

const hasValue = ({ type }: { type: number }): boolean =>
  type !== DhcpOptionType.Pad && type !== DhcpOptionType.End;

/** One DHCP option. */
export class DhcpOption extends Struct {
  @u8({ enum: DhcpOptionType, alias: 'code' }) type!: Enum<typeof DhcpOptionType>;
  @u8({ when: hasValue }) readonly length?: number;
  @optionValue<DhcpValue>(VALUES, { when: hasValue }) value?: DhcpValue;
  /** What follows the end of the options in the message. */
  @rest({ when: ({ type }) => type === DhcpOptionType.End }) padding?: Uint8Array;
  /** The RFC's name for `type`. */
  declare code: Enum<typeof DhcpOptionType>;
}

const MAGIC_COOKIE = 0x63825363;

const hasOptions = ({ cookie }: Dhcp): boolean => cookie === MAGIC_COOKIE;

function isEnd(option: Partial<DhcpOption> | undefined): boolean {
  const type: unknown = option?.type ?? option?.code;
  return type === DhcpOptionType.End || type === 'End';
}

function withEndLast(options: unknown, dhcp: Dhcp): unknown {
  if (!Array.isArray(options)) return options;
  const others = options.filter((option) => !isEnd(option));
  return hasOptions(dhcp) ? [...others, options.find(isEnd) ?? { type: DhcpOptionType.End }] : others;
}

/** A DHCP or BOOTP message. */
export class Dhcp extends Struct {
  @u8({ enum: DhcpOp }) op = DhcpOp.Request;
  @u8() htype = 1;
  @u8() hlen = 6;
  @u8() hops!: number;
  @u32() xid!: number;
  @u16() secs!: number;
  @flag({ group: 'flags' }) broadcast!: boolean;
  @bits(15, { group: 'flags' }) reserved!: number;
  @ipv4Address() ciaddr!: string;
  @ipv4Address() yiaddr!: string;
  @ipv4Address() siaddr!: string;
  @ipv4Address() giaddr!: string;
  @mac() chaddr!: string;
  /** The rest of a hardware address that is longer than Ethernet's. */
  @bytes({ length: 10 }) chaddrPadding!: Uint8Array;
  @string({ length: 64, encoding: 'latin1' }) sname!: string;
  @string({ length: 128, encoding: 'latin1' }) file!: string;
  @u32() cookie = MAGIC_COOKIE;
  /** `create` and `assign` put an `End` option last. */
  @choice(
    hasOptions,
    {
      true: array(DhcpOption, { until: ({ type }) => type === DhcpOptionType.End }),
      false: array(DhcpOption, { count: 0 }),
    },
    { normalize: (input, dhcp) => withEndLast(asOptions(DhcpOption, input), dhcp) },
  )
  options: OptionList<DhcpOption> = [DhcpOption.create({ type: DhcpOptionType.End })];
  /** Without the magic cookie, what follows is not options. */
  @rest({ when: (dhcp) => !hasOptions(dhcp) }) vendorData?: Uint8Array;

  /** The value of the first option of this type. */
  option(type: Enum<typeof DhcpOptionType>): DhcpValue | undefined {
    return this.options.find((option) => option.type === type)?.value;
  }

  /** A copy that goes the other way, for you to fill in. */
  reply(): this {
    return this.clone().assign({ op: this.op === DhcpOp.Request ? DhcpOp.Reply : DhcpOp.Request });
  }
}

const [SERVER_PORT, CLIENT_PORT] = [67, 68];

describeProtocol(Dhcp, {
  summary(dhcp) {
    const type = dhcp.option(DhcpOptionType.MessageType);
    const name = typeof type === 'number' ? nameIn(DhcpMessageType, type) : nameIn(DhcpOp, dhcp.op);
    return `${name} xid 0x${dhcp.xid.toString(16)}`;
  },
  answers: ({ op }) => op === DhcpOp.Reply,
});
link(Udp, Dhcp, { dstPort: SERVER_PORT, srcPort: CLIENT_PORT });
for (const dstPort of [SERVER_PORT, CLIENT_PORT]) link(Udp, Dhcp, { dstPort });
