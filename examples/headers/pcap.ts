// The classic capture file of tcpdump, in either byte order.
import { array, bytes, layout, Struct, u16, u32 } from 'wirestruct';

/** The first four bytes tell the byte order and the unit of time. */
export enum Magic {
  BigMicro = 0xa1b2c3d4,
  BigNano = 0xa1b23c4d,
  LittleMicro = 0xd4c3b2a1,
  LittleNano = 0x4d3cb2a1,
}

export enum LinkType {
  Ethernet = 1,
}

/** One captured frame. It inherits the file's byte order. */
export class Frame extends Struct {
  @u32() seconds!: number;
  @u32() fraction!: number;
  @u32() readonly capturedLength!: number;
  @u32() originalLength!: number;
  @bytes({ length: 'capturedLength' }) data!: Uint8Array;
}

/** A whole file. */
@layout({ endian: ({ magic }) => (magic === Magic.BigMicro || magic === Magic.BigNano ? 'big' : 'little') })
export class Pcap extends Struct {
  @u32({ endian: 'big', enum: Magic, check: (magic) => magic in Magic }) magic = Magic.LittleMicro;
  @u16() majorVersion = 2;
  @u16() minorVersion = 4;
  @bytes({ length: 8, hidden: true }) reserved!: Uint8Array;
  @u32() snapLength = 65535;
  @u32({ enum: LinkType }) linkType = LinkType.Ethernet;
  @array(Frame, { toEnd: true }) frames!: Frame[];

  /** When a frame was captured, in ISO 8601 and with all the digits that the file has. */
  timeOf({ seconds, fraction }: Frame): string {
    const digits = this.magic === Magic.BigNano || this.magic === Magic.LittleNano ? 9 : 6;
    return new Date(seconds * 1000)
      .toISOString()
      .replace('.000', `.${String(fraction).padStart(digits, '0')}`);
  }
}
