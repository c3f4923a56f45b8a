// What holds for all the views: safe text, colour only on a terminal, and neither a throw nor a flood.
import { inspect, stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { array, type ColorOptions, computed, Struct, string, u8 } from 'wirestruct';
import { holding } from '../support/round-trip.js';
import { message, Point } from './samples.js';

const ESCAPE = '\x1b';

afterEach(() => {
  vi.unstubAllEnvs();
  Reflect.deleteProperty(process.stdout, 'isTTY');
});

describe.each(['inspect', 'hexdump', 'diagram'] as const)('%s', (name) => {
  const view = (record: Struct, options?: ColorOptions) => record[name](options);

  test('has colour only on a terminal without NO_COLOR', () => {
    const isColoured = (isTTY: boolean, NO_COLOR: string) => {
      Object.assign(process.stdout, { isTTY });
      vi.stubEnv('NO_COLOR', NO_COLOR).stubEnv('TERM', 'xterm');
      return view(message()).includes(ESCAPE);
    };
    expect([isColoured(true, ''), isColoured(true, '1'), isColoured(false, '')]).toEqual([
      true,
      false,
      false,
    ]);
  });

  test('colours change nothing else', () => {
    expect(stripVTControlCharacters(view(message(), { colors: true }))).toBe(view(message()));
  });

  test('names, labels and values cannot act on the terminal', () => {
    const evil = `${ESCAPE}[2J\u009b\u202e\r`;
    const Evil = Struct.define(evil, { [evil]: u8({ enum: { [evil]: 0 } }), text: string({ toEnd: true }) });
    const shown = view(Evil.create({ text: evil } as never));
    expect(shown).toContain('\\x1b[2J');
    expect(shown.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
  });

  test('any value in any field is shown, and the record is left as it was', () => {
    const junk = fc.oneof(
      fc.anything({
        withBigInt: true,
        withTypedArray: true,
        withMap: true,
        withNullPrototype: true,
        withSparseArray: true,
      }),
      fc.constantFrom(Symbol('s'), () => 1, Point.create(), [Point.create(), null], [[1], 2]),
    );
    fc.assert(
      fc.property(fc.constantFrom(...Object.keys(message())), junk, (key, value) => {
        const record = Object.assign(message(), { [key]: value });
        const before = { ...record };
        expect(view(record)).toMatch(/^Message \(/);
        expect({ ...record }).toEqual(before);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test('a record inside itself, and a getter that throws', () => {
    class Tree extends Struct {
      @array(() => Tree, { prefix: u8() }) children!: Tree[];
      @computed() get broken(): number {
        throw new Error('no');
      }
    }
    const tree = Tree.create();
    tree.children.push(tree, tree);
    expect(view(tree)).toMatch(/^Tree \(cannot be written/);
    expect(view(tree).length).toBeLessThan(5000);
  });

  test('a million items take a page', () => {
    const record = holding(array(u8(), { toEnd: true })).parse(new Uint8Array(1e6));
    expect(view(record)).toContain('1000000');
    expect(view(record).length).toBeLessThan(2000);
  });
});

test('console.log of an invalid record does not throw', () => {
  expect(inspect(Object.assign(message(), { points: null }))).toContain('cannot be written');
});
