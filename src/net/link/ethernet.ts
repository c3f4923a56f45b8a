// Ethernet II and IEEE 802.3, with the VLAN tags of 802.1Q and 802.1ad.
import { bits, type Enum, flag, mac, Struct, u16 } from '../../index.js';
import { type Payload, payload, trailer } from '../packet/layer.js';
import { describeProtocol, link } from '../packet/protocols.js';

/** What follows an Ethernet header. */
export enum EtherType {
  Ipv4 = 0x0800,
  Arp = 0x0806,
  Rarp = 0x8035,
  Vlan = 0x8100,
  Ipv6 = 0x86dd,
  Mpls = 0x8847,
  PppoeDiscovery = 0x8863,
  PppoeSession = 0x8864,
  Eapol = 0x888e,
  QinQ = 0x88a8,
  Lldp = 0x88cc,
  OldQinQ = 0x9100,
}

/** Numbers up to this are lengths, not EtherTypes. */
export const LONGEST_802_3 = 1500;

/** An Ethernet header. Writing adds neither padding nor a frame check sequence. */
export class Ethernet extends Struct {
  @mac() dst!: string;
  @mac() src!: string;
  /** Up to 1500 it is the length of an 802.3 frame, whose payload stays as bytes. */
  @u16({ enum: EtherType }) etherType!: Enum<typeof EtherType>;
  @payload() payload!: Payload;
  /** In a packet: the bytes after the next layer's end, such as padding or a frame check sequence. */
  @trailer() trailer?: Uint8Array;

  /** A copy with the addresses swapped. */
  reply(): this {
    return this.clone().assign({ dst: this.src, src: this.dst });
  }
}

/** A VLAN tag, without the EtherType that announces it. */
export class Vlan extends Struct {
  @bits(3) priority!: number;
  @flag() dropEligible!: boolean;
  @bits(12) id!: number;
  @u16({ enum: EtherType }) etherType!: Enum<typeof EtherType>;
  @payload() payload!: Payload;
  @trailer() trailer?: Uint8Array;
}

describeProtocol(Ethernet, { summary: ({ src, dst }) => `${src} > ${dst}` });
describeProtocol(Vlan, { summary: ({ id }) => String(id), namesLike: Ethernet });
for (const etherType of [EtherType.Vlan, EtherType.QinQ, EtherType.OldQinQ])
  link(Ethernet, Vlan, { etherType });
