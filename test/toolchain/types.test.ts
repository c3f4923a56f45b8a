// What tsc says in a user's project, which sees only the published declarations.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { examplesIn, moduleName, pages } from '../support/docs.js';
import { configure, DIALECTS, ROOT, run, setUpProject, temporaryFolder, tool, write } from './project.js';

const folder = temporaryFolder();
beforeAll(() => setUpProject(folder));

function errorsIn(include: string[], options: object): string {
  configure(folder, include, options);
  const { stdout, stderr } = run(folder, tool('tsc'));
  return stdout + stderr;
}

describe.each(DIALECTS)('with $dialect decorators', ({ options }) => {
  test('correct use compiles, and its declarations can be emitted and used', () => {
    expect(errorsIn(['decorated.ts', 'defined.ts'], { ...options, declaration: true })).toBe('');
    expect(errorsIn(['out/*.d.ts'], { noEmit: true, skipLibCheck: false, outDir: 'elsewhere' })).toBe('');
  });

  test('correct use compiles under the strictest options', () => {
    const strictest = {
      exactOptionalPropertyTypes: true,
      noImplicitOverride: true,
      verbatimModuleSyntax: true,
      noEmit: true,
    };
    expect(errorsIn(['decorated.ts', 'defined.ts'], { ...options, ...strictest })).toBe('');
  });

  test('every mistake is an error', () => {
    expect(errorsIn(['mistakes.ts'], { ...options, noEmit: true })).toBe('');
  });

  test('the errors say what is wrong', () => {
    write(
      folder,
      'exposed.ts',
      readFileSync(join(folder, 'mistakes.ts'), 'utf8').replaceAll('@ts-expect-error', ''),
    );
    const errors = errorsIn(['exposed.ts'], { ...options, noEmit: true });
    expect(errors).toContain(`{ 'the property should have the type': bigint; }`);
    expect(errors).toContain(`{ 'an option names a field that does not exist': "header.szie"; }`);
    expect(errors).toContain(`'m' does not exist in type 'Init<Target>'`);
  });

  test('the examples of the manual compile', () => {
    for (const example of pages().flatMap((page) => examplesIn(page)))
      write(folder, `manual/${moduleName(example)}`, `${example.code}export {};`);
    expect(errorsIn(['manual'], { ...options, noEmit: true })).toBe('');
  });

  test('the example programs compile', () => {
    cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true });
    expect(errorsIn(['examples'], { ...options, noEmit: true })).toBe('');
  });
});

test('the declarations have no any', () => {
  const dist = join(folder, 'node_modules/wirestruct/dist');
  const files = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.d.ts'),
  );
  const code = (name: string) => readFileSync(join(dist, name), 'utf8').replace(/\/\*[\s\S]*?\*\//g, '');
  expect(files).toContain('index.d.ts');
  expect(files.filter((name) => /\bany\b(?![?:(])/.test(code(name)))).toEqual([]);
});
