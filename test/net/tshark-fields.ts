// A frame's values, named and spelt as tshark does.
import { type Struct, toHex } from 'wirestruct';
import {
  Arp,
  Dhcp,
  Dns,
  DnsType,
  Eap,
  Eapol,
  Ethernet,
  EtherType,
  type Frame,
  Icmp,
  Icmpv6,
  Ike,
  IkeNotify,
  Ipv4,
  Ipv6,
  Tcp,
  Udp,
  Vlan,
} from 'wirestruct/net';

export type Cells = Record<string, unknown>;

const hex = (value: number, digits: number) => `0x${value.toString(16).padStart(digits, '0')}`;

const nameText = (name: string) => (name === '.' ? '<Root>' : name.replace(/\\([.\\])/g, '$1'));

function dnsCells(dns: Dns): Cells {
  const records = [...dns.answers, ...dns.authorities, ...dns.additionals];
  const dataOf = (type: DnsType) => records.filter((record) => record.type === type).map(({ data }) => data);
  return {
    'dns.id': hex(dns.id, 4),
    'dns.flags': hex(dns.flags, 4),
    'dns.count.queries': dns.qdCount,
    'dns.count.answers': dns.anCount,
    'dns.count.auth_rr': dns.nsCount,
    'dns.count.add_rr': dns.arCount,
    'dns.qry.name': dns.questions.map(({ name }) => nameText(name)),
    'dns.qry.type': dns.questions.map(({ type }) => type),
    // tshark splits an SRV record's name into other fields, and lists the types of NSEC under this one.
    'dns.resp.name': records.filter(({ type }) => type !== DnsType.SRV).map(({ name }) => nameText(name)),
    'dns.resp.type': records.flatMap((record) => [
      record.type,
      ...(record.is(DnsType.NSEC) || record.is(DnsType.NSEC3) ? record.data.types : []),
    ]),
    'dns.resp.ttl': records.filter(({ type }) => type !== DnsType.OPT).map(({ ttl }) => ttl),
    'dns.a': dataOf(DnsType.A),
    'dns.aaaa': dataOf(DnsType.AAAA),
    'dns.cname': dataOf(DnsType.CNAME),
  };
}

const on =
  <Layer extends Struct>(type: new () => Layer, cells: (layer: Layer) => Cells) =>
  (layer: Struct) =>
    layer instanceof type ? cells(layer) : {};

const LAYERS = [
  on(Ethernet, ({ src, dst, etherType }) => ({
    'eth.src': src,
    'eth.dst': dst,
    'eth.type': etherType > 1500 ? hex(etherType, 4) : [],
  })),
  on(Vlan, (vlan) => {
    const below = vlan.field().parent?.value;
    return below instanceof Ethernet && below.etherType === EtherType.QinQ ? {} : { 'vlan.id': vlan.id };
  }),
  on(Arp, (arp) => ({
    'arp.opcode': arp.operation,
    'arp.src.proto_ipv4': arp.senderIp,
    'arp.dst.proto_ipv4': arp.targetIp,
  })),
  on(Ipv4, (ip) => ({
    'ip.src': ip.src,
    'ip.dst': ip.finalDestination(),
    'ip.hdr_len': ip.ihl * 4,
    'ip.len': ip.length || ip.byteLength(),
    'ip.id': hex(ip.id, 4),
    'ip.ttl': ip.ttl,
    'ip.proto': ip.protocol,
    'ip.frag_offset': ip.fragmentOffset,
    'ip.checksum': hex(ip.checksum, 4),
  })),
  on(Ipv6, (ip) => ({
    'ipv6.src': ip.src,
    'ipv6.dst': ip.dst,
    'ipv6.tclass': hex(ip.trafficClass, 8),
    'ipv6.flow': hex(ip.flowLabel, 6),
    'ipv6.plen': ip.length,
    'ipv6.nxt': ip.nextHeader,
    'ipv6.hlim': ip.hopLimit,
  })),
  on(Icmp, ({ type, code }) => ({ 'icmp.type': type, 'icmp.code': code })),
  on(Icmpv6, ({ type, code }) => ({ 'icmpv6.type': type, 'icmpv6.code': code })),
  on(Udp, (udp) => ({
    'udp.srcport': udp.srcPort,
    'udp.dstport': udp.dstPort,
    'udp.length': udp.length,
    'udp.checksum': hex(udp.checksum, 4),
  })),
  on(Tcp, (tcp) => ({
    'tcp.srcport': tcp.srcPort,
    'tcp.dstport': tcp.dstPort,
    'tcp.seq': tcp.seq,
    'tcp.ack': tcp.ack,
    'tcp.hdr_len': tcp.dataOffset * 4,
    'tcp.flags': hex(tcp.flags, 4),
    'tcp.window_size_value': tcp.window,
    'tcp.option_kind': tcp.options.map(({ kind }) => kind),
    'tcp.checksum': hex(tcp.checksum, 4),
  })),
  on(Dns, dnsCells),
  on(Dhcp, ({ xid, options }) => ({
    'dhcp.id': hex(xid, 8),
    'dhcp.option.type': options.map(({ type }) => type % 255),
  })),
  on(Eapol, ({ type }) => ({ 'eapol.type': type })),
  on(Eap, ({ code, id, length, type }) => ({
    'eap.code': code,
    'eap.id': id,
    'eap.len': length,
    'eap.type': type ?? [],
  })),
  on(Ike, (ike) => ({
    'isakmp.ispi': toHex(ike.initiatorSpi),
    'isakmp.exchangetype': ike.exchangeType,
    'isakmp.messageid': hex(ike.messageId, 8),
    'isakmp.length': ike.length,
    'isakmp.typepayload': ike.payloads.map(({ type }) => type),
    'isakmp.notify.msgtype': ike.payloads.flatMap((payload) =>
      payload instanceof IkeNotify ? payload.messageType : [],
    ),
  })),
];

/** A cell lists every occurrence of its field, outermost first. Empty ones are left out. */
export function tsharkCells({ timestampNs, originalLength, data, packet }: Frame): Record<string, string> {
  const time = String(timestampNs).padStart(10, '0');
  const cells: Record<string, unknown[]> = {
    'frame.time_epoch': [`${time.slice(0, -9)}.${time.slice(-9)}`],
    'frame.len': [originalLength],
    'frame.cap_len': [data.length],
  };
  for (const layer of packet.layers)
    for (const [name, value] of LAYERS.flatMap((cellsOf) => Object.entries(cellsOf(layer))))
      cells[name] = [...(cells[name] ?? []), value].flat();
  return Object.fromEntries(
    Object.entries(cells).flatMap(([name, values]) => (values.length > 0 ? [[name, values.join()]] : [])),
  );
}
