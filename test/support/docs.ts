import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** A ts block of the manual, with the blocks marked `ts continued` that follow it. */
export interface Example {
  readonly page: string;
  /** The line of its opening fence. */
  readonly line: number;
  readonly code: string;
  /** False for a fence marked `ts no-run`, which is only type-checked. */
  readonly runs: boolean;
  /** The text block that directly follows it. */
  readonly output: string | undefined;
}

/** The pages of the manual, as paths from the root of the project. */
export const pages = (): string[] =>
  ['README.md', ...readdirSync(`${ROOT}docs`).map((name) => `docs/${name}`)].filter((name) =>
    name.endsWith('.md'),
  );

export const readPage = (page: string): string => readFileSync(ROOT + page, 'utf8');

export const existsInProject = (path: string): boolean => existsSync(ROOT + path);

const lineAt = (text: string, index: number): number => text.slice(0, index).split('\n').length;

/** One example out of two. Blank lines stand for the prose between them, so that line numbers hold. */
function joined(first: Example, second: Example): Example {
  const gap = '\n'.repeat(second.line - first.line - first.code.split('\n').length + 1);
  const output = (first.output ?? '') + (second.output ?? '');
  return { ...first, code: first.code + gap + second.code, output: output || undefined };
}

export function examplesIn(page: string, text = readPage(page)): Example[] {
  const fences = [...text.matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)];
  const examples: Example[] = [];
  for (const [index, fence] of fences.entries()) {
    const [whole, language, code] = fence;
    if (!/^(ts|typescript)\b/.test(language)) continue;
    const next = fences[index + 1];
    const followed = next?.[1] === 'text' && text.slice(fence.index + whole.length, next.index).trim() === '';
    const runs = !language.endsWith(' no-run');
    const example = {
      page,
      line: lineAt(text, fence.index),
      code,
      runs,
      output: followed ? next[2] : undefined,
    };
    const previous = language.endsWith(' continued') ? examples.pop() : undefined;
    examples.push(previous ? joined(previous, example) : example);
  }
  return examples;
}

/** A file name that leads back to the block. */
export const moduleName = ({ page, line }: Example): string => `${page.replace(/\W/g, '-')}-${line}.ts`;
