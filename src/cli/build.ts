import { toHex } from '../index.js';
import { oneOf, readArguments } from './arguments.js';
import { CaptureBuilder } from './capture-builder.js';
import { findClass } from './classes.js';
import { within } from './failure.js';
import { openInput } from './input.js';
import { type JsonObject, jsonObjects } from './json-objects.js';
import { loadModules } from './modules.js';
import { Output } from './output.js';
import { Progress } from './progress.js';
import { recordBytes } from './record-lines.js';
import { textOf } from './text.js';

const OPTIONS = {
  as: 'string',
  import: 'string',
  hex: 'boolean',
  endian: 'string',
  'no-recompute': 'boolean',
} as const;

export async function build(args: string[]): Promise<void> {
  const { options, operands } = readArguments(args, OPTIONS, 1);
  const settings = {
    endian: oneOf('endian', options.endian, ['big', 'little']),
    recompute: !options['no-recompute'],
  };
  if (options.import !== undefined) await loadModules([options.import]);
  const type = options.as === undefined ? undefined : await findClass(options.as);
  const hasLayers = type?.fields.some(({ name }) => name === 'layers');
  const frames = new CaptureBuilder(settings);
  const bytesOf = (json: JsonObject): Uint8Array =>
    type && (hasLayers || !('layers' in json)) ? recordBytes(type, json, settings) : frames.bytesOf(json);
  // Raw bytes could act on a terminal.
  const isHex = options.hex || process.stdout.isTTY;
  const input = openInput(operands[0] ?? '-');
  const progress = new Progress('object', input.size);
  const output = new Output(progress);
  await output.of(input.name, async () => {
    for await (const batch of jsonObjects(textOf(output.between(progress.through(input.chunks))))) {
      for (const { json, line } of batch) {
        try {
          const bytes = bytesOf(json);
          output.add(isHex ? `${toHex(bytes)}\n` : bytes);
        } catch (error) {
          throw within(`line ${line}`, error);
        }
        progress.count++;
        if (output.isFull) await output.flush();
      }
    }
    if (progress.count === 0) throw new Error('there is no JSON object in it');
  });
}
