import { expect } from 'vitest';
import { engine } from '../../src/io/settings.js';

/** Every test file runs twice: once with code generation and once without. */
export const COMPILED = process.env.WIRESTRUCT_TEST_ENGINE === 'compiled';

/** Runs a step, and fails unless the engine under test did all of its reading and writing. */
export function onThisEngine<Result>(step: () => Result): Result {
  const before = engine.walks;
  const result = step();
  expect(engine.walks > before, COMPILED ? 'the walker ran' : 'the walker did not run').toBe(!COMPILED);
  return result;
}
