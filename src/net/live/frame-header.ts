// Reads `struct pcap_pkthdr`: a time, and two lengths. The time has 8 bytes on Windows and OpenBSD and 16 on other
// 64-bit systems; on 32-bit Linux it depends on how libpcap was built. So libpcap is asked.
import { NS_PER_SECOND } from '../capture/time.js';
import type { Libpcap } from './libpcap.js';

/** The BPF program `ld len; ret a`. Like the words of a header, it is for little-endian machines, as koffi is. */
const RETURN_LENGTH = [0x80, 0, 0x16, 0];

/** The header's size in 32-bit words. A filter tells which word it takes for the length, which is the last. */
export function headerWords({ koffi, runFilter }: Libpcap): number {
  const code = koffi.alloc('uint32_t', RETURN_LENGTH.length);
  const program = koffi.alloc('uintptr_t', 2);
  try {
    koffi.encode(code, 'uint32_t', RETURN_LENGTH, RETURN_LENGTH.length);
    koffi.encode(program, 'uintptr_t', [RETURN_LENGTH.length / 2, code], 2);
    return runFilter(program, Uint32Array.of(1, 2, 3, 4, 5, 6, 7, 8), new Uint8Array(8));
  } finally {
    koffi.free(program);
    koffi.free(code);
  }
}

export function readHeader(words: Uint32Array, nsPerTick: number) {
  const isWide = words.length > 4;
  // Only the low word of a wide fraction counts: on macOS the other is padding, with anything in it.
  const [seconds, ticks] = isWide ? [words[0] + words[1] * 2 ** 32, words[2]] : [words[0], words[1]];
  return {
    timestampNs: BigInt(seconds) * NS_PER_SECOND + BigInt(ticks * nsPerTick),
    capturedLength: words[words.length - 2],
    originalLength: words[words.length - 1],
  };
}
