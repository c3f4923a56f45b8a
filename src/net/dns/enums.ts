// The numbers of DNS, by the names that dig prints.

/** The types of questions and records. */
export enum DnsType {
  A = 1,
  NS = 2,
  MD = 3,
  MF = 4,
  CNAME = 5,
  SOA = 6,
  MB = 7,
  MG = 8,
  MR = 9,
  NULL = 10,
  WKS = 11,
  PTR = 12,
  HINFO = 13,
  MINFO = 14,
  MX = 15,
  TXT = 16,
  RP = 17,
  AFSDB = 18,
  RT = 21,
  SIG = 24,
  KEY = 25,
  PX = 26,
  AAAA = 28,
  LOC = 29,
  NXT = 30,
  SRV = 33,
  NAPTR = 35,
  KX = 36,
  CERT = 37,
  DNAME = 39,
  OPT = 41,
  DS = 43,
  SSHFP = 44,
  IPSECKEY = 45,
  RRSIG = 46,
  NSEC = 47,
  DNSKEY = 48,
  DHCID = 49,
  NSEC3 = 50,
  NSEC3PARAM = 51,
  TLSA = 52,
  SMIMEA = 53,
  CDS = 59,
  CDNSKEY = 60,
  OPENPGPKEY = 61,
  CSYNC = 62,
  ZONEMD = 63,
  SVCB = 64,
  HTTPS = 65,
  SPF = 99,
  TKEY = 249,
  TSIG = 250,
  IXFR = 251,
  AXFR = 252,
  ANY = 255,
  URI = 256,
  CAA = 257,
}

/** The classes of questions and records. */
export enum DnsClass {
  IN = 1,
  CH = 3,
  HS = 4,
  NONE = 254,
  ANY = 255,
}

/** What a message asks for. */
export enum DnsOpcode {
  QUERY = 0,
  IQUERY = 1,
  STATUS = 2,
  NOTIFY = 4,
  UPDATE = 5,
  DSO = 6,
}

/** How a request went. Those from 16 on need EDNS; see `Dns.extendedRcode`. */
export enum DnsRcode {
  NOERROR = 0,
  FORMERR = 1,
  SERVFAIL = 2,
  NXDOMAIN = 3,
  NOTIMP = 4,
  REFUSED = 5,
  YXDOMAIN = 6,
  YXRRSET = 7,
  NXRRSET = 8,
  NOTAUTH = 9,
  NOTZONE = 10,
  DSOTYPENI = 11,
  BADVERS = 16,
  BADCOOKIE = 23,
}

/** The codes of EDNS options. */
export enum EdnsOptionType {
  Nsid = 3,
  Dau = 5,
  Dhu = 6,
  N3u = 7,
  ClientSubnet = 8,
  Expire = 9,
  Cookie = 10,
  TcpKeepalive = 11,
  Padding = 12,
  Chain = 13,
  KeyTag = 14,
  ExtendedError = 15,
}

/** The keys of an SVCB or HTTPS record's parameters. */
export enum SvcParamKey {
  Mandatory = 0,
  Alpn = 1,
  NoDefaultAlpn = 2,
  Port = 3,
  Ipv4Hint = 4,
  Ech = 5,
  Ipv6Hint = 6,
  DohPath = 7,
}
