// EAP: RFC 3748, with TLS (RFC 5216), TTLS (RFC 5281) and FAST (RFC 4851). EAPOL: IEEE 802.1X.
import {
  type Accepts,
  bits,
  bytes,
  type Enum,
  flag,
  from,
  layout,
  rest,
  Struct,
  u8,
  u16,
  u24,
  u32,
  variant,
} from '../index.js';
import { Ethernet, EtherType } from './link/ethernet.js';
import { checkFits, nameIn, type Payload, payload, textAsBytes, trailer } from './packet/layer.js';
import { describeProtocol, link } from './packet/protocols.js';

/** The kinds of EAPOL frames. */
export enum EapolType {
  Eap = 0,
  Start = 1,
  Logoff = 2,
  Key = 3,
  AsfAlert = 4,
  Mka = 5,
}

/** The kinds of EAP messages. */
export enum EapCode {
  Request = 1,
  Response = 2,
  Success = 3,
  Failure = 4,
}

/** What a request or a response is about: mostly, a method of authentication. */
export enum EapType {
  Identity = 1,
  Notification = 2,
  Nak = 3,
  Md5 = 4,
  OneTimePassword = 5,
  TokenCard = 6,
  Tls = 13,
  Leap = 17,
  Sim = 18,
  Ttls = 21,
  Aka = 23,
  Peap = 25,
  MsChapV2 = 26,
  Fast = 43,
  AkaPrime = 50,
  Pwd = 52,
  Teap = 55,
  Expanded = 254,
  Experimental = 255,
}

/** EAP over a LAN. */
@layout({ size: from('length', { add: 4 }) })
export class Eapol extends Struct {
  @u8() version = 1;
  @u8({ enum: EapolType }) type!: Enum<typeof EapolType>;
  @u16() readonly length!: number;
  @payload() payload!: Payload;
  @trailer() trailer?: Uint8Array;
}

const hasType = ({ code }: Eap): boolean => code === EapCode.Request || code === EapCode.Response;
const isExpanded = ({ type }: Eap): boolean => type === EapType.Expanded;

/** An EAP message. `parse` gives the subclass for a method that has one. */
@layout({ size: 'length' })
export class Eap extends Struct {
  @u8({ enum: EapCode }) code: Enum<typeof EapCode> = EapCode.Request;
  @u8() id!: number;
  @u16() readonly length!: number;
  /** Only requests and responses have one. */
  @u8({ enum: EapType, when: hasType, default: EapType.Identity }) type?: Enum<typeof EapType>;
  @u24({ when: isExpanded }) vendorId?: number;
  @u32({ when: isExpanded }) vendorType?: number;
  @rest({ normalize: textAsBytes }) body!: Accepts<Uint8Array, string>;

  /** The methods that a Nak asks for instead, best first: its body. `undefined` for other messages. */
  get wantedTypes(): EapType[] | undefined {
    return this.type === EapType.Nak ? [...this.body] : undefined;
  }

  set wantedTypes(types: readonly (EapType | keyof typeof EapType)[] | undefined) {
    const numbers = (types ?? []).map((type) => (typeof type === 'string' ? (EapType[type] ?? type) : type));
    for (const type of numbers) checkFits('wantedTypes', type, 0xff);
    this.type = EapType.Nak;
    this.body = Uint8Array.from(numbers);
  }

  /** A copy for you to fill in: of a request, its response; of a response, the next request. */
  reply(): this {
    if (this.code === EapCode.Response)
      return this.clone().assign({ code: EapCode.Request, id: (this.id + 1) & 0xff });
    return this.clone().assign(this.code === EapCode.Request ? { code: EapCode.Response } : {});
  }
}

const before = 'body';

/** An MD5 challenge, or the hash that answers it. */
@variant({ type: EapType.Md5 })
export class EapMd5 extends Eap {
  @u8({ before }) readonly valueSize!: number;
  @bytes({ before, length: 'valueSize' }) value!: Uint8Array;

  /** The sender's name: the body as text. */
  get name(): string {
    return new TextDecoder().decode(this.body);
  }

  set name(name: string) {
    this.body = textAsBytes(name) as Uint8Array;
  }
}

const inFlags = { before, group: 'flags' } as const;

/** What the methods over TLS have in common. Their body is TLS records, or a fragment of them. */
export class EapOverTls extends Eap {
  @flag({ ...inFlags, default: ({ tlsLength }) => tlsLength !== undefined }) lengthIncluded!: boolean;
  @flag(inFlags) moreFragments!: boolean;
  @flag(inFlags) start!: boolean;
  @bits(2, inFlags) reserved!: number;
  /** Reserved in EAP-TLS itself. */
  @bits(3, inFlags) version!: number;
  /** The length of all the fragments together; by default, that of this body. */
  @u32({
    before,
    when: ({ lengthIncluded }) => lengthIncluded,
    default: ({ body = [] }) => (textAsBytes(body) as Uint8Array).length,
  })
  tlsLength?: number;
}

/** EAP-TLS. */
@variant({ type: EapType.Tls })
export class EapTls extends EapOverTls {}

/** EAP-TTLS. */
@variant({ type: EapType.Ttls })
export class EapTtls extends EapOverTls {}

/** EAP-FAST. */
@variant({ type: EapType.Fast })
export class EapFast extends EapOverTls {
  @bits(3, { group: 'flags' }) override version = 1;
}

describeProtocol(Eapol, {
  summary: ({ type }) => (type === EapolType.Eap ? '' : nameIn(EapolType, type)),
  size: ({ length }) => length + 4,
  framing: true,
});
describeProtocol(Eap, {
  summary: ({ code, id, type }) =>
    `${nameIn(EapCode, code)} ${id}${type === undefined ? '' : ` ${nameIn(EapType, type)}`}`,
});
link(Ethernet, Eapol, { etherType: EtherType.Eapol });
link(Eapol, Eap, { type: EapolType.Eap });
