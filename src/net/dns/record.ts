// Questions and records: RFC 1035, sections 4.1.2 and 4.1.3; the OPT record: RFC 6891, section 6.1.
import {
  array,
  bits,
  bytes,
  choice,
  type Enum,
  type FieldType,
  flag,
  type Init,
  ipv4Address,
  ipv6Address,
  layout,
  Struct,
  type TypeLike,
  u8,
  u16,
  u32,
  type ValueOf,
  variant,
} from '../../index.js';
import { AS_BYTES, ValueFormats } from '../option-values.js';
import { checkFits } from '../packet/layer.js';
import {
  characterString,
  DnsCaa,
  DnsHost,
  DnsMinfo,
  DnsMx,
  DnsNaptr,
  DnsNxt,
  DnsPx,
  DnsRp,
  DnsSoa,
  DnsSrv,
  DnsSvcb,
  EdnsOption,
  splitText,
} from './data.js';
import { DnsDs, DnsKey, DnsNsec, DnsNsec3, DnsNsec3Param, DnsRrsig } from './dnssec.js';
import { DnsClass, DnsType } from './enums.js';
import { dnsName, fullDnsName } from './name.js';

/** Cases with the same type share their generated code. */
const oneName = dnsName();

/** Every type that may hold a compressed name is here, because its bytes would go stale in an edit. */
const DATA = {
  [DnsType.A]: ipv4Address(),
  [DnsType.AAAA]: ipv6Address(),
  [DnsType.NS]: oneName,
  [DnsType.MD]: oneName,
  [DnsType.MF]: oneName,
  [DnsType.CNAME]: oneName,
  [DnsType.MB]: oneName,
  [DnsType.MG]: oneName,
  [DnsType.MR]: oneName,
  [DnsType.PTR]: oneName,
  [DnsType.DNAME]: fullDnsName(),
  [DnsType.TXT]: array(characterString()),
  [DnsType.OPT]: array(EdnsOption),
  [DnsType.SOA]: DnsSoa,
  [DnsType.MINFO]: DnsMinfo,
  [DnsType.MX]: DnsMx,
  [DnsType.RP]: DnsRp,
  [DnsType.AFSDB]: DnsHost,
  [DnsType.RT]: DnsHost,
  [DnsType.KX]: DnsHost,
  [DnsType.PX]: DnsPx,
  [DnsType.NXT]: DnsNxt,
  [DnsType.SRV]: DnsSrv,
  [DnsType.NAPTR]: DnsNaptr,
  [DnsType.CAA]: DnsCaa,
  [DnsType.SVCB]: DnsSvcb,
  [DnsType.HTTPS]: DnsSvcb,
  [DnsType.KEY]: DnsKey,
  [DnsType.DNSKEY]: DnsKey,
  [DnsType.CDNSKEY]: DnsKey,
  [DnsType.DS]: DnsDs,
  [DnsType.CDS]: DnsDs,
  [DnsType.SIG]: DnsRrsig,
  [DnsType.RRSIG]: DnsRrsig,
  [DnsType.NSEC]: DnsNsec,
  [DnsType.NSEC3]: DnsNsec3,
  [DnsType.NSEC3PARAM]: DnsNsec3Param,
} satisfies Record<number, TypeLike>;

/** The `data` of a record of this type. */
export type DnsDataOf<Type extends number> = Type extends keyof typeof DATA
  ? ValueOf<(typeof DATA)[Type]>
  : Uint8Array;

/** The `data` of any record. */
export type DnsData = DnsDataOf<keyof typeof DATA> | Uint8Array;

/** A dynamic update names a whole set of records by one without data. */
const hasData = (size: number): boolean => size > 0;

const FORMATS = new ValueFormats(
  Object.fromEntries(
    Object.entries(DATA).map(([number, type]) => [
      number,
      { type, fits: hasData, isList: type === DATA[DnsType.TXT] || type === DATA[DnsType.OPT] },
    ]),
  ),
);

/** Multicast DNS takes the top bit of the class for a flag (RFC 6762). */
const MDNS_FLAG = 0x8000;

const withFlag = (dnsClass: number, set: boolean): number =>
  set ? dnsClass | MDNS_FLAG : dnsClass & ~MDNS_FLAG;

/** A Chaosnet address is no IPv4 address. */
const formatOf = (record: DnsRecord): number =>
  record.type === DnsType.A && record.class === DnsClass.CH ? AS_BYTES : record.type;

