import type { ev } from '../../api/index.js';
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

/** A header is a list, and a filter matches a list as its JSON text, which starts with `["`. */
export function checkFilterPath(filter: ev.DataFilter, type: string | undefined, at: FieldPath, report: Report): void {
  const { path = '', template, value = [] } = filter;
  checkDataPath(path, type, at, report);
  const isHeader = /^headers?\.[-\w]+$/.test(path) && KEYS[type ?? '']?.includes(path.split('.')[0] ?? '');
  if (isHeader && !template && value.some((pattern) => /^\^\(?\w/.test(pattern))) {
    const message = `${quote(path)} is a list, and is matched as JSON text such as ["push"].`;
    report('event-path', at, message, `Write ${quote(`${path}.0`)}.`);
  }
}

/** Checks the fields that a Go template reads first in an action. A block may change what the dot stands for. */
export function checkTemplatePaths(text: string | undefined, at: FieldPath, report: Report): void {
  if (!text || /\b(?:range|with|define|block)\b/.test(text)) return;
  for (const [, root, rest = ''] of text.matchAll(/\{\{-?\s*\.(\w+)((?:\.\w+)*)/g)) {
    if (root === 'Input') continue;
    const message = `A template sees only ".Input", so ".${root}${rest}" has no value.`;
    report('event-path', at, message, `Write ".Input${root === 'input' ? '' : `.${root}`}${rest}".`);
  }
}
