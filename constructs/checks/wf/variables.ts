import type { FieldPath } from '../finding.js';
import { type Expr, parseExpr } from '../syntax/expr.js';
import { childrenOf, namesOf } from '../syntax/expr-tree.js';
import { findTags, hasTag } from '../syntax/tags.js';
import { attempt, ParseError } from '../syntax/tokens.js';

/** One use of a variable, such as `tasks.build.status`. */
export interface Variable {
  readonly name: string;
  /** Argo's validator looks only at simple tags. An expression may also stop short of a value, or go into one. */
  readonly inExpression: boolean;
  /** It stands before a `??` or goes on with `?.`, so it may be absent. */
  readonly isGuarded?: boolean;
}

/** Calls `visit` for each string below a value. The path is only valid during the call. */
export function eachString(
  value: unknown,
  path: (string | number)[],
  visit: (text: string, at: FieldPath) => void,
): void {
  if (typeof value === 'string') return visit(value, path);
  if (typeof value !== 'object' || value === null) return;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      path.push(index);
      eachString(value[index], path, visit);
      path.pop();
    }
    return;
  }
  for (const key in value) {
    // An inline template has a scope of its own.
    if (key === 'inline') continue;
    path.push(key);
    if (hasTag(key)) visit(key, path);
    eachString((value as Record<string, unknown>)[key], path, visit);
    path.pop();
  }
}

/** The longest chains of names in an expression, less those that it binds itself. */
export function variablesIn(tree: Expr): Variable[] {
  const variables: Variable[] = [];
  const bound = new Set<string>();
  const queue: [Expr, isGuarded: boolean][] = [[tree, false]];
  for (const [node, isGuarded] of queue) {
    if (node.type === 'let') bound.add(node.name);
    const names = namesOf(node);
    if (names) {
      let isOptional = isGuarded;
      for (let link = node; link.type === 'member'; link = link.object) isOptional ||= link.optional;
      if (!bound.has(names[0] ?? ''))
        variables.push({ name: names.join('.'), inExpression: true, isGuarded: isOptional });
      continue;
    }
    const children = node.type === 'call' && node.callee.type === 'name' ? node.args : childrenOf(node);
    const guardsFirst = node.type === 'binary' && node.operator === '??';
    for (const [index, child] of children.entries()) queue.push([child, isGuarded || (guardsFirst && index === 0)]);
  }
  return variables;
}

/** The variables in a string's tags. An expression that does not parse has none. */
export const variablesInTags = (text: string): Variable[] =>
  findTags(text).flatMap(({ body, isExpression }) => {
    if (!isExpression) return { name: body, inExpression: false };
    const tree = attempt(() => parseExpr(body));
    return tree instanceof ParseError ? [] : variablesIn(tree);
  });

/** The parameter that a variable such as `workflow.parameters.x` reads. */
export function parameterOf({ name, isGuarded }: Variable, root: 'workflow' | 'inputs'): string | undefined {
  const prefix = `${root}.parameters.`;
  const isNamed = name.startsWith(prefix) && name !== 'workflow.parameters.json' && !name.includes('{{');
  return isNamed && !isGuarded ? name.slice(prefix.length) : undefined;
}
