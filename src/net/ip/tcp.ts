// TCP: RFC 9293, section 3.1, with the options of RFC 2018 and RFC 7323.
import { array, bits, type Enum, flag, from, Struct, u8, u16, u32 } from '../../index.js';
import { allZero, copyOf, viewOf } from '../../io/bytes.js';
import { type Code, js } from '../../io/code.js';
import type { ReadBody } from '../../read/body.js';
import { CustomCodec } from '../../types/custom.js';
import { scalarType } from '../../types/field-type.js';
import { asOptions, list, type OptionList, one, optionValue } from '../option-values.js';
import { checkFits, type Payload, payload, sizeOf, trailer } from '../packet/layer.js';
import { describeProtocol } from '../packet/protocols.js';
import { missingFrom } from '../packet/verify.js';
import { IpProtocol } from './ip-protocol.js';
import { isIp, linkToIp } from './ipv6.js';
import { lacksIp, transportChecksum, transportSum } from './pseudo-header.js';

/** The kinds of TCP options. */
export enum TcpOptionType {
  End = 0,
  Nop = 1,
  MaxSegmentSize = 2,
  WindowScale = 3,
  SackPermitted = 4,
  Sack = 5,
  Timestamps = 8,
  Md5Signature = 19,
  UserTimeout = 28,
  Authentication = 29,
  Multipath = 30,
  FastOpen = 34,
  AccurateEcn0 = 172,
  AccurateEcn1 = 174,
  Experiment1 = 253,
  Experiment2 = 254,
}

/** A run of bytes that has arrived out of order. */
export class TcpSackBlock extends Struct {
  @u32() left!: number;
  @u32() right!: number;
}

/** The value of the timestamps option. */
export class TcpTimestamps extends Struct {
  @u32() value!: number;
  @u32() echo!: number;
}

const VALUES = {
  [TcpOptionType.MaxSegmentSize]: one(u16(), 2),
  [TcpOptionType.WindowScale]: one(u8(), 1),
  [TcpOptionType.Sack]: list(TcpSackBlock, 8),
  [TcpOptionType.Timestamps]: one(TcpTimestamps, 8),
};

type TcpOptionValue = number | TcpSackBlock[] | TcpTimestamps | Uint8Array;

/** Zeros after the end are further `End` options, as Wireshark lists them. Anything else there is no option. */
const straySize = (bytes: Uint8Array, start: number, end: number): number =>
  allZero(bytes, start, end) ? 0 : end - start;

/** A custom type with a template, which spares every header the reader that such types need. */
class StrayBytes extends CustomCodec {
  constructor() {
    super({
      name: 'bytes',
      keeps: true,
      read: (input) => input.bytes(straySize(input.buffer, input.position, input.end)),
      write: (output, value) => output.bytes(value as Uint8Array),
      default: () => new Uint8Array(0),
    });
  }

  override compileRead(body: ReadBody): Code {
    body.align();
    const take = js`(c.copy ? ${body.ref(copyOf)} : ${body.ref(viewOf)})`;
    return body.hold(js`${take}(b, p, p += ${body.ref(straySize)}(b, p, e))`);
  }
}

const strayBytes = scalarType<Uint8Array>('bytes', () => new StrayBytes());

const hasValue = ({ type }: { type: number }): boolean => type > TcpOptionType.Nop;

/** One TCP option. */
export class TcpOption extends Struct {
  @u8({ enum: TcpOptionType, alias: 'kind' }) type!: Enum<typeof TcpOptionType>;
  @u8({ when: hasValue }) readonly length?: number;
  @optionValue<TcpOptionValue>(VALUES, { overhead: 2, when: hasValue }) value?: TcpOptionValue;
  /** What follows the end of the options in the header, unless it is all zeros. */
  @strayBytes({ when: ({ type }) => type === TcpOptionType.End }) padding?: Uint8Array;
  /** The RFC's name for `type`. */
  declare kind: Enum<typeof TcpOptionType>;
}

function noneAfterEnd(options: TcpOption[]): boolean {
  for (let index = 1; index < options.length; index++)
    if (options[index - 1].type === TcpOptionType.End && options[index].type !== TcpOptionType.End)
      throw new Error('no receiver reads an option after End; put it before that, or take End out');
  return true;
}

const FLAGS = ['fin', 'syn', 'rst', 'psh', 'ackFlag', 'urg', 'ece', 'cwr', 'ae'] as const;
const group = 'flags';

