// Makes an example runnable: `npx tsx examples/png.ts` shows a sample, and `npx tsx examples/png.ts FILE` a file.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ParseError, type Struct, type StructClass } from 'wirestruct';

/** Whether Node was started with this module, rather than with one that imports it. */
export const isMain = (url: string): boolean => url === pathToFileURL(process.argv[1] ?? '').href;

/** Prints the file that the command line names, or else the sample and its bytes. */
export function show<Record extends Struct>(type: StructClass<Record>, sample: Record): void {
  const [file] = process.argv.slice(2);
  try {
    if (file === undefined) console.log(`${sample.inspect()}\n\n${sample.hexdump({ names: false })}`);
    else console.log(type.parse(readFileSync(file)));
  } catch (error) {
    console.error(`${file}: ${(error as Error).message}`);
    if (error instanceof ParseError) console.error(error.hexdump());
    process.exitCode = 1;
  }
}
