import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** A ts block of the manual. */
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

export function examplesIn(page: string, text = readPage(page)): Example[] {
  const fences = [...text.matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)];
  return fences.flatMap((fence, index) => {
    const [whole, language, code] = fence;
    if (!/^(ts|typescript)\b/.test(language)) return [];
    const next = fences[index + 1];
    const followed = next?.[1] === 'text' && text.slice(fence.index + whole.length, next.index).trim() === '';
    const line = text.slice(0, fence.index).split('\n').length;
    return { page, line, code, runs: !language.endsWith(' no-run'), output: followed ? next[2] : undefined };
  });
}

/** A file name that leads back to the block. */
export const moduleName = ({ page, line }: Example): string => `${page.replace(/\W/g, '-')}-${line}.ts`;
