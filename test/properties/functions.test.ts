// What a class does depends only on what its functions return: not on how they are written or what else they do.
import { expect } from 'vitest';
import type { Scope } from 'wirestruct';
import type { RecordClass } from '../support/round-trip.js';
import type { Dice } from './dice.js';
import { damaged, outcome, perClass, property, survives, type Trial } from './property.js';
import type { Callback } from './specimen.js';

const CALLING = ['byValue', 'byScope', 'byOffset', 'sentinel', 'checksum', 'optional', 'transform', 'map'];

const SIGNATURES: ((call: Callback) => Callback)[] = [
  (call) => (a, b, c) => call(a, b, c),
  (call) =>
    (...all) =>
      call(...all),
  (call) =>
    (a, ...rest) =>
      call(a, ...rest),
  (call) =>
    (a, b, ...rest) =>
      call(a, b, ...rest),
  (call) =>
    (a, b = undefined, c = undefined) =>
      call(a, b, c),
  (call) =>
    (a, b, c = undefined) =>
      call(a, b, c),
];
const COVERS: ((call: Callback) => Callback)[] = [
  (call) => call,
  (call) => call.bind(null),
  (call) => new Proxy(call, {}),
];

type Listener = (args: unknown[], callback: Callback) => void;

/** The same class with each function written in another way, and a means to listen to their calls. */
const twinOf = perClass(({ specimen, dice }) => {
  let listener: Listener | undefined;
  const fn = (callback: Callback) => {
    const call: Callback = (...args) => {
      const current = listener;
      // What a listener sets off is not heard.
      listener = undefined;
      try {
        current?.(args, callback);
      } finally {
        listener = current;
      }
      return callback(...args);
    };
    // A map's function of one parameter is given the value alone.
    const isConverter = String(callback).startsWith('(value, _');
    const spellings = SIGNATURES.map((spell) => spell(call)).filter(
      ({ length }) => !isConverter || length !== 1,
    );
    return dice.pick(COVERS)(dice.pick(spellings));
  };
  /** Gives whether any function was called. */
  const listening = (onCall: Listener, step: () => void): boolean => {
    let heard = false;
    listener = (args, callback) => {
      heard = true;
      onCall(args, callback);
    };
    try {
      step();
    } finally {
      listener = undefined;
    }
    return heard;
  };
  return { twin: specimen.declare({ fn }) as RecordClass, listening };
});

/** What a class makes of some values and inputs, in a form that is the same for its twin. */
function behaviour(type: RecordClass, { values }: Trial, inputs: Uint8Array[]): unknown[] {
  const read = (input: Uint8Array) => {
    const { value, end } = type.read(input);
    return [JSON.stringify(value), end, value.toHex({ recompute: false }), value.toHex()];
  };
  const steps = [() => type.encode(values), () => type.create(values).toHex()];
  return [...steps, ...inputs.map((input) => () => read(input))].map((step) => {
    const { partial: _, ...result } = Object(outcome(step));
    return result;
  });
}

/** Things to do with a class while it is at work, some of which fail. */
function errands(type: RecordClass, { specimen, bytes }: Trial, dice: Dice): (() => unknown)[] {
  const values = specimen.values(dice);
  const encoded = outcome(() => type.encode(values));
  const input = encoded instanceof Uint8Array ? encoded : bytes;
  const record = type.parse(input);
  const shifted = Uint8Array.of(0, ...input);
  return [
    () => type.parse(input),
    () => type.read(shifted, { offset: 1 }),
    () => type.parse(input.subarray(0, -1)),
    () => type.decoder().push(input),
    () => record.toBytes(),
    () => record.field().size,
    () => type.encode(values),
    () => type.create(values, { endian: 'little', context: {} }),
  ];
}

function scopeIn(args: unknown[]): Scope | undefined {
  const objects = args.map(Object);
  return objects.find((arg) => 'ancestors' in arg) ?? objects.find((arg) => 'scope' in arg)?.scope;
}

property('values survive functions that look at their surroundings', survives, {
  favours: ['byOffset', 'sentinel', 'byOwnLength', 'byScope', 'byValue'],
});

property(
  'a function gets its arguments however it is written',
  (trial) => {
    const { twin, listening } = twinOf(trial);
    const inputs = [trial.bytes, damaged(trial)];
    const expected = behaviour(trial.type, trial, inputs);
    const deprived = new Set<string>();
    const heard = listening(
      (args, callback) => {
        if (callback.length > 1 && args[callback.length - 1] === undefined) deprived.add(String(callback));
      },
      () => expect(behaviour(twin, trial, inputs)).toEqual(expected),
    );
    expect([...deprived]).toEqual([]);
    return heard;
  },
  { favours: CALLING },
);

property(
  'a function may parse and write while it is being called',
  (trial) => {
    const { twin, listening } = twinOf(trial);
    const inputs = [trial.bytes, damaged(trial)];
    const expected = behaviour(trial.type, trial, inputs);
    const all = errands(twin, trial, trial.dice);
    const chosen = trial.dice.times(2, () => trial.dice.pick(all));
    trial.note(chosen.map(String));
    const results = chosen.map(outcome);
    const during: unknown[][] = [];
    const heard = listening(
      () => during.push(chosen.map(outcome)),
      () => expect(behaviour(twin, trial, inputs)).toEqual(expected),
    );
    if (heard) expect(trial.dice.pick(during)).toEqual(results);
    return heard;
  },
  { favours: ['variants', 'element', 'checksum', 'aliased'] },
);

property(
  "every function sees the caller's own context",
  (trial) => {
    const { specimen, values, bytes, dice } = trial;
    // Targets may lie past a record's size, where a stream would start the next one.
    if (specimen.pointers && specimen.source.includes('size:')) return false;
    const { twin, listening } = twinOf(trial);
    const context = dice.pick([{ total: 0 }, { table: new Map([[1, 2]]) }, [1], new Map(), new Date(0)]);
    const seen = new Set<unknown>();
    listening(
      (args) => {
        const scope = scopeIn(args);
        // A map makes its default once, outside any record, to learn what kind of value it has.
        if (scope?.root instanceof twin) seen.add(scope.context);
      },
      () => {
        const decoder = twin.decoder({ context });
        const record = dice.pick([
          () => twin.parse(bytes, { context }),
          () => twin.create(values, { context }),
          () => twin.fromJSON(twin.parse(bytes, { context }).toJSON(), { context }),
          () =>
            [
              ...decoder.push(bytes.subarray(0, -1)),
              ...decoder.push(bytes.subarray(-1)),
              ...decoder.end(),
            ][0],
        ])();
        record.clone().toBytes();
        record.assign(values).field().size;
      },
    );
    expect([...seen].filter((other) => other !== context)).toEqual([]);
    return seen.size > 0;
  },
  { inRow: true, favours: CALLING },
);
