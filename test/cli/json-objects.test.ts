import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonObjects } from '../../src/cli/json-objects.js';
import { textOf } from '../../src/cli/text.js';

async function read(input: string | Buffer, chunkSize = Infinity) {
  const bytes = Buffer.from(input);
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkSize) chunks.push(bytes.subarray(at, at + chunkSize));
  const found = [];
  for await (const batch of jsonObjects(textOf(Readable.from(chunks)))) found.push(...batch);
  return found;
}

const ENCODINGS = [
  (text: string) => Buffer.from(text),
  (text: string) => Buffer.from(text, 'utf16le'),
  (text: string) => Buffer.from(text, 'utf16le').swap16(),
];

const LAYOUTS = [
  (objects: object[]) => objects.map((object) => `${JSON.stringify(object)}\n`).join(''),
  (objects: object[]) => objects.map((object) => JSON.stringify(object, null, 2)).join('\n'),
  (objects: object[]) => JSON.stringify(objects, null, '\t').replaceAll('\n', '\r\n'),
];

test('objects come back in any layout and encoding, however the chunks are cut', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'{}[]",\\\né😀') });
  const objects = fc.array(fc.record({ text, inner: fc.dictionary(text, fc.array(text)) }), { maxLength: 3 });
  const form = [
    fc.constantFrom(...LAYOUTS),
    fc.constantFrom(...ENCODINGS),
    fc.constantFrom('', '\ufeff'),
  ] as const;
  await fc.assert(
    fc.asyncProperty(
      objects,
      ...form,
      fc.integer({ min: 1, max: 40 }),
      async (given, lay, encode, mark, size) => {
        expect((await read(encode(mark + lay(given)), size)).map(({ json }) => json)).toEqual(given);
      },
    ),
    { seed: 1 },
  );
});

test('each object knows its first line', async () => {
  expect((await read('\n{\n}\r\n\r\n{} {}')).map(({ line }) => line)).toEqual([2, 5, 5]);
});

test.for([
  ['{}\nid,name', 'line 2: expected JSON objects, with { or [ here, but found "id,name"'],
  ['[1]', 'line 1: expected JSON objects, with { or ] here, but found "1]"'],
  ['[{} {}]', 'with , or ] here'],
  ['[{},\n', 'line 2: the JSON ends before the ] of its array'],
  ['{}\n{"a":\n1', 'line 2: the JSON ends inside this object'],
  ['{"a": "b}\n{}', 'line 1: a string in the JSON has no closing quote'],
  ['{}\n{\n"a": 1,\n}', 'line 4: this is not JSON'],
  ['{}\n{\n"a": NaN}', "line 2: this is not JSON: Unexpected token 'N' in the object that starts here"],
  [Buffer.from('{"a": "é"}', 'latin1'), 'not valid UTF-8'],
  [Buffer.from('fffe00007b000000', 'hex'), 'UTF-32'],
] as const)('%j is refused', ([input, message]) => expect(read(input)).rejects.toThrow(message));
