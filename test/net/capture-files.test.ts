import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { type ByteSource, fromHex, ParseError, toHex } from 'wirestruct';
import {
  type Frame,
  Ipv4,
  LinkType,
  Packet,
  parseCapture,
  readCapture,
  Sll,
  Udp,
  writeCapture,
} from 'wirestruct/net';
import { captureBytes, captureNames, needCaptures } from '../support/captures.js';
import { writeError } from '../support/round-trip.js';
import { chunked, outcomeOf, plain, streamed } from './reading.js';
import { ethernet, ipv4, ipv6, namesOf, question, udp } from './specimens.js';

const FORMATS = ['pcap', 'pcapng'] as const;
const packet = (text = 'hi') => Packet.of(ethernet(), ipv4(), udp(), text);
const threeFrames = (format: 'pcap' | 'pcapng') =>
  writeCapture(
    ['a', 'bb', 'ccc'].map((text, index) => ({ packet: packet(text), timestampNs: BigInt(index) * 1000n })),
    { format },
  );

const framesIn = (hex: string) => outcomeOf(fromHex(hex));

describe('pcap', () => {
  test.each([
    [
      'a1b2c3d4 0002 0004 0000000000000000 0000ffff 00000001',
      '00000001 00000002 00000001 00000005',
      1_000_002_000n,
    ],
    [
      'a1b23c4d 0002 0004 0000000000000000 0000ffff 00000001',
      '00000001 00000002 00000001 00000005',
      1_000_000_002n,
    ],
    [
      'd4c3b2a1 0200 0400 0000000000000000 ffff0000 01000000',
      'ffffffff 02000000 01000000 05000000',
      4_294_967_295_000_002_000n,
    ],
    [
      '4d3cb2a1 0200 0400 0000000000000000 ffff0000 01000000',
      '01000000 02000000 01000000 05000000',
      1_000_000_002n,
    ],
  ])('%s', (header, record, timestampNs) => {
    expect(framesIn(`${header} ${record} aa`)).toEqual({
      frames: [{ timestampNs, linkType: 1, originalLength: 5, data: 'aa' }],
    });
  });

  test('is written in microseconds, unless a time needs more', () => {
    const magicFor = (timestampNs: bigint) =>
      toHex(writeCapture([{ packet: packet(), timestampNs }]).subarray(0, 4));
    expect([magicFor(1000n), magicFor(1001n)]).toEqual(['d4c3b2a1', '4d3cb2a1']);
  });
});

