// Node's REPL with the DSL, the protocols and the user's modules as globals.
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type REPLServer, start, writer } from 'node:repl';
import { PassThrough, Readable } from 'node:stream';
import { inspect } from 'node:util';
import * as library from '../index.js';
import { printable } from '../io/printable.js';
import * as net from '../net/index.js';
import { readArguments } from './arguments.js';
import { UsageError } from './failure.js';
import { isModule, loadModules } from './modules.js';
import { textOf } from './text.js';

const GREETING = `The DSL and the protocols are loaded. Tab completes; Ctrl+D leaves. Try:
  p = Packet.of(Ipv4.create({ dst: '192.0.2.53' }), Udp.create(), Dns.create({ id: 1 }))
  p.hexdump()
  Tcp.diagram()
  Struct.define('Point', { x: i16(), y: i16() }).parse(fromHex('0001 fffe'))`;

const MOST_BYTES = 256;

/** Whether text has lines, and nothing for a terminal to act on but the colours of the views. */
function isPicture(text: string): boolean {
  const plain = text.replace(/\p{Cc}\[(?:[12]|22|3[1-69]|94)m|\n/gu, '');
  return text.includes('\n') && printable(plain) === plain;
}

/** As Node shows a result, but pictures without quotes, bytes in hex, and the library's errors without a stack. */
function show(value: unknown): string {
  if (typeof value === 'string' && isPicture(value)) return value;
  if (value instanceof library.ParseError) return `${value}\n${value.hexdump()}`.trimEnd();
  if (value instanceof library.StructError) return String(value);
  if (!(value instanceof Uint8Array)) return inspect(value, writer.options);
  const hex = library.toHex(value.subarray(0, MOST_BYTES)).replace(/..(?!$)/g, '$& ');
  return `${value.constructor.name}(${value.length}) <${hex}${value.length > MOST_BYTES ? ' …' : ''}>`;
}

/** Node's REPL would take piped lines all at once, and so run ahead of an `await`. */
async function feed(server: REPLServer, input: PassThrough): Promise<void> {
  let done = (): void => {};
  server.displayPrompt = () => done();
  for await (const line of createInterface({
    input: Readable.from(textOf(process.stdin)),
    crlfDelay: Infinity,
  })) {
    await new Promise<void>((resolve) => {
      done = resolve;
      input.write(`${line}\n`);
    });
  }
  input.end();
}

export async function repl(args: string[]): Promise<void> {
  const { operands: files } = readArguments(args, {}, Infinity);
  const other = files.find((file) => !isModule(file));
  if (other !== undefined)
    throw new UsageError(`${other} is not JavaScript or TypeScript; read data inside, with fs.readFileSync`);
  const globals = { ...library, ...net };
  const loaded = (await loadModules(files)).map(({ default: main, ...named }) =>
    typeof main === 'function' && main.name ? { [main.name]: main, ...named } : named,
  );
  Object.assign(globalThis, globals, ...loaded);
  const piped = process.stdin.isTTY ? undefined : new PassThrough();
  if (!piped) {
    console.log(GREETING);
    for (const [index, file] of files.entries())
      console.log(printable(`From ${file}: ${Object.keys(loaded[index]).join(', ') || 'no exports'}`));
  }
  const server = start({
    ...(piped
      ? { input: piped, prompt: '', terminal: false }
      : { input: process.stdin, prompt: 'wirestruct> ', breakEvalOnSigint: true }),
    output: process.stdout,
    // In a context of its own, its arrays and objects would not be those of the library.
    useGlobal: true,
    ignoreUndefined: true,
    writer: show,
  });
  const exit = new Promise((resolve) => server.once('exit', resolve));
  if (piped) return Promise.race([feed(server, piped), exit]).then(() => undefined);
  server.setupHistory(process.env.WIRESTRUCT_HISTORY ?? join(homedir(), '.wirestruct_history'), () => {});
  await exit;
}
