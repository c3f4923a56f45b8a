import { beforeAll, describe, expect, test } from 'vitest';
import { configure, DIALECTS, setUpProject, succeed, temporaryFolder, tool } from './project.js';

const folder = temporaryFolder();
beforeAll(() => setUpProject(folder));

function compileAndRun(options: object, ...flags: string[]): string {
  configure(folder, ['behaviour.ts'], options);
  succeed(folder, tool('tsc'));
  return succeed(folder, process.execPath, ...flags, 'out/behaviour.js');
}

describe.each(DIALECTS)('with $dialect decorators', ({ options }) => {
  describe.each([true, false])('and useDefineForClassFields: %s', (useDefineForClassFields) => {
    test('classes work under tsx', () => {
      configure(folder, ['behaviour.ts'], { ...options, useDefineForClassFields });
      expect(succeed(folder, tool('tsx'), 'behaviour.ts')).toBe('done\n');
    });

    test('classes work as tsc emits them', () => {
      expect(compileAndRun({ ...options, useDefineForClassFields })).toBe('done\n');
    });
  });

  test('classes work for a target without private members', () => {
    expect(compileAndRun({ ...options, target: 'es2020' })).toBe('done\n');
  });
});

test('classes work with emitDecoratorMetadata', () => {
  expect(compileAndRun({ experimentalDecorators: true, emitDecoratorMetadata: true })).toBe('done\n');
});

test('classes work where code generation is forbidden', () => {
  expect(compileAndRun({}, '--disallow-code-generation-from-strings')).toBe('done\n');
});
