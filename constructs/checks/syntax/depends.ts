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

const TERM = /([a-zA-Z\d][-a-zA-Z\d]*)(?:\.([A-Z][a-zA-Z]+))?/g;

/** The tasks that Argo waits for. It finds them by pattern, whether or not the text parses. */
export function dependsTerms(depends: string): DependsTerm[] {
  const terms: DependsTerm[] = [];
  for (let term = TERM.exec(depends); term; term = TERM.exec(depends))
    terms.push({ task: term[1] ?? '', result: term[2] });
  return terms;
}

/** Parses a task's `depends`. As in Argo, the names in the tree have `_` for `-`. Throws `ParseError`. */
export const parseDepends = (depends: string): Expr => parseExpr(depends.replaceAll('-', '_'));

/** Evaluates a parsed `depends` in many scenarios at once: each bit of a number is one scenario. */
export function dependsBits(node: Expr, has: (task: string, result: string) => bigint): bigint {
  if (node.type === 'unary') return ~dependsBits(node.operand, has);
  if (node.type === 'conditional') {
    const test = dependsBits(node.test, has);
    return (test & dependsBits(node.consequent, has)) | (~test & dependsBits(node.alternate, has));
  }
  if (node.type === 'binary') {
    const left = dependsBits(node.left, has);
    const right = dependsBits(node.right, has);
    if (node.operator === '&&') return left & right;
    if (node.operator === '||') return left | right;
    return node.operator === '==' ? ~(left ^ right) : left ^ right;
  }
  const [name = '', result] = namesOf(node) ?? [];
  const task = name.replaceAll('_', '-');
  return result === undefined ? DEFAULT_RESULTS.reduce((bits, each) => bits | has(task, each), 0n) : has(task, result);
}

/** Whether a parsed `depends` holds, given whether a task has a result. */
export const evaluateDepends = (tree: Expr, has: (task: string, result: string) => boolean): boolean =>
  dependsBits(tree, (task, result) => (has(task, result) ? -1n : 0n)) !== 0n;
