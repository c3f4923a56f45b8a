// The constructor runs for each record exactly when it may leave something there besides the fields.
import { describe, expect, test } from 'vitest';
import { fromHex, layout, Struct, u8 } from 'wirestruct';
import type { RecordClass } from '../support/round-trip.js';
import { mistakeIn } from '../support/round-trip.js';

/** A class from source that no compiler has touched, and how often making three records runs its constructor. */
function declared(members: string, construction = '', options = {}) {
  const [state, counter] = [new WeakMap(), { runs: 0 }];
  const init = (record: object) => state.set(record, 'ready');
  const source = `return class extends Base { constructor() { super(); counter.runs++; ${construction} } ${members} }`;
  const Base = Struct.define('Base', { id: u8() });
  const type: RecordClass = new Function('Base', 'counter', 'init', 'state', source)(
    Base,
    counter,
    init,
    state,
  );
  layout(options)(type as never);
  type.parse(fromHex('00'));
  counter.runs = 0;
  const records = [type.parse(fromHex('01')), type.create({ id: 1 }), type.fromJSON({ id: 1 })];
  return { type, runs: counter.runs, states: records.map((record) => state.get(record)) };
}

describe('state that reflection cannot see', () => {
  test.each([
    ['', 'init(this);'],
    ['', 'const self = this; init(self);'],
    ['', '[this].forEach(init);'],
    ['', "state.set(this, 'ready');"],
    ['', 'init(/* the record */ this);'],
    ['', 'init(this, "id");'],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is source text
    ['', 'String(`${`${init(this)}`}`);'],
    ['', "'//'; init(this);"],
    ['', "/'/.test(''); init(this); /'/.test('');"],
    ['', "if (counter) /\"/.test(''); init(this);"],
    ['', "{} /'/.test(''); init(this); {} /'/.test('');"],
    ['setUp() { init(this); }', 'this.setUp();'],
    ['setUp() { init(this); }', "this['setUp']();"],
    ['set mode(_) { init(this); }', 'this.mode = 1;'],
    ['id = (init(this), 0);', ''],
    ['#ready = init(this);', ''],
  ])('%s %s', (members, construction) => {
    expect(declared(members, construction).states).toEqual(['ready', 'ready', 'ready']);
  });

  test.each(['#count = 0;', '#twice() {}', 'get #size() { return 1; }', 'static x = 1; #é'])(
    '%s',
    (members) => {
      expect(declared(members).runs).toBe(3);
    },
  );

  test('is inherited', () => {
    const { type } = declared('#seen = 7; get seen() { return this.#seen; }');
    expect(type.define('Sub', { more: u8() }).parse(fromHex('0102'))).toHaveProperty('seen', 7);
  });
});

test.each([
  "colour() { return '#fff'; }",
  'colour() { return ` #fff init(this, x)`; }',
  'isColour(text) { return / #fff/.test(text) && (this.id + 1) / 2; }',
  '// #private, init(this)\n',
  '/* #private; state.set(this, 1) */',
  'remember() { state.set(this, 1); }',
  'static #count = 0; static { init(this); }',
])('text and methods do not make it run: %s', (members) => {
  expect(declared(members, "'init(this)'; this.id = this.id;").runs).toBe(0);
});

test('a constructor that freezes its record is not run, as reading could not fill that in', () => {
  expect(declared('', 'Object.freeze(this);').type.parse(fromHex('05'))).toHaveProperty('id', 5);
});

describe('@layout({ construct })', () => {
  test('decides either way', () => {
    expect(declared('', '', { construct: true }).runs).toBe(3);
    expect(declared('', 'init(this);', { construct: false }).runs).toBe(0);
  });

  test("does not speak for a subclass's own members", () => {
    class Sub extends declared('', 'init(this);', { construct: false }).type {
      #seen = 7;
      get seen() {
        return this.#seen;
      }
    }
    expect(Sub.parse(fromHex('01')).seen).toBe(7);
  });

  test('is true or false', () => {
    expect(mistakeIn(() => Struct.define('Bad', { id: u8() }, { construct: 'yes' as never }))).toMatch(
      /construct must be true or false/,
    );
  });
});
