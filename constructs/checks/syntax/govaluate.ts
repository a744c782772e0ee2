import type { Expr } from './expr-tree.js';
import { compileGoRegex } from './regex.js';
import { ParseError, TokenReader, tokenize } from './tokens.js';

const PATTERNS = [
  ['space', /\s+/y],
  ['number', /0x[\da-fA-F]+|[\d.]+/y],
  ['name', /\p{L}(?:[\p{L}\p{Nd}_.]|\\[^])*|\[(?:[^\]\\]|\\[^])*\]/uy],
  // Either kind of quote closes a string.
  ['string', /["'](?:[^"'\\]|\\[^])*["']/y],
  ['bracket', /[(),]/y],
  // Symbols that touch are one token, so `a==-1` is refused.
  ['operator', /[^\s\p{L}\p{Nd}()[\]"']+/uy],
] as const;

/** Weakest first. */
const LEVELS = [',', '? : ??', '||', '&&', '== != > >= < <= =~ !~ in IN', '& | ^', '<< >>', '+ -', '* / %', '**'].map(
  (level) => level.split(' '),
);

const unescape = (text: string): string => text.replaceAll(/\\([^])/g, '$1');

class GovaluateParser extends TokenReader {
  parse(): Expr {
    const tree = this.operation(0);
    this.expectKind('end');
    return tree;
  }

  private operation(level: number): Expr {
    const operators = LEVELS[level];
    if (!operators) return this.nested(() => this.operand());
    let left = this.operation(level + 1);
    while (operators.includes(this.peek().text)) {
      const operator = this.next().text.toLowerCase();
      const right = this.operation(level + 1);
      if (operator.endsWith('~') && right.type === 'literal') compileGoRegex(String(right.value));
      left = { type: 'binary', operator, left, right };
    }
    return left;
  }

  private operand(): Expr {
    const { kind, text } = this.peek();
    if (this.accept('(')) {
      const inner: Expr = this.at(')') ? { type: 'array', items: [] } : this.operation(0);
      this.expect(')');
      return inner;
    }
    if (kind === 'operator' && ['!', '-', '~'].includes(text)) {
      return { type: 'unary', operator: this.next().text, operand: this.nested(() => this.operand()) };
    }
    if (!['name', 'number', 'string'].includes(kind) || text === 'in' || text === 'IN') this.fail('a value');
    this.next();
    if (kind === 'string') return { type: 'literal', value: unescape(text.slice(1, -1)) };
    if (text === 'true' || text === 'false') return { type: 'literal', value: text === 'true' };
    if (kind === 'number') {
      if (Number.isNaN(Number(text))) throw new ParseError(`"${text}" is not a number`);
      return { type: 'literal', value: Number(text) };
    }
    if (text.startsWith('[')) return { type: 'name', name: unescape(text.slice(1, -1)) };
    if (/(?<!\\)\.(?:\p{Ll}|$)/u.test(text)) throw new ParseError(`"${text}" has a dot, so it needs quotes`);
    return { type: 'name', name: unescape(text) };
  }
}

/**
 * Parses the language of `when` and of a Sensor's `exprs`. `,`, `?` and `:` are binary operators in it.
 * Throws `ParseError`.
 */
export const parseGovaluate = (source: string): Expr => new GovaluateParser(tokenize(source, PATTERNS)).parse();
