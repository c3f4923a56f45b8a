// A message with a choice, eight TLVs and a CRC.
import { array, choice, crc32, Struct, string, tlv, u8, u16, u32 } from 'wirestruct';

const Attribute = tlv({ value: { 1: u32(), 2: string() } });

class Login extends Struct {
  @u32() session!: number;
  @u8() readonly userLength!: number;
  @string({ length: 'userLength' }) user!: string;
}

class Ping extends Struct {
  @u16() sequence!: number;
}

export class Message extends Struct {
  @u16({ const: 0xcafe }) readonly magic!: number;
  @u8() kind!: number;
  @u16() readonly bodyLength!: number;
  @choice('kind', { 1: Ping, 2: Login }, { length: 'bodyLength' }) body!: Ping | Login;
  @u8() readonly count!: number;
  @array(Attribute, { count: 'count' }) attributes!: InstanceType<typeof Attribute>[];
  @u32({ checksum: { algorithm: crc32 } }) readonly crc!: number;
}

export const messageValues = {
  kind: 2,
  body: { session: 7, user: 'someone' },
  attributes: Array.from({ length: 8 }, (_, index) =>
    index % 2 ? { type: 1, value: index } : { type: 2, value: `value ${index}` },
  ),
};