describe('pcapng', () => {
  const block = (type: number, body: string) => {
    const [kind, length] = [type, fromHex(body).length + 12].map((value) =>
      value.toString(16).padStart(8, '0'),
    );
    return `${kind} ${length} ${body} ${length} `;
  };
  const section = block(0x0a0d0d0a, '1a2b3c4d 0001 0000 ffffffffffffffff');
  const device = (options = '', snap = '00000000') => block(1, `0093 0000 ${snap} ${options}`);
  const frame = (id = '00000000') => block(6, `${id} 00000000 00000c00 00000001 00000002 aa000000`);

  test.each([
    ['microseconds by default', '', 3_072_000n],
    ['a power of ten', '0009 0001 03000000', 3_072_000_000n],
    ['a power of two', '0009 0001 8a000000', 3_000_000_000n],
    ['less than nanoseconds', '0009 0001 0c000000', 3n],
    ['an offset', '000e 0008 0000000000000002 0000 0000', 2_003_072_000n],
  ])('counts time in %s', (_, options, timestampNs) => {
    expect(framesIn(section + device(options) + frame()).frames).toEqual([
      { timestampNs, linkType: 147, originalLength: 2, data: 'aa' },
    ]);
  });

  test.each([
    ['09', '7fffffff ffffffff', 2n ** 63n - 1n],
    ['09', '80000000 00000000', 2n ** 63n],
    ['06', '0020c49a ffffffff', 0x20c49affffffffn * 1000n],
    ['06', '0020c49b ffffffff', 0x20c49bffffffffn * 1000n],
    ['00', 'ffffffff ffffffff', (2n ** 64n - 1n) * 10n ** 9n],
  ])('keeps all of a late time: resolution %s, ticks %s', (resolution, ticks, timestampNs) => {
    const late = block(6, `00000000 ${ticks} 00000000 00000000`);
    expect(framesIn(section + device(`0009 0001 ${resolution}000000`) + late).frames).toMatchObject([
      { timestampNs },
    ]);
  });

  test('reads simple and obsolete packet blocks, and skips unknown ones', () => {
    const blocks = [
      block(3, '00000009 aabb0000'),
      block(0xbad, '01020304'),
      block(2, '0000 0000 00000000 00000001 00000001 00000001 cc000000'),
    ];
    expect(framesIn(section + device('', '00000002') + blocks.join('')).frames).toMatchObject([
      { timestampNs: 0n, originalLength: 9, data: 'aabb' },
      { timestampNs: 1000n, data: 'cc' },
    ]);
  });

  test.each([
    ['an interface that is not there', frame('00000001'), /interface 1/],
    ["an earlier section's interface", section + frame(), /interface 0/],
    ['a length of 0', '00000006 00000000 00000000', /multiple of 4/],
    ['two lengths that differ', '00000bad 0000000c 00000010', /lengthAgain/],
    ['a frame whose lengths differ', frame().replace(/24 $/, '28'), /lengthAgain/],
    ['data longer than its block', block(6, '00000000 00000000 00000000 000000ff 000000ff'), /data/],
    ['another version', section.replace('0001 0000', '0002 0000'), /majorVersion/],
  ])('%s is an error after the frames before it', (_, hex, message) => {
    const { frames, error } = framesIn(section + device() + frame() + hex);
    expect(frames).toHaveLength(1);
    expect(error?.message).toMatch(/^Capture.frames\[1\] at offset \d+: /);
    expect(error?.message).toMatch(message);
  });

  test('an unknown link type does not stop the capture', () => {
    const frames = [...parseCapture(fromHex(section + device() + frame() + frame()))];
    expect(frames.map(({ packet }) => [packet.layers, packet.toHex()])).toEqual([
      [[], 'aa'],
      [[], 'aa'],
    ]);
  });
});

describe.each(FORMATS)('reading %s', (format) => {
  test('a file cut anywhere gives the whole frames, and then an error unless it is cut between them', async () => {
    const file = threeFrames(format);
    const { frames: all } = outcomeOf(file);
    let clean = 0;
    for (let length = 0; length <= file.length; length++) {
      const { frames, error } = outcomeOf(file.subarray(0, length));
      expect(frames).toEqual(all.slice(0, frames.length));
      if (error)
        expect([error.code, error.message]).toEqual([
          'truncated',
          expect.stringContaining('the file is cut short'),
        ]);
      else clean++;
      expect(await streamed(chunked(file.subarray(0, length), 7))).toEqual({ frames, error });
    }
    expect(clean).toBe(format === 'pcap' ? 4 : 5);
    expect(outcomeOf(file.subarray(0, -1))).toMatchObject({
      frames: { length: 2 },
      error: { path: 'frames[2]' },
    });
  });

  test('takes any kind of source', async () => {
    const file = threeFrames(format);
    const web = () => new Blob([file]).stream();
    const padded = Buffer.concat([Buffer.alloc(3), file]).subarray(3);
    const sources: ByteSource[] = [
      file,
      file.buffer,
      padded,
      [padded],
      Readable.from([padded]),
      web(),
      { getReader: () => web().getReader() },
    ];
    for (const source of sources) expect(await streamed(source)).toEqual(outcomeOf(file));
    expect(outcomeOf(padded)).toEqual(outcomeOf(file));
    await expect(streamed('file.pcap' as never)).rejects.toThrow(TypeError);
  });

  test('reads no further than it is asked to, and closes its source', async () => {
    const log: string[] = [];
    function* endless() {
      try {
        yield threeFrames(format);
        log.push('read on');
      } finally {
        log.push('closed');
      }
    }
    for await (const frame of readCapture(endless())) if (frame.timestampNs === 2000n) break;
    expect(log).toEqual(['closed']);
  });

  test('a frame past limits.recordSize is refused before it is held', async () => {
    const file = writeCapture([new Uint8Array(5000)], { format });
    await expect(
      readCapture([file.subarray(0, 100)], { limits: { recordSize: 4096 } }).next(),
    ).rejects.toMatchObject({ code: 'too-large' });
  });

  test('a large frame comes whole from single bytes', async () => {
    const file = writeCapture([Uint8Array.from({ length: 100_000 }, (_, index) => index)], { format });
    expect(await streamed(chunked(file, 1))).toEqual(outcomeOf(file));
  });
});

