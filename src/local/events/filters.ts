import type { ev } from '../../../constructs/api/index.js';
import { dataFilter, requirePath } from './data-filter.js';
import { evaluateExprFilter } from './expressions.js';
import { asValue } from './json/text.js';
import type { BusEvent, FilterVerdict } from './model.js';
import { ArgoError, orArgoError, Refusal } from './refusal.js';

export interface Filtered {
  readonly passed: boolean;
  readonly error?: string;
  readonly filters: readonly FilterVerdict[];
}

function outcome(run: () => boolean): Pick<FilterVerdict, 'passed' | 'error'> {
  const result = orArgoError(run);
  return result instanceof ArgoError ? { passed: false, error: result.message } : { passed: result };
}

function exprFilter({ expr = '', fields = [] }: ev.ExprFilter, json: string): FilterVerdict {
  const saw: Record<string, unknown> = {};
  const result = outcome(() => {
    for (const { name = '', path = '' } of fields) saw[name] = asValue(requirePath(json, path));
    return evaluateExprFilter(expr, saw) === true;
  });
  return { kind: 'expr', subject: expr, wants: 'true', saw, ...result };
}

function contextFilters(wanted: ev.EventContext, event: BusEvent): FilterVerdict[] {
  const actual = { type: event.type, source: event.source, subject: event.name, datacontenttype: 'application/json' };
  return (Object.keys(actual) as (keyof typeof actual)[]).flatMap((subject) => {
    const [wants, saw] = [wanted[subject], actual[subject]];
    return wants ? [{ kind: 'context', subject, wants: JSON.stringify(wants), saw, passed: wants === saw }] : [];
  });
}

function timeFilter({ start = '', stop = '', timezone }: ev.TimeFilter, event: BusEvent): FilterVerdict {
  const timeZone = timezone || 'UTC';
  let saw: string | undefined;
  const result = outcome(() => {
    const [from = '', to = ''] = [start, stop].map((time) => {
      if (/^(?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d$/.test(time)) return time.padStart(8, '0');
      if (/:\d\d[.,]\d/.test(time)) throw new Refusal(`the time "${time}"`);
      throw new ArgoError(`"${time}" is not HH:MM:SS`);
    });
    try {
      saw = new Date(event.time).toLocaleTimeString('en-GB', { timeZone, hourCycle: 'h23' });
    } catch {
      throw new Refusal(`the time zone "${timeZone}"`);
    }
    return from < to ? saw >= from && saw < to : saw >= from || saw < to;
  });
  return { kind: 'time', subject: `time in ${timeZone}`, wants: `${start} to ${stop}`, saw, ...result };
}

/** Under `and`, Argo stops at the first miss or error. Under `or`, an error counts only if nothing passes. */
function combine(filters: readonly FilterVerdict[], operator?: string): Filtered {
  if (operator !== 'or') {
    const miss = filters.find(({ passed }) => !passed);
    return { filters, passed: !miss, error: miss?.error };
  }
  const passed = filters.some((filter) => filter.passed);
  return { filters, passed, error: passed ? undefined : filters.find(({ error }) => error)?.error };
}

/** Every filter's verdict, and theirs together. `event` is the transformed one. */
export function applyFilters({ filters, filtersLogicalOperator }: ev.EventDependency, event: BusEvent): Filtered {
  if (!filters) return { passed: true, filters: [] };
  if (filters.script) throw new Refusal('a Lua filter');
  const { exprs, data, context, time } = filters;
  // Argo passes over an expression without fields.
  const withFields = (exprs ?? []).filter(({ fields }) => fields?.length);
  const kinds = [
    exprs?.length &&
      combine(
        withFields.map((filter) => exprFilter(filter, event.text)),
        filters.exprLogicalOperator,
      ),
    data?.length &&
      combine(
        data.map((filter) => dataFilter(filter, event.text)),
        filters.dataLogicalOperator,
      ),
    context && combine(contextFilters(context, event)),
    time && combine([timeFilter(time, event)]),
  ].filter((kind) => !!kind);
  // An error in one kind drops the event, even if another kind would let it pass.
  const error = kinds.find((kind) => kind.error)?.error;
  const passes = ({ passed }: Filtered): boolean => passed;
  const passed = !error && (filtersLogicalOperator === 'or' ? kinds.some(passes) : kinds.every(passes));
  return { passed, error, filters: kinds.flatMap((kind) => kind.filters) };
}
