import { oneOf, readArguments } from './arguments.js';
import { findClass } from './classes.js';
import { UsageError } from './failure.js';
import { print } from './output.js';

export async function diagram(args: string[]): Promise<void> {
  const { options, operands } = readArguments(args, { bits: 'string' }, 1);
  const bits = oneOf('bits', options.bits, [8, 16, 32, 64]);
  if (operands.length === 0) throw new UsageError('diagram needs a class, such as Ipv4 or ./my.ts:Header');
  await print(`${(await findClass(operands[0])).diagram({ bits })}\n`);
}
