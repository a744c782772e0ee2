import { isDeepStrictEqual } from 'node:util';
import { namesOf, type Expr } from '../../../constructs/checks/syntax/expr-tree.js';
import { compileGoRegex } from '../../../constructs/checks/syntax/regex.js';
import { bool, FUNCTIONS, isMap, list, number, text, type Value } from './functions.js';
import { Unsupported } from './support.js';

const order = (a: Value, b: Value): number =>
  typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(text(b))) : number(a) - number(b);
const matches = (a: Value, b: Value): boolean => compileGoRegex(text(b)).matcher(text(a)).find();

const OPERATORS: Readonly<Record<string, (a: Value, b: Value) => Value>> = {
  '==': isDeepStrictEqual,
  '!=': (a, b) => !isDeepStrictEqual(a, b),
  '<': (a, b) => order(a, b) < 0,
  '<=': (a, b) => order(a, b) <= 0,
  '>': (a, b) => order(a, b) > 0,
  '>=': (a, b) => order(a, b) >= 0,
  '+': (a, b) => (typeof a === 'string' ? a + text(b) : number(a) + number(b)),
  '-': (a, b) => number(a) - number(b),
  '*': (a, b) => number(a) * number(b),
  '/': (a, b) => number(a) / number(b),
  '%': (a, b) => number(a) % number(b),
  in: (a, b) => (isMap(b) ? Object.hasOwn(b, text(a)) : list(b ?? []).some((item) => isDeepStrictEqual(item, a))),
  contains: (a, b) => text(a).includes(text(b)),
  startsWith: (a, b) => text(a).startsWith(text(b)),
  endsWith: (a, b) => text(a).endsWith(text(b)),
  matches,
  '=~': matches,
  '!~': (a, b) => !matches(a, b),
};

function member(object: Value, key: Value): Value {
  if (isMap(object)) return Object.hasOwn(object, text(key)) ? (object[text(key)] ?? null) : null;
  const item = Array.isArray(object) ? object.at(number(key)) : undefined;
  if (item === undefined) throw new Error(`cannot read ${JSON.stringify(key)} of ${JSON.stringify(object)}`);
  return item;
}

/** Go prints large integers and floats differently, and only the tree tells them apart. */
function isInteger(node: Expr): boolean {
  if (node.type === 'literal') return typeof node.value === 'number' && !node.isFloat;
  if (node.type === 'unary') return isInteger(node.operand);
  if (node.type === 'binary') return /^[-+*%]$/.test(node.operator) && isInteger(node.left) && isInteger(node.right);
  return node.type === 'call' && ['int', 'asInt', 'len'].includes(namesOf(node.callee)?.join() ?? '');
}

/** Evaluates a tree of either of Argo's languages. `lookUp` gives what a bare name stands for. */
export function evaluate(node: Expr, lookUp: (name: string) => Value): Value {
  const of = (child: Expr): Value => evaluate(child, lookUp);
  switch (node.type) {
    case 'literal':
      return node.value;
    case 'name':
      return lookUp(node.name);
    case 'array':
      return node.items.map(of);
    case 'map':
      return Object.fromEntries(node.entries.map(([key, value]) => [text(of(key)), of(value)]));
    case 'member': {
      const object = of(node.object);
      // `?.` ends the whole chain that follows it.
      const optional = (link: Expr): boolean => link.type === 'member' && (link.optional || optional(link.object));
      return object === null && optional(node) ? null : member(object, of(node.key));
    }
    case 'conditional':
      return of(bool(of(node.test)) ? node.consequent : node.alternate);
    case 'unary':
      if (node.operator === '!') return !bool(of(node.operand));
      if (node.operator === '-') return 0 - number(of(node.operand));
      throw new Unsupported(`the operator "${node.operator}"`);
    case 'binary': {
      const { operator, left, right } = node;
      if (operator === '&&') return bool(of(left)) && bool(of(right));
      if (operator === '||') return bool(of(left)) || bool(of(right));
      if (operator === '??') return of(left) ?? of(right);
      const apply = OPERATORS[operator];
      if (!apply) throw new Unsupported(`the operator "${operator}"`);
      return apply(of(left), of(right));
    }
    case 'call': {
      const name = namesOf(node.callee)?.join('.') ?? '';
      const apply = Object.hasOwn(FUNCTIONS, name) ? FUNCTIONS[name] : undefined;
      if (!apply) throw new Unsupported(`the function "${name}"`);
      const [first] = node.args;
      return name === 'string' && first && isInteger(first) ? `${number(of(first))}` : apply(...node.args.map(of));
    }
    default:
      throw new Unsupported(`"${node.type}" expressions`);
  }
}
