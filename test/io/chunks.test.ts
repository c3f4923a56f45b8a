import { expect, test } from 'vitest';
import { flatten } from '../../src/io/chunks.js';

function source(...batches: Iterable<number>[]) {
  const state = { closed: false };
  async function* generate() {
    try {
      yield* batches;
    } finally {
      state.closed = true;
    }
  }
  return { state, items: flatten(generate()) };
}

test('calls that do not wait for each other are answered in order', async () => {
  const { items } = source([1, 2], [], [3]);
  await items.next();
  const steps = await Promise.all([items.next(), items.next(), items.next(), items.next()]);
  expect(steps.map(({ value, done }) => value ?? done)).toEqual([2, 3, true, true]);
});

test('leaving early closes the source and ends the items', async () => {
  const { items, state } = source([1, 2, 3]);
  for await (const item of items) if (item === 2) break;
  expect([state.closed, await items.next()]).toEqual([true, { done: true, value: undefined }]);
});

test('an error inside a batch comes after its earlier items, and closes the source', async () => {
  function* failing() {
    yield* [1, 2];
    throw new RangeError('broken');
  }
  const { items, state } = source(failing(), [3]);
  expect([(await items.next()).value, (await items.next()).value]).toEqual([1, 2]);
  await expect(items.next()).rejects.toThrow('broken');
  expect([state.closed, (await items.next()).done]).toEqual([true, true]);
});
