import type { ev } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { checkTimeZone, parseField } from '../parsing.js';
import { nodesOf } from '../syntax/expr-tree.js';
import { checkGoTemplate } from '../syntax/go-template.js';
import { parseGovaluate } from '../syntax/govaluate.js';
import { compileGoRegex } from '../syntax/regex.js';
import { itemsOf, namesIn, quote, suggest } from '../values.js';

/** Whether a regex says how much of the text it must match: every branch has an anchor or a wildcard at an end. */
function isDeliberate(pattern: string): boolean {
  let flat = pattern.replace(/^\(\?[a-z]+\)/, '').replaceAll(/\\[^Azb]|\[(?:\\.|[^\]\\])*\]/g, 'x');
  if (/^\(.*\)$/.test(flat) && /[$^]/.test(flat)) return true;
  for (let before = ''; before !== flat;) [before, flat] = [flat, flat.replaceAll(/\([^()]*\)/g, 'x')];
  return flat.split('|').every((branch) => /^(?:\^|\\[Ab]|\.[*+])|(?:\$|\\[zb]|\.[*+])$/.test(branch));
}

function checkValue(value: string, { type }: ev.DataFilter, at: FieldPath, report: Report): void {
  if (value === '') {
    report('missing-field', at, 'A filter value cannot be empty.', 'To match an empty string, write "^$".');
  } else if (type === 'bool' && !/^(?:[01tTfF]|true|True|TRUE|false|False|FALSE)$/.test(value)) {
    report('filter-never', at, `${quote(value)} is neither true nor false.`);
  } else if (type === 'number' && !/^[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?)$/i.test(value)) {
    report('filter-never', at, `${quote(value)} is not a number.`);
  } else if (
    type === 'string' &&
    parseField('regex-syntax', compileGoRegex, value, at, report) &&
    !isDeliberate(value)
  ) {
    const anchored = value.includes('|') ? `^(${value})$` : `^${value}$`;
    report(
      'unanchored-filter',
      at,
      `${quote(value)} is a regex, and matches any text that contains it.`,
      `Write ${quote(anchored)}.`,
    );
  }
}

function checkDataFilter(filter: ev.DataFilter, at: FieldPath, report: Report): void {
  const { type, comparator = '=', value: values } = filter;
  for (const [value, path] of itemsOf(values, at, 'value')) checkValue(value, filter, path, report);
  parseField('template-syntax', checkGoTemplate, filter.template, [...at, 'template'], report);
  if (type === 'string' && /^[<>]=?$/.test(comparator)) {
    report(
      'filter-never',
      [...at, 'comparator'],
      `${quote(comparator)} never matches a string.`,
      'Set "type: number".',
    );
  } else if (type === 'bool' && /^(?:!=|[<>]=?)$/.test(comparator)) {
    report(
      'ignored-field',
      [...at, 'comparator'],
      'A bool filter always compares for equality.',
      'Remove it, and give the value that must match.',
    );
  } else if (comparator === '!=' && new Set(values).size > 1) {
    report(
      'negated-list',
      [...at, 'value'],
      'This passes if the field differs from any one of the values, which is nearly always.',
    );
  }
}

function checkExprFilter({ expr, fields }: ev.ExprFilter, at: FieldPath, known: string[], report: Report): void {
  const tree = parseField('expression-syntax', parseGovaluate, expr, [...at, 'expr'], report);
  for (const node of tree && fields?.length ? nodesOf(tree) : []) {
    if (node.type !== 'name' || known.includes(node.name.split('.')[0] ?? '') || known.includes(node.name)) continue;
    report(
      'unknown-variable',
      [...at, 'expr'],
      `${quote(node.name)} is not among the filter's fields.`,
      suggest(node.name, known),
    );
  }
}

function checkTimeFilter(time: ev.TimeFilter, at: FieldPath, report: Report): void {
  checkTimeZone(time.timezone, [...at, 'timezone'], report);
  for (const field of ['start', 'stop'] as const) {
    const text = time[field];
    if (text && !/^(?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d(?:[.,]\d+)?$/.test(text)) {
      report('unknown-value', [...at, field], `${quote(text)} is not a time of day.`, 'Write it as "09:30:00".');
    }
  }
  if (time.start && time.start.padStart(8, '0') === time.stop?.padStart(8, '0')) {
    report('filter-never', [...at, 'stop'], 'The window stops when it starts.');
  }
}

export function checkFilters(
  { filters, filtersLogicalOperator }: ev.EventDependency,
  dependency: FieldPath,
  report: Report,
): void {
  if (!filters) return;
  const at = [...dependency, 'filters'];
  for (const [filter, path] of itemsOf(filters.data, at, 'data')) checkDataFilter(filter, path, report);
  // Each expression also sees the fields of those before it.
  const known = (filters.exprs ?? []).flatMap(({ fields }) => namesIn(fields));
  for (const [filter, path] of itemsOf(filters.exprs, at, 'exprs')) checkExprFilter(filter, path, known, report);
  if (filters.time) checkTimeFilter(filters.time, [...at, 'time'], report);
  if (filtersLogicalOperator === 'or' && Object.keys(filters).length === 0) {
    report('filter-never', at, 'With the operator "or", an empty filter rejects every event.', 'Remove "filters".');
  }
}
