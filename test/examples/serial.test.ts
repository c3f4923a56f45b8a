import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { toHex } from 'wirestruct';
import { Control, messagesOf, receive } from '../../examples/serial.js';
import { needTools, scratchFolder } from '../support/tools.js';

/** Long enough for the block numbers to wrap around. */
const FILE = Uint8Array.from({ length: 128 * 260 }, (_, index) => (index * 7) % 251);
const SHORT = FILE.subarray(0, 256);
const [FIRST, SECOND, END] = [...messagesOf(SHORT)].map((message) => message.toBytes());

async function transfer(chunks: Uint8Array[]) {
  const answers: string[] = [];
  const file = await receive(Readable.from(chunks), (control) => answers.push(Control[control]));
  expect(toHex(file)).toBe(toHex(SHORT));
  return answers.join(' ');
}

function start(cwd: string, command: string, ...args: string[]) {
  const child = spawn(command, args, { cwd, stdio: ['pipe', 'pipe', 'ignore'] });
  onTestFinished(() => void child.kill());
  return { child, exit: once(child, 'exit') };
}

test('a line that gives one byte at a time', async () => {
  const bytes = [...FIRST, ...SECOND, ...END].map((byte) => Uint8Array.of(byte));
  expect(await transfer(bytes)).toBe('Ready Ack Ack Ack');
});

test('a damaged block is asked for again, and a repeated one is dropped', async () => {
  expect(await transfer([FIRST.with(9, 0), FIRST, FIRST, SECOND, END])).toBe('Ready Nak Ack Ack Ack Ack');
});

test('a lost block or a closed line is an error', async () => {
  await expect(transfer([SECOND, END])).rejects.toThrow('a block is missing');
  await expect(transfer([FIRST])).rejects.toThrow('the line closed');
});

test.for([[[]], [['-k']]])('receives from sx %j', async ([options], context) => {
  needTools(context, 'sx');
  const folder = scratchFolder();
  writeFileSync(join(folder, 'file'), FILE);
  const { child, exit } = start(folder, 'sx', ...options, 'file');
  const file = await receive(child.stdout, (control) => child.stdin.write(Uint8Array.of(control)));
  expect(toHex(file)).toBe(toHex(FILE));
  expect(await exit).toEqual([0, null]);
});

test('rx accepts our blocks', async (context) => {
  needTools(context, 'rx');
  const folder = scratchFolder();
  const { child, exit } = start(folder, 'rx', '-c', 'file');
  const messages = messagesOf(FILE);
  for await (const [answer] of child.stdout) {
    expect([Control.Ready, Control.Ack]).toContain(answer);
    const { value, done } = messages.next();
    if (!done) child.stdin.write(value.toBytes());
  }
  expect(await exit).toEqual([0, null]);
  expect(toHex(readFileSync(join(folder, 'file')))).toBe(toHex(FILE));
});
