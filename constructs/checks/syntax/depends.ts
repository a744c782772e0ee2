import { type Expr, parseExpr } from './expr.js';
import { namesOf } from './expr-tree.js';

export const TASK_RESULTS = [
  'Succeeded',
  'Failed',
  'Errored',
  'Skipped',
  'Omitted',
  'Daemoned',
  'AnySucceeded',
  'AllFailed',
] as const;

/** What a task's bare name stands for. */
export const DEFAULT_RESULTS = ['Succeeded', 'Skipped', 'Daemoned'] as const;

export interface DependsTerm {
  readonly task: string;
  readonly result?: string;
}

/** The tasks that Argo waits for. It finds them by pattern, whether or not the text parses. */
export const dependsTerms = (depends: string): DependsTerm[] =>
  Array.from(depends.matchAll(/([a-zA-Z\d][-a-zA-Z\d]*)(?:\.([A-Z][a-zA-Z]+))?/g), ([, task = '', result]) => ({
    task,
    result,
  }));

/** Parses a task's `depends`. As in Argo, the names in the tree have `_` for `-`. Throws `ParseError`. */
export const parseDepends = (depends: string): Expr => parseExpr(depends.replaceAll('-', '_'));

type HasResult = (task: string, result: string) => boolean;

/** Turns a parsed `depends` into a function that is cheap to call many times. */
export function compileDepends(node: Expr): (has: HasResult) => boolean {
  if (node.type === 'unary') {
    const operand = compileDepends(node.operand);
    return (has) => !operand(has);
  }
  if (node.type === 'conditional') {
    const test = compileDepends(node.test);
    const [consequent, alternate] = [compileDepends(node.consequent), compileDepends(node.alternate)];
    return (has) => (test(has) ? consequent : alternate)(has);
  }
  if (node.type === 'binary') {
    const left = compileDepends(node.left);
    const right = compileDepends(node.right);
    if (node.operator === '&&') return (has) => left(has) && right(has);
    if (node.operator === '||') return (has) => left(has) || right(has);
    return (has) => (left(has) === right(has)) === (node.operator === '==');
  }
  const [name = '', result] = namesOf(node) ?? [];
  const task = name.replaceAll('_', '-');
  return result === undefined ? (has) => DEFAULT_RESULTS.some((each) => has(task, each)) : (has) => has(task, result);
}

/** Whether a parsed `depends` holds, given whether a task has a result. */
export const evaluateDepends = (tree: Expr, has: HasResult): boolean => compileDepends(tree)(has);
