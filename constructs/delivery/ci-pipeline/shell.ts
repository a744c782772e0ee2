import { readFileSync } from 'node:fs';

/** A command that runs one of this folder's scripts with these arguments, none of which a shell reads as code. */
export function shell(script: 'apply' | 'build-image' | 'helm', ...args: readonly string[]): string[] {
  const source = readFileSync(new URL(`${script}.sh`, import.meta.url), 'utf8').replaceAll('\r\n', '\n');
  return ['sh', '-euc', source, script, ...args];
}
