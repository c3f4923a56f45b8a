// DNS messages: RFC 1035, section 4.1.
import { array, bits, flag, map, rest, Struct, string, u8, u16 } from 'wirestruct';

export enum DnsType {
  A = 1,
  NS = 2,
  CNAME = 5,
  PTR = 12,
  MX = 15,
  TXT = 16,
  AAAA = 28,
  SRV = 33,
}

/** Labels with a length byte each, up to an empty one. The property holds them joined by dots. */
const domainName = map(array(string({ prefix: u8() }), { terminator: '' }), {
  decode: (labels) => labels.join('.'),
  encode: (name) => name.split('.').filter(Boolean),
});

/** What a query asks for. */
export class Question extends Struct {
  @domainName name!: string;
  @u16({ enum: DnsType }) type = DnsType.A;
  @u16() class = 1;
}

/** The twelve bytes that start every message. */
export class DnsHeader extends Struct {
  @u16() id!: number;
  @flag({ group: 'flags' }) qr!: boolean;
  @bits(4, { group: 'flags' }) opcode!: number;
  @flag({ group: 'flags' }) aa!: boolean;
  @flag({ group: 'flags' }) tc!: boolean;
  @flag({ group: 'flags' }) rd = true;
  @flag({ group: 'flags' }) ra!: boolean;
  @bits(3, { group: 'flags' }) z!: number;
  @bits(4, { group: 'flags' }) rcode!: number;
  @u16() qdCount!: number;
  @u16() anCount!: number;
  @u16() nsCount!: number;
  @u16() arCount!: number;
}

/** A subclass adds fields. Naming `qdCount` makes reading use it and writing fill it in. */
export class Dns extends DnsHeader {
  @array(Question, { count: 'qdCount' }) questions!: Question[];
  @rest() records!: Uint8Array;
}
