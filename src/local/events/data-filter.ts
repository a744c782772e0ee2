import type { ev } from '../../../constructs/api/index.js';
import { compileGoRegex } from '../../../constructs/checks/syntax/regex.js';
import { attempt, ParseError } from '../../../constructs/checks/syntax/tokens.js';
import { didYouMean } from '../../../constructs/text/nearest.js';
import { renderTemplate } from './go-template.js';
import { getPath, lastFound } from './json/get.js';
import { asText, isContainer, parseGoFloat } from './json/text.js';
import type { FilterVerdict } from './model.js';
import { ArgoError, orArgoError, Refusal } from './refusal.js';

/** The JSON text at a path, or an error that says where the path is lost. */
export function requirePath(json: string, path: string): string {
  const raw = getPath(json, path);
  if (raw !== undefined) return raw;
  const found = lastFound(json, path);
  const hint = didYouMean(found.missing, found.keys);
  throw new ArgoError(`${path} does not exist: ${found.path || 'the event'} has no "${found.missing}".${hint}`);
}

const NUMBER_TESTS = new Map<string, (saw: number, wanted: number) => boolean>([
  ['=', (saw, wanted) => saw === wanted],
  ['!=', (saw, wanted) => saw !== wanted],
  ['>', (saw, wanted) => saw > wanted],
  ['>=', (saw, wanted) => saw >= wanted],
  ['<', (saw, wanted) => saw < wanted],
  ['<=', (saw, wanted) => saw <= wanted],
]);

const isNumber = (raw: string): boolean => /^[-\d]/.test(raw);

function matches(raw: string, { type, comparator }: ev.DataFilter, value: string): boolean {
  const text = asText(raw);
  if (type === 'bool') {
    const wanted = /^(?:1|t|T|true|True|TRUE)$/.test(value);
    if (!wanted && !/^(?:0|f|F|false|False|FALSE)$/.test(value)) throw new ArgoError(`"${value}" is not true or false`);
    return wanted === (isNumber(raw) ? Number(raw) !== 0 : /^(?:1|t|true)$/i.test(text));
  }
  if (type === 'number') {
    const wanted = parseGoFloat(value);
    if (wanted === undefined) throw new ArgoError(`"${value}" is not a number`);
    const saw = raw === 'true' ? 1 : isContainer(raw) ? 0 : (parseGoFloat(text) ?? 0);
    return NUMBER_TESTS.get(comparator || '=')?.(saw, wanted) ?? false;
  }
  if (type !== 'string') throw new ArgoError(`the type "${type}" is not bool, number or string`);
  const pattern = attempt(() => compileGoRegex(value));
  if (pattern instanceof ParseError) throw new ArgoError(`/${value}/ is not valid in Go: ${pattern.message}`);
  return (pattern.matcher(text).find() ? '=' : '!=') === (comparator || '=');
}

function wants({ type, comparator, value }: ev.DataFilter): string {
  const values = (value ?? []).map((item) => (type === 'string' ? `/${item}/` : item)).join(' or ');
  const plain = type === 'bool' || !comparator || comparator === '=';
  if (type === 'string' && (plain || comparator === '!=')) return `${plain ? 'a' : 'no'} match of ${values}`;
  return plain ? values : `${comparator} ${values}`;
}

export function dataFilter(filter: ev.DataFilter, json: string): FilterVerdict {
  let saw: unknown;
  const outcome = orArgoError(() => {
    let raw = requirePath(json, filter.path ?? '');
    saw = JSON.parse(raw);
    if (!filter.value?.length) throw new ArgoError('the filter has no values');
    if (filter.template) {
      const output = renderTemplate(filter.template, asText(raw));
      // Argo quotes the output for Go and reads it back as JSON, which loses what Go writes as \x… or \U….
      if (/[^\P{C}\t\n\r]|[^\P{Z} ]/u.test(output)) throw new Refusal('a filter template that gives unprintable text');
      [saw, raw] = [output, JSON.stringify(output)];
    }
    return filter.value.some((value) => matches(raw, filter, value));
  });
  const error = outcome instanceof ArgoError ? outcome.message : undefined;
  return { kind: 'data', subject: filter.path, wants: wants(filter), saw, passed: outcome === true, error };
}
