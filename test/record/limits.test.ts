import { deflateSync, inflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  array,
  bytes,
  cstring,
  fromHex,
  ParseError,
  rest,
  Struct,
  string,
  struct,
  transform,
  u8,
  u16,
  u32,
  u64,
  uleb128,
  variant,
} from 'wirestruct';
import { holding, parseError, writeError } from '../support/round-trip.js';

class Tree extends Struct {
  @array(() => Tree, { prefix: u8() }) children!: Tree[];
}
const nested = (depth: number) => new Uint8Array(depth).fill(1, 0, depth - 1);

describe('depth', () => {
  test('256 levels are read, and everything works on them', () => {
    const tree = Tree.parse(nested(256));
    expect(tree.toBytes()).toEqual(nested(256));
    expect(Tree.fromJSON(JSON.stringify(tree)).equals(tree.clone())).toBe(true);
    expect(tree.fieldAt(255)?.absOffset).toBe(255);
  });

  test('one more is refused by name, and the limit can be raised or lowered', () => {
    const error = parseError(Tree, nested(257));
    expect(error).toMatchObject({ code: 'too-deep', offset: 256 });
    expect(error.message).toMatch(/limits\.depth \(256\)/);
    expect(error.message.length).toBeLessThan(300);
    expect(Tree.isValid(nested(257), { limits: { depth: 257 } })).toBe(true);
    expect(parseError(Tree, nested(3), { limits: { depth: 2 } }).path).toBe('children[0].children[0]');
  });

  test('without a limit the end of the stack is still a ParseError', () => {
    expect(parseError(Tree, nested(200_000), { limits: { depth: Infinity } }).code).toBe('too-deep');
  });

  test('counts through transforms', () => {
    const same = (stored: Uint8Array) => stored;
    class Onion extends Struct {
      @transform(() => Onion, { decode: same, encode: same, toEnd: true }) inner!: Onion;
    }
    expect(parseError(Onion, '00').code).toBe('too-deep');
  });

  test('a class that always holds itself cannot be made', () => {
    class Endless extends Struct {
      @u8() tag!: number;
      @struct(() => Endless) next!: Endless;
    }
    expect(writeError(() => Endless.create()).code).toBe('too-deep');
  });

  test('a record inside itself is refused', () => {
    const tree = Tree.create();
    tree.children.push(tree, tree);
    for (const step of [() => tree.toBytes(), () => tree.recompute(), () => tree.toJSON()])
      expect(writeError(step)).toMatchObject({
        code: 'too-deep',
        message: expect.stringMatching(/inside itself/),
      });
  });

  test('variants that are read again at every level cost no more than each level once or twice', () => {
    let reads = 0;
    class Base extends Struct {
      @array(() => Base, { prefix: u8({ check: () => ++reads > 0 }) }) children!: Base[];
      @u8() kind!: number;
    }
    @variant({ kind: 1 })
    class Marked extends Base {
      @u8() mark!: number;
    }
    const input = Uint8Array.of(...nested(20), ...new Uint8Array(40).fill(1));
    expect(Base.parse(input)).toBeInstanceOf(Marked);
    expect(reads).toBeLessThan(100);
  });

  test('a variant that has to be read again at every level meets the expansion limit', () => {
    class Base extends Struct {
      note = '';
      @array(() => Base, { prefix: u8() }) children!: Base[];
      @u8() kind!: number;
    }
    variant<Base>({ kind: 1 })(class extends Base {});
    const input = Uint8Array.of(...nested(100), ...new Uint8Array(100).fill(1));
    expect(parseError(Base, input, { limits: { expansion: 5000 } }).code).toBe('too-large');
  });
});

describe('a huge count or length fails at once', () => {
  test.each([
    ['items', array(u32(), { prefix: u32() }), 'ffffffff 00'],
    ['a typed array', array(u8(), { prefix: u64(), typed: true }), 'ffffffffffffffff 00'],
    ['records', array(Tree, { prefix: uleb128() }), 'ffffffffffff7f 00'],
    ['bytes', bytes({ prefix: u64() }), '7fffffffffffffff 00'],
    ['text', string({ prefix: u32() }), 'ffffffff 00'],
    ['a limit', struct(Tree, { prefix: u32() }), 'ffffffff 00'],
    ['a gap', u8({ skip: () => 2 ** 40 }), '00'],
    ['a pointer', u8({ at: () => 2 ** 40 }), '00'],
  ])('%s', (_, type, hex) => {
    expect(parseError(holding(type), hex)).toMatchObject({
      code: 'truncated',
      path: 'value',
    });
  });
});

