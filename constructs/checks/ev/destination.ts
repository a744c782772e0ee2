import { nearest } from '../../text/nearest.js';
import { isRecord } from '../../text/record.js';
import type { FieldPath } from '../finding.js';
import { SCALARS } from '../shape/scalars.js';
import { fieldsOf } from '../shape/table.js';
import { quote } from '../values.js';

export type Destination =
  /** One field that holds text. */
  | { readonly kind: 'text'; readonly path: FieldPath }
  /** More than that, so that what the object will hold is not known. */
  | { readonly kind: 'open' }
  | { readonly kind: 'wrong'; readonly reason: string; readonly fix?: string };

/** Splits an sjson path at the dots that are neither escaped nor inside a query. */
const stepsOf = (dest: string): string[] =>
  (dest.match(/#\((?:"[^"]*"|[^")])*\)#?|(?:\\.|[^.\\])+/g) ?? []).map((step) => step.replaceAll(/\\(.)/g, '$1'));

function itemIndex(step: string, items: readonly unknown[], isExtended: boolean): number | Destination {
  const name = /^#\(\s*name\s*==?\s*"([^"]*)"\s*\)$/.exec(step)?.[1];
  if (name !== undefined) {
    const index = items.findIndex((item) => isRecord(item) && item.name === name);
    return index >= 0 ? index : { kind: 'wrong', reason: `no item is named ${quote(name)}` };
  }
  if (step === '-1' || step.startsWith('#')) return { kind: 'open' };
  if (!/^\d+$/.test(step))
    return {
      kind: 'wrong',
      reason: `${quote(step)} is not an index of the list`,
      fix: 'Write the position, counted from 0.',
    };
  if (Number(step) < items.length) return Number(step);
  return isExtended ? { kind: 'open' } : { kind: 'wrong', reason: `the list has no item ${step}` };
}

/**
 * Follows a parameter's `dest` through an object of a known shape. `others` are the destinations of the other
 * parameters, which may build a list item together with this one.
 */
export function follow(dest: string, object: unknown, rootShape: string, others: readonly string[]): Destination {
  const path: (string | number)[] = [];
  let [value, shape] = [object, rootShape];
  const steps = stepsOf(dest);
  for (const [depth, step] of steps.entries()) {
    if (shape === 'json') return { kind: 'open' };
    let key: string | number = step;
    if (shape.startsWith('[]')) {
      const prefix = `${steps.slice(0, depth + 1).join('.')}.`;
      const isExtended =
        depth === steps.length - 1 || others.some((other) => other !== dest && other.startsWith(prefix));
      const index = itemIndex(step, Array.isArray(value) ? value : [], isExtended);
      if (typeof index === 'number') key = index;
      // One more word in a list of words leaves the rest known.
      else if (index.kind === 'open' && shape === '[]string') key = Array.isArray(value) ? value.length : 0;
      else return index;
    }
    const fields = fieldsOf(shape);
    const inner = /^(?:\[\]|\{\})/.test(shape) ? shape.slice(2) : fields?.get(step)?.shape;
    if (inner === undefined) {
      const near = nearest(step, fields?.keys() ?? []);
      return {
        kind: 'wrong',
        reason: `there is no field ${quote(step)} at that level`,
        fix: near && `Did you mean ${quote(near)}?`,
      };
    }
    path.push(key);
    [value, shape] = [(value as Record<string | number, unknown> | undefined)?.[key], inner];
  }
  return shape in SCALARS && shape !== 'json' ? { kind: 'text', path } : { kind: 'open' };
}

/** A copy of the object with text at the path, unless something is there. */
export function withText(object: unknown, [step, ...rest]: FieldPath): unknown {
  if (step === undefined) return object || 'x';
  if (typeof step === 'number') {
    const items: unknown[] = Array.isArray(object) ? object : [];
    return items.toSpliced(step, 1, withText(items[step], rest));
  }
  const record = isRecord(object) ? object : {};
  return { ...record, [step]: withText(record[step], rest) };
}
