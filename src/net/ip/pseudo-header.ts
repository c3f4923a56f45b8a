// The checksum of UDP, TCP and ICMPv6, which also covers part of the IP header: RFC 768; RFC 8200, section 8.1.

import { describe } from '../../errors/fault.js';
import { internetChecksum, type Scope, type Struct, WriteError } from '../../index.js';
import { type AddressFormat, IPV4, IPV6 } from '../../io/addresses.js';
import { readingNoDerived } from '../../layout/checksum-algorithms.js';
import type { IpProtocol } from './ip-protocol.js';
import { Ipv4 } from './ipv4.js';
import { Ipv6, isIp } from './ipv6.js';
import { homeAddressIn, Ipv6DestinationOptions, Ipv6Routing } from './ipv6-extensions.js';

const ALL_ONES = 0xffff;

const addresses = { ipv4: new Uint8Array(2 * IPV4.size), ipv6: new Uint8Array(2 * IPV6.size) };

function put(format: AddressFormat, bytes: Uint8Array, at: number, path: string, address: unknown): void {
  const isText = typeof address === 'string';
  if (isText && format.parse(address, bytes, at)) return;
  const problem = `${describe(address)} is not an address like ${format.example}`;
  throw new WriteError(`The pseudo-header's ${path}: ${problem}`, { code: isText ? 'range' : 'type', path });
}

function sumOf(format: AddressFormat, bytes: Uint8Array, src: string, dst: string): number {
  put(format, bytes, 0, 'src', src);
  put(format, bytes, format.size, 'dst', dst);
  return ALL_ONES - internetChecksum(bytes);
}

/** The sum of the source and the final destination. `below` are the layers under the one with the checksum, nearest first. */
function addressSum(below: readonly unknown[]): number | undefined {
  let src: string | undefined;
  const routes: Ipv6Routing[] = [];
  for (const layer of below) {
    if (layer instanceof Ipv4) return sumOf(IPV4, addresses.ipv4, layer.src, layer.finalDestination());
    if (layer instanceof Ipv6) {
      const dst = routes.reduceRight((hop, route) => route.finalDestination(hop) ?? hop, layer.dst);
      return sumOf(IPV6, addresses.ipv6, src ?? layer.src, dst);
    }
    if (layer instanceof Ipv6Routing) routes.push(layer);
    if (layer instanceof Ipv6DestinationOptions) src ??= homeAddressIn(layer);
  }
  return undefined;
}

function sumWithPseudoHeader(
  bytes: Uint8Array,
  below: readonly unknown[],
  protocol: number,
): number | undefined {
  const ofAddresses = addressSum(below);
  if (ofAddresses === undefined) return undefined;
  // A sum does not care about order or zeros, so the two versions can share their other fields.
  const sum = ofAddresses + protocol + bytes.length + (ALL_ONES - internetChecksum(bytes));
  return ALL_ONES - (sum % ALL_ONES || ALL_ONES);
}

/** The trait `internetSum` for a protocol with a pseudo-header. */
export const transportSum =
  (protocol: IpProtocol) =>
  (bytes: Uint8Array, below: readonly Struct[]): number | undefined =>
    sumWithPseudoHeader(bytes, below.toReversed(), protocol);

/**
 * The algorithm for a protocol's `checksum` field. Without an IP header below, the stored value stays.
 * `zero` is what to send for a sum of 0.
 */
export function transportChecksum(protocol: IpProtocol, zero = 0) {
  return readingNoDerived(
    (bytes: Uint8Array, header: { readonly checksum: number }, scope: Scope): number => {
      const checksum = sumWithPseudoHeader(bytes, scope.ancestors, protocol);
      return checksum === undefined ? header.checksum : checksum || zero;
    },
  );
}

/** Whether a checksum with a pseudo-header has nothing to be checked against. */
export const lacksIp = (_header: unknown, below: readonly Struct[]): boolean => !below.some(isIp);