describe('expansion', () => {
  const Empty = Struct.define('Empty', {});
  const limits = { expansion: 1000 };
  const expectExpansion = (error: ParseError) => {
    expect(error.code).toBe('too-large');
    expect(error.message).toContain('limits.expansion');
  };

  test('a few empty elements are fine', () => {
    expect(holding(array(Empty, { prefix: u8() })).parse(fromHex('ff')).value).toHaveLength(255);
  });

  test('the default bounds a count of empty elements', () => {
    expectExpansion(parseError(holding(array(bytes({ length: 0 }), { prefix: u32() })), 'ffffffff'));
  });

  test.each([
    ['to the end', array(Empty, { toEnd: true }), '00'],
    ['until', array(Empty, { until: () => false }), '00'],
    ['before a terminator', array(Empty, { terminator: [1] }), '00'],
    ['nested', array(array(array(Empty, { count: 99 }), { count: 99 }), { count: 99 }), ''],
    ['after one that took everything', array(rest(), { prefix: u32() }), 'ffffffff 00'],
  ])('empty elements %s', (_, type, hex) => {
    expectExpansion(parseError(holding(type), hex, { limits }));
  });

  test('records without bytes do not make parseAll or a decoder go on for ever', () => {
    expect(() => Empty.parseAll(fromHex('00'))).toThrow(/limits\.expansion/);
    expect(() => Empty.decoder().push(fromHex('00'))).toThrow(ParseError);
  });

  class Node extends Struct {
    @u8() leftAt!: number;
    @u8() rightAt!: number;
    @struct(() => Node, { at: 'leftAt', base: 'root', when: (node: Node) => node.leftAt !== 0xff })
    left?: Node;
    @struct(() => Node, { at: 'rightAt', base: 'root', when: (node: Node) => node.rightAt !== 0xff })
    right?: Node;
  }

  test('a pointer cycle', () => {
    expect(parseError(Node, '02ff 00ff').message).toMatch(/limits\.depth/);
  });

  test('pointers that share their targets at every level', () => {
    const levels = Array.from({ length: 100 }, (_, level) => [level * 2 + 2, level * 2 + 2]);
    expectExpansion(parseError(Node, Uint8Array.of(...levels.flat(), 0xff, 0xff), { limits }));
  });

  test('many pointers to one long string', () => {
    const Names = holding(
      array(Struct.define('Name', { at: u16(), text: cstring({ at: 'at', base: 'root' }) }), { count: 50 }),
    );
    const input = fromHex(`${'0064'.repeat(50)}${'61'.repeat(500)}00`);
    expect(Names.parse(input).value).toHaveLength(50);
    expectExpansion(parseError(Names, input, { limits }));
  });

  test('a transform is stopped before it has made too much', () => {
    const Zipped = holding(transform(rest(), { decode: inflateSync, encode: deflateSync, toEnd: true }));
    const input = deflateSync(new Uint8Array(100_000));
    expect(Zipped.parse(input).value).toHaveLength(100_000);
    expectExpansion(parseError(Zipped, input, { limits }));
  });
});

describe('recordSize', () => {
  const limits = { recordSize: 100 };

  test.each([
    ['text without its NUL', cstring()],
    ['an array without its last item', array(u8(), { until: () => false })],
    ['the rest', rest()],
  ])('%s never ends', (_, type) => {
    const decoder = holding(type).decoder({ limits });
    for (let count = 0; count < 10; count++) expect(decoder.push(new Uint8Array(10).fill(1))).toEqual([]);
    expect(() => decoder.push(Uint8Array.of(1))).toThrow(/limits\.recordSize \(100\)/);
  });

  test('a length that is too large is refused before its bytes come', () => {
    const decoder = holding(bytes({ prefix: u32() })).decoder();
    expect(() => decoder.push(fromHex('ffffffff'))).toThrow(/limits\.recordSize \(67108864\)/);
  });

  test('bounds a record, not a chunk', () => {
    expect(holding(u16()).decoder({ limits }).push(new Uint8Array(1000))).toHaveLength(500);
  });
});

test('a limit that does not exist, or is no number, is refused', () => {
  expect(() => Tree.parse(nested(1), { limits: { size: 1 } as never })).toThrow(
    /no limit "size"|no limit 'size'/,
  );
  expect(() => Tree.parse(nested(1), { limits: { depth: Number.NaN } })).toThrow(TypeError);
});
