import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOGS } from './layout.js';

/** The last lines of a log under a heading, or nothing if it has none. */
export function excerpt(heading: string, log: string, count: number, wanted = /./): string {
  const lines = log.split('\n').filter((line) => wanted.test(line));
  const last = lines.slice(-count).map((line) => `  ${line.slice(0, 500)}\n`);
  return lines.length > 0 ? `--- ${heading}\n${last.join('')}` : '';
}

export const TROUBLE = /^[EF]\d{4} |^\w*Error\b|^panic|level"?[=:]"?(error|fatal)|\[(ERR|FTL)\]/i;

/** What the control plane, the kubelet and Argo's controllers last complained about. */
export function componentLogs(): string {
  const files = existsSync(LOGS) ? readdirSync(LOGS, { recursive: true, encoding: 'utf8' }) : [];
  return files
    .filter((file) => /^(argo\/.*|[^/]*)\.log$/.test(file))
    .map((file) => excerpt(file, readFileSync(join(LOGS, file), 'utf8'), 3, TROUBLE))
    .join('');
}
