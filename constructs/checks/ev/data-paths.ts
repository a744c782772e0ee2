import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { listOf, quote, suggest } from '../values.js';

const KEYS: Readonly<Record<string, readonly string[]>> = {
  calendar: ['eventTime', 'metadata'],
  github: ['headers', 'body', 'metadata'],
  resource: ['type', 'body', 'oldBody', 'group', 'version', 'resource', 'metadata'],
  webhook: ['header', 'body', 'metadata'],
};

const canonical = (header: string): string =>
  header.toLowerCase().replaceAll(/(?<=^|-)[a-z]/g, (letter) => letter.toUpperCase());

/** Checks a gjson path against the data that a type of source emits. `type` is unknown after a transform. */
export function checkDataPath(path: string | undefined, type: string | undefined, at: FieldPath, report: Report): void {
  const keys = KEYS[type ?? ''];
  const [, first, second] = /^(\w+)(?:\.([-\w]+)(?=\.|$)|\.|$)/.exec(path ?? '') ?? [];
  if (!keys || first === undefined) return;
  if (!keys.includes(first)) {
    const fix = suggest(first, keys);
    const message = `A ${type} event has no ${quote(first)}, only ${listOf(keys)}.`;
    report(
      'event-path',
      at,
      message,
      fix.startsWith('Did') || !keys.includes('body') ? fix : `Did you mean ${quote(`body.${path}`)}?`,
    );
  } else if (first.startsWith('header') && second !== undefined && second !== canonical(second)) {
    report(
      'event-path',
      at,
      `Headers arrive in Go's spelling, so there is no ${quote(second)}.`,
      `Write ${quote(canonical(second))}.`,
    );
  }
}
