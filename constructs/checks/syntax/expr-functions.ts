import { nearest } from '../../text/nearest.js';
import { PREDICATE_FUNCTIONS } from './expr.js';
import { type Expr, namesOf, nodesOf } from './expr-tree.js';
import { compileGoRegex } from './regex.js';
import { ParseError } from './tokens.js';

/** The language's own, and the four that Argo adds. */
const FUNCTIONS = new Set([
  ...PREDICATE_FUNCTIONS,
  ...`abs bitand bitnand bitnot bitor bitshl bitshr bitushr bitxor ceil concat date duration first flatten float floor
  fromBase64 fromJSON fromPairs get hasPrefix hasSuffix indexOf int join keys last lastIndexOf len lower max mean median
  min now repeat replace reverse round sort split splitAfter string take timezone toBase64 toJSON toPairs trim
  trimPrefix trimSuffix type uniq upper values asFloat asInt jsonpath toJson`.split(/\s+/),
]);

/** Checks the names of functions and the literal regexes in an expression, and returns it. Throws `ParseError`. */
export function checkExprFunctions(tree: Expr): Expr {
  const nodes = nodesOf(tree);
  for (const node of nodes) {
    if (node.type === 'binary' && node.operator === 'matches' && node.right.type === 'literal') {
      compileGoRegex(String(node.right.value));
    }
    const called = node.type === 'call' ? namesOf(node.callee)?.join('.') : undefined;
    if (called === 'sprig.env' || called === 'sprig.expandenv') throw new ParseError(`Argo leaves out "${called}"`);
    if (node.type !== 'call' || node.callee.type !== 'name') continue;
    const { name } = node.callee;
    if (FUNCTIONS.has(name) || nodes.some((other) => other.type === 'let' && other.name === name)) continue;
    const near = nearest(name, FUNCTIONS, 2);
    throw new ParseError(`there is no function "${name}"${near ? ` (there is "${near}")` : ''}`);
  }
  return tree;
}
