import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { report } from '../../src/cli/failure.js';
import { hexInput } from '../../src/cli/hex-input.js';
import { jsonObjects } from '../../src/cli/json-objects.js';
import { limitsOf } from '../../src/cli/limits.js';
import { replLines } from '../../src/cli/repl-lines.js';

async function* endless(start: string, piece: string) {
  yield start;
  for (;;) yield piece;
}

describe('--limit', () => {
  test('sorts the names by what takes them, and the later of two holds', () => {
    expect(limitsOf(['layers=1', 'layers=1e3', 'limits.depth=Infinity', 'textSize=5'])).toMatchObject({
      packet: { layers: 1000, depth: Infinity },
      record: { depth: Infinity },
      text: { textSize: 5 },
    });
    expect(limitsOf(['layers=1']).record).toBeUndefined();
  });

  test.for([
    ['layers', 'takes NAME=N'],
    ['layer=1', 'did you mean "layers"?'],
    ['layers=-1', 'a whole number or Infinity'],
    ['textSize=64M', 'a whole number or Infinity'],
  ])('%s is refused', ([setting, message]) => expect(() => limitsOf([setting])).toThrow(message));

  test('is offered for a limit that an error names, but not for one in quoted input', () => {
    expect(report(new Error('more than limits.items (5) allows'), false)).toContain('(--limit items=N)');
    expect(report(new Error('"limits.items (5)" is not hex'), false)).not.toContain('--limit');
  });
});

describe('JSON', () => {
  async function count(pieces: AsyncIterable<string>) {
    let found = 0;
    for await (const batch of jsonObjects(pieces, limitsOf(['textSize=1000', 'textTokens=100']).text))
      found += [...batch].length;
    return found;
  }

  test.for([
    ['{"a":"', 'x', 'line 1: this object has more characters than limits.textSize (1000)'],
    ['{}\n{"a":', '[', 'line 2: this object has more tokens than limits.textTokens (100)'],
    ['{}', ' ', 'the text before the next object has more characters'],
    ['', '[]', 'the text before the next object has more tokens'],
  ])('%j and endless %j is refused', ([start, piece, message]) =>
    expect(count(endless(start, piece))).rejects.toThrow(message),
  );

  test.for(['\\n', '\\u000D', '/**/'])('%s in a string counts, as it may be part of hex', (part) =>
    expect(count(Readable.from([`{"a":"${part.repeat(20)}"}`]))).rejects.toThrow('limits.textTokens'),
  );

  test('the limits hold for each object, not for all together', async () => {
    expect(await count(Readable.from(['{"a":[1,2]}\n'.repeat(500)]))).toBe(500);
    expect(await count(Readable.from([JSON.stringify(Array(500).fill({ a: 1 }))]))).toBe(500);
  });
});

test('hex is bounded by its characters and by its words', async () => {
  const { text } = limitsOf(['textSize=100', 'textTokens=10']);
  expect((await hexInput('00'.repeat(50), text)).bytes).toHaveLength(50);
  await expect(hexInput('00'.repeat(51), text)).rejects.toThrow('limits.textSize (100)');
  await expect(hexInput('00 '.repeat(11), text)).rejects.toThrow('limits.textTokens (10)');
});

describe('lines for the REPL', () => {
  async function linesOf(pieces: AsyncIterable<string>, isUnfinished = false) {
    const lines = [];
    for await (const line of replLines(pieces, limitsOf(['statementSize=100']).text, () => isUnfinished))
      lines.push(line);
    return lines;
  }

  test('end at any line break, also one that two pieces share', async () => {
    expect(await linesOf(Readable.from(['a\r', '\nb\rc', 'd\n\ne']), true)).toEqual([
      'a',
      'b',
      'cd',
      '',
      'e',
    ]);
  });

  test.for([
    ['line', 'a', false],
    ['statement', '1,\n', true],
    ['run of empty lines', '\n', false],
  ] as const)('an endless %s is refused', ([, piece, isUnfinished]) =>
    expect(linesOf(endless('', piece), isUnfinished)).rejects.toThrow('limits.statementSize (100)'),
  );

  test('whole statements are not added up', async () => {
    expect(await linesOf(Readable.from(['1 + 1\n'.repeat(500)]))).toHaveLength(500);
  });
});
