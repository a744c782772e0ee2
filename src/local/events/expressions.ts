// The two expression languages of Argo Events, on the evaluator of the workflow runner.
import { parseExpr } from '../../../constructs/checks/syntax/expr.js';
import { type Expr, nodesOf } from '../../../constructs/checks/syntax/expr-tree.js';
import { parseGovaluate } from '../../../constructs/checks/syntax/govaluate.js';
import { attempt, ParseError } from '../../../constructs/checks/syntax/tokens.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import { isRecord } from '../../../constructs/text/record.js';
import { evaluate } from '../workflows/evaluate.js';
import type { Value } from '../workflows/functions.js';
import { ArgoError, orArgoError, Refusal } from './refusal.js';
import type { SourceEvent } from './sources.js';

/** Operators that mean the same there as in the versions that Argo Events has. */
const OPERATORS = new Set('== != < <= > >= && || ! - * / =~ !~ contains startsWith endsWith matches'.split(' '));

function isPlain(node: Expr): boolean {
  if (node.type === 'binary' && node.operator === 'in') return node.right.type === 'array';
  if (node.type === 'binary' || node.type === 'unary') return OPERATORS.has(node.operator);
  return ['literal', 'name', 'member', 'array'].includes(node.type);
}

function run(text: string, parse: (text: string) => Expr, lookUp: (name: string) => unknown): unknown {
  const tree = attempt(() => parse(text));
  if (tree instanceof ParseError) throw new ArgoError(`${text} does not parse: ${tree.message}`);
  if (!nodesOf(tree).every(isPlain)) throw new Refusal(`the expression ${text}, which does more than compare`);
  try {
    return evaluate(tree, (name) => lookUp(name) as Value);
  } catch (error) {
    throw error instanceof Refusal ? error : new ArgoError(`${text}: ${messageOf(error)}`);
  }
}

/** One of a dependency's `exprs`. */
export function evaluateExprFilter(text: string, fields: Readonly<Record<string, unknown>>): unknown {
  // govaluate turns a string that looks like a date or a time into a number.
  if (/["'](?:\d{4}-\d\d|\d\d?:\d\d[AP]M|\w{3},? .*\d\d:\d\d)/.test(text)) throw new Refusal(`the date in ${text}`);
  return run(text, parseGovaluate, (name) => {
    if (name.includes('.')) throw new Refusal(`the name ${name} in an expression`);
    if (!Object.hasOwn(fields, name)) throw new Error(`no field is named ${name}`);
    return fields[name];
  });
}

/** Why the source's `filter.expression` keeps this data off the bus. Nothing if it passes. */
export function sourceFilterMiss({ spec }: SourceEvent, json: string): string | undefined {
  if (!isRecord(spec.filter)) return undefined;
  const text = String(spec.filter.expression ?? '');
  const data = JSON.parse(json) as Record<string, unknown>;
  const result = orArgoError(() => run(text, parseExpr, (name) => (Object.hasOwn(data, name) ? data[name] : null)));
  if (result instanceof ArgoError) return `the source's filter fails: ${result.message}`;
  return result === true ? undefined : `the source's filter ${text} is not true`;
}
