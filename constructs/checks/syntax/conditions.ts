import { TokenReader, tokenize } from './tokens.js';

/** A trigger's `conditions`: a dependency's name, or all or any of several conditions. */
export type Condition = string | { readonly operator: '&&' | '||'; readonly operands: readonly Condition[] };

const PATTERNS = [
  ['space', /\s+/y],
  ['keyword', /(?:not|in|or|and|matches|contains|startsWith|endsWith|let|true|false|nil)(?![-\p{L}\p{Nd}_$])/uy],
  ['name', /[-\p{L}_$][-\p{L}\p{Nd}_$]*/uy],
  ['operator', /&&|\|\||[()]/y],
] as const;

class ConditionParser extends TokenReader {
  parse(): Condition {
    const condition = this.any();
    if (this.peek().kind !== 'end') this.fail('"&&" or "||"');
    return condition;
  }

  private any(): Condition {
    return this.nested(() => this.joined('||', () => this.joined('&&', () => this.operand())));
  }

  private joined(operator: '&&' | '||', operand: () => Condition): Condition {
    const first = operand();
    const operands = [first];
    while (this.accept(operator)) operands.push(operand());
    return operands.length === 1 ? first : { operator, operands };
  }

  private operand(): Condition {
    if (!this.accept('(')) return this.expectKind('name');
    const inner = this.any();
    this.expect(')');
    return inner;
  }
}

/** Names stay as written, though Argo takes `-` and `_` for the same. Throws `ParseError`. */
export const parseConditions = (source: string): Condition => new ConditionParser(tokenize(source, PATTERNS)).parse();

export const conditionNames = (condition: Condition): string[] =>
  typeof condition === 'string' ? [condition] : condition.operands.flatMap(conditionNames);

export function evaluateConditions(condition: Condition, isMet: (dependency: string) => boolean): boolean {
  if (typeof condition === 'string') return isMet(condition);
  const holds = (operand: Condition): boolean => evaluateConditions(operand, isMet);
  return condition.operator === '&&' ? condition.operands.every(holds) : condition.operands.some(holds);
}
