import { readFileSync } from 'node:fs';
import { isRecord } from '../text/record.js';

/** A jq program from its own file. Comment lines are dropped: a Sensor holds many copies and has a size limit. */
export const readJq = (file: URL | string): string =>
  readFileSync(file, 'utf8')
    .split(/\r?\n/)
    .filter((line) => !/^\s*(?:#|$)/.test(line))
    .join('\n');

/** A jq definition that gives a constant. JSON is jq, and its escapes cannot start an interpolation. */
export function jqConstant(name: string, value: unknown): string {
  const json = JSON.stringify(value);
  const plain: unknown = JSON.parse(json);
  if (json.length <= 100 || !isRecord(plain)) return `def ${name}: ${json};`;
  const lines = Object.entries(plain).map(([key, item]) => `  ${JSON.stringify(key)}: ${JSON.stringify(item)}`);
  return `def ${name}: {\n${lines.join(',\n')}\n};`;
}