test('every public capture streams as it parses, in chunks of any size that are reused', async (context) => {
  needCaptures(context);
  for (const [index, name] of captureNames().entries())
    for (const size of [13 + index, 4096])
      expect(await streamed(chunked(captureBytes(name), size))).toEqual(outcomeOf(captureBytes(name)));
});

test.each([
  ['68656c6c6f', /not a pcap or pcapng file, as it starts with 68656c6c$/],
  ['1f8b0800', /gunzip it first/],
  ['', /cut short/],
])('%j is no capture', (hex, message) => {
  expect(() => [...parseCapture(fromHex(hex))]).toThrow(ParseError);
  expect(framesIn(hex).error?.message).toMatch(message);
});

describe.each(FORMATS)('writing %s', (format) => {
  const again = (frames: Parameters<typeof writeCapture>[0], linkType?: number): Frame[] => [
    ...parseCapture(writeCapture(frames, { format, linkType })),
  ];

  test('takes the link type from the first layer', () => {
    expect(
      again([Packet.of(ipv4(), udp()), Packet.of(ipv6(), udp())]).map(({ linkType, packet }) => [
        linkType,
        namesOf(packet),
      ]),
    ).toEqual([
      [LinkType.Raw, ['Ipv4', 'Udp']],
      [LinkType.Raw, ['Ipv6', 'Udp']],
    ]);
    expect(again([Packet.of(Sll.create())])[0].linkType).toBe(LinkType.LinuxSll);
    expect(again([Packet.of(question()), fromHex('aa')], 147).map(({ linkType }) => linkType)).toEqual([
      147, 147,
    ]);
    expect(again([])).toEqual([]);
  });

  test('writes a frame as it was read, wrong checksums too, unless its packet is edited', () => {
    const data = packet().toBytes();
    data[24] ^= 1;
    const frames = again([{ data }, { data, originalLength: 64 }, { data }]);
    expect(frames[0].packet).toBe(frames[0].packet);
    (frames[1].packet.get(Udp) ?? expect.fail()).payload = fromHex('010203');
    frames[2].timestampNs = 5n;
    const [looked, edited, moved] = again(frames);
    expect([looked.data, moved.data, moved.timestampNs]).toEqual([data, data, 5n]);
    expect([edited.packet.verify(), edited.packet.get(Ipv4)?.length, edited.originalLength]).toEqual([
      [],
      31,
      65,
    ]);
    expect(plain(again([{ ...looked, timestampNs: 9n }])[0])).toEqual({ ...plain(looked), timestampNs: 9n });
  });

  test.each([
    [{}, /expected a packet/],
    [null, /expected a packet/],
    [Packet.of(udp()), /give a linkType/],
    [{ packet: packet(), timestampNs: 5 }, /must be a bigint/],
    [{ packet: packet(), timestampNs: -1n }, /cannot hold/],
    [{ packet: packet(), timestampNs: 2n ** 64n }, /cannot hold/],
    [{ packet: packet(), linkType: 65536 }, /linkType must be/],
  ])('refuses frame %#', (frame, message) => {
    const error = writeError(() => again([packet(), frame as never]));
    expect([error.path, error.message]).toEqual(['frames[1]', expect.stringMatching(message)]);
  });
});

test('only pcapng mixes link types', () => {
  const packets = [packet(), Packet.of(ipv4()), packet()];
  expect(() => writeCapture(packets)).toThrow(/use \{ format: 'pcapng' \}/);
  expect(
    Array.from(parseCapture(writeCapture(packets, { format: 'pcapng' })), ({ linkType }) => linkType),
  ).toEqual([1, 101, 1]);
  expect(() => writeCapture(packets, { format: 'erf' as never })).toThrow(TypeError);
});
