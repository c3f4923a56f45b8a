// UDP: RFC 768.
import { layout, Struct, u16 } from '../../index.js';
import { type Payload, payload, trailer } from '../packet/layer.js';
import { describeProtocol } from '../packet/protocols.js';
import { IpProtocol } from './ip-protocol.js';
import { Ipv6, linkToIp } from './ipv6.js';
import { isIp, transportChecksum } from './pseudo-header.js';

/** A UDP header. A length of 0, as in a jumbogram, means "to the end". */
@layout({ size: 'length', toEnd: ({ length }) => length === 0 })
export class Udp extends Struct {
  @u16() srcPort!: number;
  @u16() dstPort!: number;
  @u16() readonly length!: number;
  /** Computed only above an IP header. 0 means that there is none; `pin(0)` builds such a datagram. */
  @u16({ checksum: { algorithm: transportChecksum(IpProtocol.Udp, 0xffff), verify: false, none: 0 } })
  readonly checksum!: number;
  @payload() payload!: Payload;
  @trailer() trailer?: Uint8Array;

  /** A copy with the ports swapped. */
  reply(): this {
    return this.clone().assign({ srcPort: this.dstPort, dstPort: this.srcPort });
  }
}

describeProtocol(Udp, {
  summary: ({ srcPort, dstPort }) => `${srcPort} > ${dstPort}`,
  size: ({ length }) => length,
  unchecked({ checksum }, below) {
    const ip = below.findLast(isIp);
    // IPv6 does not let a sender leave the checksum out.
    return !ip || (checksum === 0 && !(ip instanceof Ipv6));
  },
});
linkToIp(Udp, IpProtocol.Udp);