/** A TCP header. The ACK flag is `ackFlag`, as `ack` is the number. */
export class Tcp extends Struct {
  @u16() srcPort!: number;
  @u16() dstPort!: number;
  @u32() seq!: number;
  @u32() ack!: number;
  @bits(4) readonly dataOffset!: number;
  @bits(3, { group }) reserved!: number;
  @flag({ group }) ae!: boolean;
  @flag({ group }) cwr!: boolean;
  @flag({ group }) ece!: boolean;
  @flag({ group }) urg!: boolean;
  @flag({ group }) ackFlag!: boolean;
  @flag({ group }) psh!: boolean;
  @flag({ group }) rst!: boolean;
  @flag({ group }) syn!: boolean;
  @flag({ group }) fin!: boolean;
  @u16() window = 0xffff;
  /** Computed only above an IP header. */
  @u16({ checksum: { algorithm: transportChecksum(IpProtocol.Tcp), verify: false } })
  readonly checksum!: number;
  @u16() urgentPointer!: number;
  /** Writing pads them to a multiple of four bytes. */
  @array(TcpOption, {
    length: from('dataOffset', { scale: 4, add: -20, pad: true }),
    check: noneAfterEnd,
    normalize: (input) => asOptions(TcpOption, input),
  })
  options!: OptionList<TcpOption>;
  @payload() payload!: Payload;
  @trailer() trailer?: Uint8Array;

  /** All twelve bits after `dataOffset` as one number: 0x012 for SYN and ACK. */
  get flags(): number {
    return FLAGS.reduce(
      (flags, name, bit) => flags | (Number(this[name]) << bit),
      this.reserved << FLAGS.length,
    );
  }

  set flags(flags: number) {
    checkFits('flags', flags, 0xfff);
    for (const [bit, name] of FLAGS.entries()) this[name] = ((flags >> bit) & 1) === 1;
    this.reserved = flags >> FLAGS.length;
  }

  /** A copy with the ports swapped that acknowledges this segment, and goes on from what it acknowledged. */
  reply(): this {
    const taken = sizeOf(this.payload) + sizeOf(this.trailer) + Number(this.syn) + Number(this.fin);
    const { srcPort, dstPort, seq, ack, ece, cwr } = this;
    const syn = this.syn && !this.ackFlag;
    return this.clone().assign({
      srcPort: dstPort,
      dstPort: srcPort,
      seq: ack,
      ack: (seq + taken) >>> 0,
      ackFlag: true,
      syn,
      // Both flags on a SYN offer ECN, and one accepts it (RFC 3168, section 6.1.1).
      ece: syn && ece && cwr,
      cwr: false,
      ae: false,
      urg: false,
      urgentPointer: 0,
      options: answersTo(this.options, syn),
    });
  }
}

const IN_SYN = [TcpOptionType.MaxSegmentSize, TcpOptionType.WindowScale, TcpOptionType.SackPermitted];

/** Timestamps are echoed, and a SYN's offers are taken up. Other options speak of their sender alone. */
function answersTo(options: readonly TcpOption[], syn: boolean): TcpOption[] {
  const answers: TcpOption[] = [];
  let padding: TcpOption[] = [];
  for (const option of options.map((each) => each.clone())) {
    const { type, value } = option;
    if (type === TcpOptionType.Nop) {
      padding.push(option);
      continue;
    }
    if (value instanceof TcpTimestamps) value.assign({ value: value.echo, echo: value.value });
    if (value instanceof TcpTimestamps || (syn && IN_SYN.includes(type))) answers.push(...padding, option);
    padding = [];
  }
  return answers;
}

describeProtocol(Tcp, {
  inPlace: Tcp,
  summary(tcp) {
    const flags = FLAGS.filter((name) => tcp[name]).map((name) => name.slice(0, 3).toUpperCase());
    return `${tcp.srcPort} > ${tcp.dstPort} [${flags.join(',')}]`;
  },
  unchecked: lacksIp,
  internetSum: transportSum(IpProtocol.Tcp),
  completeReply(answer, _below, _request, asked) {
    const ip = asked.findLast(isIp);
    if (ip) answer.ack = (answer.ack + missingFrom(ip)) >>> 0;
  },
});
linkToIp(Tcp, IpProtocol.Tcp);
