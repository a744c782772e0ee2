import { count } from '../../constructs/text/count.js';
import type { LoadedManifest } from '../manifests/index.js';
import type { LocatedFinding } from './findings.js';

const WIDTH = 120;

/** A file's text must not steer the terminal. */
const printable = (text: string): string =>
  text.replaceAll('\t', ' ').replaceAll(/[\p{Cc}\p{Bidi_Control}]/gu, '\uFFFD');

/** The line with a mark under the field. Of a long line, only the part around it. */
function excerpt(text: string, { line, column }: LocatedFinding): string[] {
  const start = column > WIDTH - 20 ? column - 21 : 0;
  const shown = printable(text.slice(start, start + WIDTH)).trimEnd();
  const word = /^(?:"[^"]*"|[^\s:,]+)/.exec(shown.slice(column - 1 - start))?.[0] ?? '^';
  const gutter = ' '.repeat(String(line).length);
  return [`  ${line} | ${shown}`, `  ${gutter} | ${' '.repeat(column - 1 - start)}${'^'.repeat(word.length)}`];
}

export function readable(findings: readonly LocatedFinding[], loaded: readonly LoadedManifest[]): string {
  const texts = new Map(loaded.map(({ file, text }) => [file, text]));
  const lines = new Map<string, string[]>();
  const blocks = findings.map((finding) => {
    const { file, line, column, severity, rule, object, message, fix } = finding;
    if (!lines.has(file)) lines.set(file, texts.get(file)?.split('\n') ?? []);
    const heading = printable(`${file}:${line}:${column}: ${severity} ${rule} in ${object}`);
    return [
      heading,
      `  ${printable(message)}`,
      ...excerpt(lines.get(file)?.[line - 1] ?? '', finding),
      `  ${printable(fix)}`,
      '',
    ].join('\n');
  });
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const result =
    findings.length > 0 ? `${count(errors, 'error')}, ${count(findings.length - errors, 'warning')}` : 'No findings';
  return [...blocks, `${result} in ${count(loaded.length, 'object')} from ${count(texts.size, 'file')}.`].join('\n');
}
