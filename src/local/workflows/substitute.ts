import { parseExpr } from '../../../constructs/checks/syntax/expr.js';
import { parseGovaluate } from '../../../constructs/checks/syntax/govaluate.js';
import { replaceTags, type Tag } from '../../../constructs/checks/syntax/tags.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import { evaluate } from './evaluate.js';
import { bool, goJson, isMap, type Value } from './functions.js';
import type { Values } from './model.js';
import { Unsupported } from './support.js';

/** Variables by their dotted names, such as `tasks.build.outputs.parameters.digest`. */
export type Scope = Readonly<Values>;

export const prefixed = (prefix: string, values: Readonly<Values> = {}): Values =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`${prefix}.${name}`, value]));

/** The variable `root` as expressions see it. Where `a` and `a.b` both exist, `a` is the map. */
function nested(scope: Scope, root: string): Value {
  const top: Record<string, Value> = Object.create(null);
  for (const [name, value] of Object.entries(scope)) {
    if (name !== root && !name.startsWith(`${root}.`)) continue;
    const keys = name.split('.');
    const last = keys.pop() ?? '';
    let map = top;
    for (const key of keys) {
      const inner = map[key] ?? null;
      map = map[key] = isMap(inner) ? inner : Object.create(null);
    }
    map[last] ??= value;
  }
  const value = top[root];
  if (value === undefined) throw new Error(`unknown name "${root}"`);
  return value;
}

export const evaluateExpr = (source: string, scope: Scope): Value =>
  evaluate(parseExpr(source), (name) => nested(scope, name));

/** A value as it is written into a string. */
export const written = (value: Value): string => (typeof value === 'string' ? value : goJson(value));

function resolve({ body, isExpression }: Tag, scope: Scope): string | undefined {
  if (!isExpression) return Object.hasOwn(scope, body) ? scope[body] : undefined;
  try {
    const value = evaluateExpr(body, scope);
    return value === null ? undefined : written(value);
  } catch (error) {
    if (error instanceof Unsupported) throw error;
    return undefined;
  }
}

/**
 * Replaces the tags in every string of `value`. As in Argo, a tag that cannot be resolved stays as text,
 * and what was put in is itself searched for tags.
 */
export function substitute<T>(value: T, scope: Scope): T {
  const pass = (text: string): string => replaceTags(text, (tag) => resolve(tag, scope));
  const visit = (item: unknown): unknown => {
    if (typeof item === 'string') return pass(pass(item));
    if (Array.isArray(item)) return item.map(visit);
    if (typeof item !== 'object' || item === null) return item;
    return Object.fromEntries(Object.entries(item).map(([key, inner]) => [pass(key), visit(inner)]));
  };
  return visit(value) as T;
}

/** A `when` after substitution, in which a bare word is a string. */
export function holds(when: string): boolean {
  try {
    return when === '' || bool(evaluate(parseGovaluate(when), (word) => word));
  } catch (error) {
    throw new Error(`when "${when}": ${messageOf(error)}`);
  }
}
