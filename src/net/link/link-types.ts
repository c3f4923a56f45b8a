// The numbers by which capture files say what their frames start with.
import type { Struct } from '../../index.js';
import { Ipv4 } from '../ip/ipv4.js';
import { Ipv6 } from '../ip/ipv6.js';
import type { LayerClass } from '../packet/layer.js';
import { Sll, Sll2 } from './cooked.js';
import { Dot11 } from './dot11.js';
import { Ethernet } from './ethernet.js';
import { Loopback } from './loopback.js';

/** The link types that can be dissected. Those of PPP and radiotap need `wirestruct/net/all`. */
export enum LinkType {
  Null = 0,
  Ethernet = 1,
  Ppp = 9,
  PppHdlc = 50,
  PppEther = 51,
  Raw = 101,
  Ieee80211 = 105,
  Loop = 108,
  LinuxSll = 113,
  Radiotap = 127,
  Ipv4 = 228,
  Ipv6 = 229,
  LinuxSll2 = 276,
}

const FIRST_LAYERS = new Map<number, LayerClass>([
  [LinkType.Ethernet, Ethernet],
  [LinkType.Null, Loopback],
  [LinkType.Loop, Loopback],
  [LinkType.Ieee80211, Dot11],
  [LinkType.LinuxSll, Sll],
  [LinkType.LinuxSll2, Sll2],
  [LinkType.Ipv4, Ipv4],
  [LinkType.Ipv6, Ipv6],
]);

export function linkFirst(linkType: number, first: LayerClass): void {
  FIRST_LAYERS.set(linkType, first);
}

/** Files from before 101 was agreed on have the number that their system used. */
const OLD_RAW = [12, 14];

export function firstLayerOf(linkType: number, frame: Uint8Array): LayerClass | undefined {
  // Nearly every frame has this type, and is spared the look-up.
  if (linkType === LinkType.Ethernet) return Ethernet;
  const type = FIRST_LAYERS.get(linkType);
  if (type || (linkType !== LinkType.Raw && !OLD_RAW.includes(linkType))) return type;
  return frame[0] >> 4 === 6 ? Ipv6 : Ipv4;
}

export function linkTypeOf(first: Struct | undefined): number | undefined {
  // One type for both versions lets them share a pcap file.
  if (first instanceof Ipv4 || first instanceof Ipv6) return LinkType.Raw;
  return [...FIRST_LAYERS].find(([, type]) => first instanceof type)?.[0];
}
