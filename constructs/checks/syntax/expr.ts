import { exprTokens, numberLiteral, stringValue } from './expr-tokens.js';
import { type Expr, nodesOf } from './expr-tree.js';
import { ParseError, TokenReader } from './tokens.js';

export type { Expr } from './expr-tree.js';

/** Weakest first. */
const LEVELS = ['|', 'or ||', 'and &&', '== != < > <= >= in matches contains startsWith endsWith', '..', '+ -', '!']
  .concat('* / %', 'sign', '** ^', '??')
  .map((level) => level.split(' '));
const levelOf = (operator: string): number => LEVELS.findIndex((level) => level.includes(operator));
const BINARY = new Map(
  LEVELS.flat()
    .filter((operator) => operator !== '!' && operator !== 'sign')
    .map((operator) => [operator, levelOf(operator)]),
);

const SPELLING: Record<string, string> = { and: '&&', or: '||', not: '!' };
const NEGATABLE = new Set(['in', 'matches', 'contains', 'startsWith', 'endsWith']);
const ORDERING = new Set(['<', '>', '<=', '>=']);
const CONSTANTS = new Map([
  ['true', true],
  ['false', false],
  ['nil', null],
]);

/** Functions whose second argument is evaluated once for each item. */
export const PREDICATE_FUNCTIONS: ReadonlySet<string> = new Set(
  'all any count filter find findIndex findLast findLastIndex groupBy map none one reduce sortBy sum'.split(' '),
);

const binary = (operator: string, left: Expr, right: Expr): Expr => ({ type: 'binary', operator, left, right });

class ExprParser extends TokenReader {
  private predicates = 0;

  parse(): Expr {
    const tree = this.sequence();
    this.expectKind('end');
    return tree;
  }

  private sequence(): Expr {
    const first = this.expression();
    const items = [first];
    while (this.accept(';') && this.peek().kind !== 'end') items.push(this.expression());
    return items.length === 1 ? first : { type: 'sequence', items };
  }

  private expression(): Expr {
    return this.nested(() => {
      if (this.accept('let')) return this.declaration();
      if (this.accept('if')) return this.ifElse();
      const test = this.operation(0);
      if (!this.accept('?')) return test;
      const consequent = this.at(':') ? test : this.expression();
      this.expect(':');
      return { type: 'conditional', test, consequent, alternate: this.expression() };
    });
  }

  private declaration(): Expr {
    const name = this.expectKind('name');
    this.expect('=');
    const value = this.expression();
    this.expect(';');
    return { type: 'let', name, value, body: this.sequence() };
  }

  private ifElse(): Expr {
    const test = this.expression();
    const consequent = this.block();
    this.expect('else');
    return { type: 'conditional', test, consequent, alternate: this.at('if') ? this.expression() : this.block() };
  }

  private block(): Expr {
    this.expect('{');
    const body = this.sequence();
    this.expect('}');
    return body;
  }

  private operation(weakest: number): Expr {
    let left = this.nested(() => this.operand());
    let previous: { operator: string; right: Expr } | undefined;
    for (;;) {
      const isNegated = this.at('not') && NEGATABLE.has(this.peek(1).text);
      const operator = this.peek(isNegated ? 1 : 0).text;
      const level = BINARY.get(operator) ?? -1;
      if (level < weakest) return left;
      if (isNegated) this.next();
      this.next();
      if (operator === '|') {
        left = this.call(this.expectKind('name'), [left]);
        previous = undefined;
        continue;
      }
      if (previous?.operator === '??' && operator !== '??') {
        throw new ParseError(`"??" and "${operator}" need parentheses between them`);
      }
      const right = this.nested(() => this.operation(level === BINARY.get('**') ? level : level + 1));
      // `a < b < c` means `a < b && b < c`.
      left =
        previous && ORDERING.has(previous.operator) && ORDERING.has(operator)
          ? binary('&&', left, binary(operator, previous.right, right))
          : binary(SPELLING[operator] ?? operator, left, right);
      if (isNegated) left = { type: 'unary', operator: '!', operand: left };
      previous = { operator, right };
    }
  }

