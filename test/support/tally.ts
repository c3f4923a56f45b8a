import { defineType } from 'wirestruct';

/** A type of one byte that counts how often it is read and written, and so how many passes there are. */
export function tally() {
  const count = { reads: 0, writes: 0 };
  const type = defineType<number>({
    name: 'tally',
    size: 1,
    default: 0,
    keeps: true,
    read(input) {
      count.reads++;
      return input.byte();
    },
    write(output, value) {
      count.writes++;
      output.byte(value);
    },
  });
  return { count, type };
}
