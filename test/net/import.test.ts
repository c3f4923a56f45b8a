import { expect, test, vi } from 'vitest';
import { COMPILED } from '../support/engine.js';

test('importing the protocols generates no code until one is used', async ({ onTestFinished }) => {
  let generated = 0;
  const construct = (target: FunctionConstructor, args: string[]) => {
    generated++;
    return new target(...args);
  };
  vi.stubGlobal('Function', new Proxy(Function, { construct }));
  onTestFinished(() => void vi.unstubAllGlobals());
  const { Udp } = await import('wirestruct/net');
  expect(generated).toBe(0);
  Udp.parse(new Uint8Array(8));
  expect(generated > 0).toBe(COMPILED);
});
