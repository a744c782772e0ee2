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

/** Whether a parsed `depends` holds, given whether a task has a result. */
export function evaluateDepends(tree: Expr, has: (task: string, result: string) => boolean): boolean {
  const holds = (node: Expr): boolean => {
    if (node.type === 'unary') return !holds(node.operand);
    if (node.type === 'conditional') return holds(holds(node.test) ? node.consequent : node.alternate);
    if (node.type === 'binary') {
      const [left, right] = [holds(node.left), holds(node.right)];
      if (node.operator === '&&') return left && right;
      return node.operator === '||' ? left || right : (left === right) === (node.operator === '==');
    }
    const [name = '', result] = namesOf(node) ?? [];
    return (result === undefined ? DEFAULT_RESULTS : [result]).some((each) => has(name.replaceAll('_', '-'), each));
  };
  return holds(tree);
}
