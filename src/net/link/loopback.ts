// The loopback header of the BSDs, macOS and Npcap: LINKTYPE_NULL and LINKTYPE_LOOP.
import { defineType, type Enum, layout, Struct, u32 } from '../../index.js';
import { Ipv4 } from '../ip/ipv4.js';
import { Ipv6 } from '../ip/ipv6.js';
import { type Payload, payload, trailer } from '../packet/layer.js';
import { describeProtocol, link } from '../packet/protocols.js';
import { Ethernet, LONGEST_802_3 } from './ethernet.js';

/** What follows a loopback header. Systems disagree about the number for IPv6. */
export enum LoopbackFamily {
  Ipv4 = 2,
  Ipv6 = 24,
  Ipv6FreeBsd = 28,
  Ipv6Darwin = 30,
}

/** Takes no bytes. The numbers have sixteen bits, so the half that has them tells the order. */
const isBigEndian = defineType<boolean>({
  name: 'order',
  size: 0,
  keeps: true,
  read({ buffer, position, end }) {
    return position + 4 <= end && (buffer[position + 2] > 0 || buffer[position + 3] > 0);
  },
  write() {},
  default: false,
});

/** A loopback header: one number, in the byte order of the host that captured it. */
@layout({ endian: ({ bigEndian }) => (bigEndian ? 'big' : 'little') })
export class Loopback extends Struct {
  @isBigEndian() bigEndian!: boolean;
  @u32({ enum: LoopbackFamily }) family!: Enum<typeof LoopbackFamily>;
  @payload() payload!: Payload;
  @trailer() trailer?: Uint8Array;

  /** Some systems end the header with an EtherType instead of a family. */
  get etherType(): number | undefined {
    return this.bigEndian && (this.family & 0xffff) > LONGEST_802_3 ? this.family & 0xffff : undefined;
  }

  set etherType(etherType: number) {
    this.bigEndian = true;
    this.family = etherType;
  }
}

describeProtocol(Loopback, { namesLike: Ethernet });
link(Loopback, Ipv4, { family: LoopbackFamily.Ipv4 });
for (const family of [LoopbackFamily.Ipv6, LoopbackFamily.Ipv6FreeBsd, LoopbackFamily.Ipv6Darwin])
  link(Loopback, Ipv6, { family });
