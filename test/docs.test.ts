// Runs every ts block of the manual as a module of its own, and checks what it claims:
//   expression; // => value            deep-equals `value`, itself an expression
//   expression; // throws Name: text   throws that error, with a message that starts with `text`
//   a text block right after it        is what the block logged
// A fence marked `ts continued` goes on in the module before it; `ts no-run` is only type-checked.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { format } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { type Example, examplesIn, existsInProject, moduleName, pages, readPage } from './support/docs.js';

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'wirestruct-docs-')));
writeFileSync(
  join(folder, 'tsconfig.json'),
  JSON.stringify({ compilerOptions: { target: 'es2022', experimentalDecorators: true } }),
);
afterAll(() => rmSync(folder, { recursive: true }));

const CLAIM = /^(\s*)(.+?); +\/\/ (=>|throws) (.+)$/;
const LOOKS_LIKE_CLAIM = /\/\/ (=>|throws )/;

/** Turns each claim into a call of `claims`, and lists the places of those that have to be reached. */
function instrument({ page, line, code }: Example): { source: string; places: string[] } {
  const places: string[] = [];
  const lines = code.split('\n').map((text, index) => {
    if (!LOOKS_LIKE_CLAIM.test(text)) return text;
    const place = `${page}:${line + 1 + index}`;
    const [, indent, expression, kind, expected] = CLAIM.exec(text) ?? [];
    if (!kind) throw new Error(`${place}: write the claim on one line, as "expression; // => value"`);
    places.push(place);
    if (kind === '=>') return `${indent}claims.equal('${place}', (${expression}), (${expected}));`;
    const step = /\bawait\b/.test(expression) ? 'await claims.rejects' : 'claims.throws';
    const arrow = step.startsWith('await') ? 'async () =>' : '() =>';
    return `${indent}${step}('${place}', ${arrow} (${expression}), ${JSON.stringify(expected)});`;
  });
  return { source: `const { claims, console } = globalThis.manual; ${lines.join('\n')}\nexport {};`, places };
}

const withoutTrailingSpace = (text: string): string => text.replace(/ +$/gm, '').trimEnd();

async function run(example: Example): Promise<void> {
  const { source, places } = instrument(example);
  const reached = new Set<string>();
  const logged: string[] = [];
  const claims = {
    equal(place: string, actual: unknown, expected: unknown): void {
      reached.add(place);
      expect(actual, place).toEqual(expected);
    },
    throws(place: string, step: () => unknown, expected: string): void {
      let outcome = 'no error';
      try {
        step();
      } catch (error) {
        outcome = String(error);
      }
      claims.equal(place, outcome.startsWith(expected) ? expected : outcome, expected);
    },
    async rejects(place: string, step: () => Promise<unknown>, expected: string): Promise<void> {
      const outcome = await step().then(() => 'no error', String);
      claims.equal(place, outcome.startsWith(expected) ? expected : outcome, expected);
    },
  };
  const log = (...values: unknown[]) => logged.push(format(...values));
  Object.assign(globalThis, { manual: { claims, console: { ...console, log } } });
  const file = join(folder, moduleName(example));
  writeFileSync(file, source);
  await import(file);
  expect([...reached].sort(), 'the claims that ran').toEqual(places.sort());
  if (example.output !== undefined)
    expect(withoutTrailingSpace(logged.join('\n'))).toBe(withoutTrailingSpace(example.output));
}

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page: string): string[] =>
  [...readPage(page).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe.each(pages())('%s', (page) => {
  for (const example of examplesIn(page).filter(({ runs }) => runs))
    test(`the example at line ${example.line} does what it says`, () => run(example));

  test('its links lead somewhere', () => {
    const prose = readPage(page).replace(/^```[\s\S]*?^```$|`[^`\n]*`/gm, '');
    const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(
      ([, path, anchor]) => {
        const target = path ? posix.join(posix.dirname(page), path) : page;
        return !existsInProject(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

describe('the checker', () => {
  test.each([
    ['a wrong value', '```ts\n1 + 1; // => 3\n```', 'to deeply equal 3'],
    ['an error that does not come', '```ts\n1; // throws Error\n```', 'no error'],
    ['a claim that never runs', '```ts\nif (false) {\n  1; // => 1\n}\n```', 'the claims that ran'],
    ['a claim on a line of its own', '```ts\n1;\n// => 1\n```', 'on one line'],
    ['the line of a later block', '```ts\nconst a = 1;\n```\n\n```ts continued\na; // => 2\n```', 'block:6'],
    ['wrong output', "```ts\nconsole.log('a');\n```\n\n```text\nb\n```", "expected 'a' to be 'b'"],
  ])('notices %s', async (name, text, message) => {
    await expect(run(examplesIn(name, text)[0])).rejects.toThrow(message);
  });
});
