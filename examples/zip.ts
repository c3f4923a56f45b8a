// A ZIP archive (PKWARE's APPNOTE, section 4.3), without ZIP64 or encryption: the files, a central directory
// that has the offset of each, and an end record that has the offset of the directory.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import {
  array,
  bits,
  bytes,
  crc32,
  defineType,
  flag,
  layout,
  rest,
  type Scope,
  Struct,
  string,
  transform,
  u16,
  u32,
  variant,
} from 'wirestruct';
import { isMain, show } from './demo.js';

export enum Method {
  Stored = 0,
  Deflated = 8,
}

const compression = {
  decode: (stored: Uint8Array, info: { record: File; maxOutputLength?: number }) =>
    info.record.method === Method.Stored ? stored : inflateRawSync(stored, info),
  encode: (content: Uint8Array, { record }: { record: File }) =>
    record.method === Method.Stored ? content : deflateRawSync(content),
};

/** Options for a value that is worked out on writing and compared on reading. */
const follows = <Host>(value: (record: Host, scope: Scope<Zip>) => number) => ({
  value,
  check: (stored: number, record: Host, scope: Scope<Zip>) => stored === value(record, scope),
});

@layout({ endian: 'little', bitOrder: 'lsb' })
export class File extends Struct {
  @string({ length: 4, const: 'PK\x03\x04' }) readonly signature!: string;
  @u16() versionNeeded = 20;
  @flag({ const: false, group: 'flags' }) readonly encrypted!: boolean;
  @bits(2, { group: 'flags' }) level!: number;
  @flag({ group: 'flags' }) streamed!: boolean;
  @bits(12, { group: 'flags' }) otherFlags = 0x80; // names are UTF-8
  @u16({ enum: Method, check: (method) => method in Method }) method = Method.Deflated;
  @u16() time!: number;
  @u16() date = 0x21; // 1 January 1980
  @u32({ value: (file) => crc32(file.content) }) readonly crc!: number;
  @u32() readonly storedSize!: number;
  @u32({ value: (file) => file.content.length }) readonly size!: number;
  @u16() readonly nameLength!: number;
  @u16() readonly extraLength!: number;
  @string({ length: 'nameLength', invalid: 'replace' }) name!: string;
  @bytes({ length: 'extraLength' }) extra!: Uint8Array;
  @transform(rest(), { ...compression, length: 'storedSize' }) content!: Uint8Array;
}

/** A writer that cannot seek, such as one into a pipe, puts the CRC and the sizes after the content. */
@variant({ streamed: true })
export class StreamedFile extends File {
  @bytes({ length: 12, after: 'date' }) unused!: Uint8Array;
  @transform(rest(), { ...compression, terminator: 'PK\x07\x08' }) override content: Uint8Array =
    new Uint8Array();
  @u32({ after: 'content', value: (file) => crc32(file.content) }) override readonly crc: number = 0;
  @u32({ after: 'crc', value: (_, scope) => scope.field('content').size - 4 })
  override readonly storedSize: number = 0;
  @u32({ after: 'storedSize', value: (file) => file.content.length }) override readonly size: number = 0;
}

const fileOf = ({ parent, index }: Scope<Zip>): File => parent.files[index];

/** Options for a field that repeats one of its file's. */
const repeats = <Name extends keyof File>(name: Name) => ({
  value: (_: unknown, scope: Scope<Zip>) => fileOf(scope)[name],
});

/** The directory's entry for the file of the same index. */
export class Entry extends Struct {
  @string({ length: 4, const: 'PK\x01\x02' }) readonly signature!: string;
  @u16() versionMadeBy = 0x0314; // Unix, 2.0
  @u16(repeats('versionNeeded')) readonly versionNeeded!: number;
  @u16({ value: (_, scope) => scope.field().root.field(['files', scope.index, 'flags']).value as number })
  readonly flags!: number;
  @u16(repeats('method')) readonly method!: number;
  @u16(repeats('time')) readonly time!: number;
  @u16(repeats('date')) readonly date!: number;
  @u32(follows((_, scope) => crc32(fileOf(scope).content))) readonly crc!: number;
  @u32(repeats('storedSize')) readonly storedSize!: number;
  @u32(repeats('size')) readonly size!: number;
  @u16() readonly nameLength!: number;
  @u16() readonly extraLength!: number;
  @u16() readonly commentLength!: number;
  @u16({ const: 0 }) readonly disk!: number;
  @u16() internalAttributes!: number;
  @u32() externalAttributes = 0o100644 * 0x10000;
  @u32(follows((_, scope) => scope.field().root.field(['files', scope.index]).absOffset))
  readonly offset!: number;
  @string({ length: 'nameLength', invalid: 'replace', ...repeats('name') }) readonly name!: string;
  @bytes({ length: 'extraLength' }) extra!: Uint8Array;
  @string({ length: 'commentLength', invalid: 'replace' }) comment!: string;
}

/** Takes no bytes. Finds the end record, which a comment may follow, and gives the directory's offset. */
const lookAhead = defineType({
  name: 'lookAhead',
  default: 0,
  size: 0,
  read(input) {
    const length = input.scope.remaining;
    const archive = Buffer.from(input.buffer.buffer, input.buffer.byteOffset + input.position, length);
    const end = archive.subarray(0, -18).lastIndexOf('PK\x05\x06');
    return end < 0 ? input.fail('the end record is missing') : archive.readUInt32LE(end + 16);
  },
  write() {},
});

@layout({ endian: 'little' })
export class Zip extends Struct {
  @lookAhead({ hidden: true }) readonly filesSize!: number;
  @array(File, { length: 'filesSize' }) files!: File[];
  /** `create` makes the entries. After adding or removing a file, add or remove its entry too. */
  @array(Entry, { count: (zip) => zip.files.length }) directory!: Entry[];
  @string({ length: 4, const: 'PK\x05\x06' }) readonly signature!: string;
  @u32({ const: 0 }) readonly disks!: number;
  @u16({ value: (zip) => zip.files.length }) readonly countOnDisk!: number;
  @u16({ value: (zip) => zip.files.length }) readonly count!: number;
  @u32({ value: (_, scope) => scope.field('directory').size }) readonly directorySize!: number;
  @u32({ value: (_, scope) => scope.field('directory').relOffset }) readonly directoryOffset!: number;
  @string({ prefix: u16(), invalid: 'replace' }) comment!: string;
}

export const sample = (): Zip =>
  Zip.create({
    files: [
      { name: 'hello.txt', content: Buffer.from('hello, hello, hello\n') },
      { name: 'raw.bin', method: 'Stored', content: Uint8Array.of(1, 2, 3) },
    ],
  });

if (isMain(import.meta.url)) show(Zip, sample());
