import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../constructs/text/package-path.js';

export interface Block {
  readonly file: string;
  /** Of its first line of code. */
  readonly line: number;
  readonly language: string;
  readonly code: string;
}

const FENCE = /^( *)(`{3,})(\w*).*\n([^]*?)^\1\2$/gm;

const markdownIn = (folder: string): string[] =>
  existsSync(packagePath(folder))
    ? readdirSync(packagePath(folder), { recursive: true, encoding: 'utf8' }).flatMap((file) =>
        file.endsWith('.md') ? `${folder}/${file}` : [],
      )
    : [];

/** Paths from the root of the repository. */
export const PAGES = [
  ...readdirSync(packagePath('.')).filter((file) => file.endsWith('.md')),
  ...markdownIn('docs'),
  ...markdownIn('examples'),
];

export const read = (file: string): string => readFileSync(packagePath(file), 'utf8');

export const proseOf = (file: string): string => read(file).replace(FENCE, '');

export function blocksIn(...languages: string[]): Block[] {
  return PAGES.flatMap((file) =>
    [...read(file).matchAll(FENCE)].map(({ 3: language = '', 4: code = '', index, input }) => {
      return { file, line: input.slice(0, index).split('\n').length + 1, language, code };
    }),
  ).filter(({ language }) => languages.includes(language));
}