  private operand(): Expr {
    const { kind, text } = this.peek();
    if (['!', 'not', '-', '+'].includes(text)) {
      const operator = SPELLING[this.next().text] ?? text;
      return { type: 'unary', operator, operand: this.operation(levelOf(operator === '!' ? '!' : 'sign')) };
    }
    if (kind === 'number') return numberLiteral(this.next().text);
    const constant = CONSTANTS.get(text);
    if (constant === undefined) return this.postfix(this.primary());
    this.next();
    return { type: 'literal', value: constant };
  }

  private primary(): Expr {
    const { kind, text } = this.peek();
    if (kind === 'string') return { type: 'literal', value: stringValue(this.next().text) };
    if (kind === 'name' || this.accept('::')) {
      const name = this.expectKind('name');
      return this.at('(') ? this.call(name, []) : { type: 'name', name };
    }
    if (this.predicates > 0 && kind === 'pointer') return { type: 'pointer', name: this.next().text.slice(1) };
    if (this.predicates > 0 && text === '.') return { type: 'pointer', name: '' };
    if (this.accept('[')) return { type: 'array', items: this.list(']', () => this.expression()) };
    if (this.accept('{')) return { type: 'map', entries: this.list('}', () => this.entry()) };
    if (!this.accept('(')) this.fail('a value');
    const inner = this.sequence();
    this.expect(')');
    return inner;
  }

  private entry(): [Expr, Expr] {
    const { kind, text } = this.peek();
    if (text !== '(' && !['name', 'number', 'string'].includes(kind)) this.fail('a key');
    const key = text === '(' ? this.expression() : undefined;
    if (!key) this.next();
    this.expect(':');
    return [key ?? { type: 'literal', value: kind === 'string' ? stringValue(text) : text }, this.expression()];
  }

  private list<T>(close: string, item: (index: number) => T): T[] {
    const items: T[] = [];
    while (!this.accept(close)) {
      items.push(item(items.length));
      if (!this.at(close) && !this.accept(',')) this.fail(`"," or "${close}"`);
    }
    return items;
  }

  private call(name: string, piped: Expr[]): Expr {
    this.expect('(');
    const args = this.list(')', (index) =>
      PREDICATE_FUNCTIONS.has(name) && index + piped.length === 1 ? this.predicate() : this.expression(),
    );
    return { type: 'call', callee: { type: 'name', name }, args: [...piped, ...args] };
  }

  private predicate(): Expr {
    this.predicates++;
    const body = this.at('{') ? this.block() : this.expression();
    this.predicates--;
    return { type: 'predicate', body };
  }

  private postfix(start: Expr): Expr {
    for (let object = start; ;) {
      const optional = this.accept('?.');
      if (this.accept('[')) {
        object = this.subscript(object, optional);
      } else if (optional || this.accept('.')) {
        const value = this.peek().kind === 'keyword' ? this.next().text : this.expectKind('name');
        object = { type: 'member', object, key: { type: 'literal', value }, optional };
        if (this.accept('(')) object = { type: 'call', callee: object, args: this.list(')', () => this.expression()) };
      } else {
        return object;
      }
    }
  }

  private subscript(object: Expr, optional: boolean): Expr {
    const from = this.at(':') ? undefined : this.expression();
    if (from && this.accept(']')) return { type: 'member', object, key: from, optional };
    if (!this.accept(':')) this.fail('"]"');
    const to = this.at(']') ? undefined : this.expression();
    this.expect(']');
    return { type: 'slice', object, from, to };
  }
}

const MAX_NODES = 10_000;

/** Parses the language of `{{=…}}`, hooks and event source filters. Throws `ParseError`. */
export function parseExpr(source: string): Expr {
  const tree = new ExprParser(exprTokens(source)).parse();
  if (source.length > MAX_NODES && nodesOf(tree).length > MAX_NODES) {
    throw new ParseError(`it has more than the ${MAX_NODES} terms that expr allows`);
  }
  return tree;
}
