// Ethernet, IPv4 and UDP, each holding the next. Writing works out the `readonly` fields.
import {
  bits,
  bytes,
  choice,
  flag,
  from,
  internetChecksum,
  ipv4Address,
  layout,
  mac,
  rest,
  type Scope,
  Struct,
  u8,
  u16,
} from 'wirestruct';
import { Dns } from './dns.js';

export enum Protocol {
  Icmp = 1,
  Tcp = 6,
  Udp = 17,
}

export enum EtherType {
  Ipv4 = 0x0800,
  Arp = 0x0806,
  Ipv6 = 0x86dd,
}

/** RFC 768. Checksums are not verified here, as captures often hold ones that the network card fills in later. */
@layout({ size: 'length' })
export class Udp extends Struct {
  @u16() srcPort!: number;
  @u16() dstPort!: number;
  @u16() readonly length!: number;
  @u16({ checksum: { algorithm: udpChecksum, verify: false } }) readonly checksum!: number;
  @choice((udp) => udp.srcPort === 53 || udp.dstPort === 53, { true: Dns, false: rest() })
  payload!: Dns | Uint8Array;
}

/** RFC 791, section 3.1. */
@layout({ size: 'length' })
export class Ipv4 extends Struct {
  @bits(4, { const: 4 }) readonly version!: number;
  @bits(4) readonly ihl!: number;
  @u8() tos!: number;
  @u16() readonly length!: number;
  @u16() id!: number;
  @flag({ hidden: true }) reserved!: boolean;
  @flag() df!: boolean;
  @flag() mf!: boolean;
  @bits(13) fragmentOffset!: number;
  @u8() ttl = 64;
  @u8({ enum: Protocol }) protocol = Protocol.Udp;
  @u16({ checksum: { algorithm: internetChecksum, over: ['version', 'options'], verify: false } })
  readonly checksum!: number;
  @ipv4Address() src!: string;
  @ipv4Address() dst!: string;
  @bytes({ length: from('ihl', { scale: 4, add: -20 }) }) options!: Uint8Array;
  @choice((ip) => ip.protocol === Protocol.Udp && !ip.isFragment, { true: Udp, false: rest() })
  payload!: Udp | Uint8Array;

  get isFragment(): boolean {
    return this.mf || this.fragmentOffset > 0;
  }
}

/** Ethernet II. Writing sets `etherType` from the payload's class. */
export class Ethernet extends Struct {
  @mac() dst!: string;
  @mac() src!: string;
  @u16({ enum: EtherType }) etherType!: EtherType;
  @choice('etherType', { [EtherType.Ipv4]: Ipv4 }, { default: rest() }) payload!: Ipv4 | Uint8Array;
  @rest({ hidden: true }) padding!: Uint8Array;
}

/** What the UDP checksum covers of the IP header. A layout needs no decorators. */
const PseudoHeader = Struct.define('PseudoHeader', {
  src: ipv4Address(),
  dst: ipv4Address(),
  protocol: u16({ const: Protocol.Udp }),
  datagram: bytes({ prefix: u16() }),
});

function udpChecksum(datagram: Uint8Array, _udp: unknown, { parent: ip }: Scope<Ipv4>): number {
  // Zero would mean that there is no checksum.
  return internetChecksum(PseudoHeader.encode({ src: ip.src, dst: ip.dst, datagram })) || 0xffff;
}
