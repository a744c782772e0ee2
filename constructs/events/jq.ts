import { readFileSync } from 'node:fs';

/** A jq program from its own file. Comment lines are dropped: a Sensor holds many copies and has a size limit. */
export const readJq = (file: URL | string): string =>
  readFileSync(file, 'utf8')
    .split(/\r?\n/)
    .filter((line) => !/^\s*(?:#|$)/.test(line))
    .join('\n');

/** A jq definition that gives a constant. JSON is jq, and its escapes cannot start an interpolation. */
export const jqConstant = (name: string, value: unknown): string => `def ${name}: ${JSON.stringify(value)};`;