function normalizeData(input: unknown, record: DnsRecord): unknown {
  if (typeof input !== 'string') return FORMATS.normalize(formatOf(record), input);
  // For a type without a format, text would only look like the data that a zone file has for it.
  return record.type === DnsType.TXT ? splitText(input) : input;
}

const recordData = choice(
  (record: DnsRecord) => FORMATS.caseOf(formatOf(record), record.rdLength, record.data),
  FORMATS.cases,
  {
    default: bytes(),
    length: 'rdLength',
    normalize: normalizeData,
  },
) as unknown as FieldType<DnsData, never>;

/** What a query asks for; in a dynamic update, the zone. */
export class DnsQuestion extends Struct {
  @dnsName() name!: string;
  @u16({ enum: DnsType, default: DnsType.A }) type!: Enum<typeof DnsType>;
  @u16({ enum: DnsClass, default: DnsClass.IN }) class!: Enum<typeof DnsClass>;

  /** In multicast DNS: the top bit of `class`, which asks for an answer by unicast. */
  get unicastResponse(): boolean {
    return this.class >= MDNS_FLAG;
  }

  set unicastResponse(set: boolean) {
    this.class = withFlag(this.class, set);
  }
}

/** A resource record. */
export class DnsRecord extends Struct {
  @dnsName() name!: string;
  @u16({ enum: DnsType, default: DnsType.A }) type!: Enum<typeof DnsType>;
  @u16({ enum: DnsClass, default: DnsClass.IN }) class!: Enum<typeof DnsClass>;
  @u32() ttl!: number;
  /** Left out of JSON, as it depends on how the names around it are compressed. */
  @u16({ hidden: true }) readonly rdLength!: number;
  /** A string for an address or a name, strings for TXT, a record for other known types, and else bytes. */
  @recordData data!: DnsData;

  /** In multicast DNS: the top bit of `class`, which says that this record replaces those in caches. */
  get cacheFlush(): boolean {
    return this.class >= MDNS_FLAG;
  }

  set cacheFlush(set: boolean) {
    this.class = withFlag(this.class, set);
  }

  override assign<Own>(this: Readonly<Own>, values: NoInfer<Init<Own>>): this;
  override assign(values: Init<DnsRecord>): this {
    const { data, rdLength } = this;
    super.assign<DnsRecord>(values);
    // Away from its message the record was measured with its names in full.
    if (this.data === data && values?.rdLength === undefined) Object.assign(this, { rdLength });
    return this;
  }

  /**
   * Whether it has this type and that type's data, which it also tells the compiler.
   * @example if (answer.is(DnsType.MX)) console.log(answer.data.exchange);
   */
  is<Type extends number>(type: Type): this is { data: DnsDataOf<Type> } {
    return this.type === type && !(type in DATA && this.data instanceof Uint8Array);
  }
}

const inTtl = { before: 'rdLength', group: 'ttl' } as const;

/**
 * The OPT record, which goes among the additionals and extends the header.
 * @example Edns.create({ udpSize: 4096, dnssecOk: true })
 */
@variant({ type: DnsType.OPT })
@layout({ omit: ['ttl'], construct: false })
export class Edns extends DnsRecord {
  @u16({ alias: 'udpSize' }) override class = 1232;
  /** The upper eight bits of the response code; `Dns.extendedRcode` has all twelve. */
  @u8(inTtl) extendedRcode!: number;
  @u8(inTtl) version!: number;
  @flag(inTtl) dnssecOk!: boolean;
  @bits(15, inTtl) z!: number;
  @array(EdnsOption, { length: 'rdLength', alias: 'options' }) override data: EdnsOption[] = [];
  /** The largest answer that the sender takes over UDP: another name for `class`. */
  declare udpSize: number;
  /** Another name for `data`. */
  declare options: EdnsOption[];

  constructor(...nothing: never[]) {
    super(...nothing);
    // The base class has made it a property, which would hide the accessor below.
    Reflect.deleteProperty(this, 'ttl');
  }
}

// The compiler does not let a subclass turn a field into an accessor.
Object.defineProperty(Edns.prototype, 'ttl', {
  get(this: Edns): number {
    return this.extendedRcode * 2 ** 24 + (this.version << 16) + (Number(this.dnssecOk) << 15) + this.z;
  },
  set(this: Edns, ttl: number) {
    checkFits('ttl', ttl, 0xffffffff);
    Object.assign(this, {
      extendedRcode: ttl >>> 24,
      version: (ttl >> 16) & 0xff,
      dnssecOk: (ttl & 0x8000) > 0,
      z: ttl & 0x7fff,
    });
  },
});
