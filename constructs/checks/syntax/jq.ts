import { nearest } from '../../text/nearest.js';
import { JQ_BUILTINS } from './jq-builtins.js';
import { jqTokens } from './jq-tokens.js';
import { compileGoRegex } from './regex.js';
import { attempt, ParseError, TokenReader } from './tokens.js';

/** Weakest first. The operators of a level that is marked do not chain. */
const LEVELS = [
  { operators: ['//'] },
  { operators: ['=', '|=', '+=', '-=', '*=', '/=', '%=', '//='], once: true },
  { operators: ['or'] },
  { operators: ['and'] },
  { operators: ['==', '!=', '<', '<=', '>', '>='], once: true },
  { operators: ['+', '-', '*', '/', '%'] },
];

const REGEX_FUNCTIONS = /^(?:(?:test|match|capture|scan|splits|sub|gsub)\/\d|split\/2)$/;

/** Reads a program as gojq's parser and compiler do, and keeps nothing. */
class JqChecker extends TokenReader {
  /** Functions as `name/arity`, variables with their `$`, and labels with `*$`. */
  private readonly scope = ['$ENV', 'null/0', 'true/0', 'false/0'];

  check(): void {
    this.query();
    this.expectKind('end');
  }

  private scoped(parse: () => void): void {
    const { length } = this.scope;
    this.nested(parse);
    this.scope.length = length;
  }

  private query(): void {
    this.scoped(() => {
      do {
        while (this.accept('def')) this.definition();
        if (this.accept('label')) this.scope.push(`*${this.expectKind('variable')}`);
        else this.operation(0);
        if (this.accept('as')) {
          this.scope.push(...this.patterns());
          if (!this.at('|')) this.fail('"|"');
        }
      } while (this.accept('|') || this.accept(','));
    });
  }

  private definition(): void {
    const name = this.expectKind('name');
    const parameters: string[] = [];
    if (this.accept('(')) {
      do parameters.push(this.peek().kind === 'variable' ? this.next().text : this.expectKind('name'));
      while (this.accept(';'));
      this.expect(')');
    }
    this.expect(':');
    this.scope.push(`${name}/${parameters.length}`);
    this.scoped(() => {
      for (const parameter of parameters) this.scope.push(parameter, `${parameter.replace('$', '')}/0`);
      this.query();
    });
    this.expect(';');
  }

  private operation(depth: number): void {
    const level = LEVELS[depth];
    if (!level) return this.nested(() => this.term());
    this.operation(depth + 1);
    while (level.operators.includes(this.peek().text)) {
      this.next();
      this.operation(depth + 1);
      if (level.once && level.operators.includes(this.peek().text)) this.fail('parentheses');
    }
  }

  private patterns(): string[] {
    const names: string[] = [];
    do this.pattern(names);
    while (this.accept('?//'));
    return names;
  }

  private pattern(names: string[]): void {
    const close = this.accept('[') ? ']' : this.accept('{') ? '}' : undefined;
    if (close === undefined) return void names.push(this.expectKind('variable'));
    do {
      if (close === '}') {
        const isVariable = this.peek().kind === 'variable';
        if (isVariable) names.push(this.next().text);
        else this.key();
        if (isVariable && !this.at(':')) continue;
        this.expect(':');
      }
      this.nested(() => this.pattern(names));
    } while (this.accept(','));
    this.expect(close);
  }

  private key(): void {
    if (this.accept('(')) this.closedBy(')');
    else if (['name', 'keyword'].includes(this.peek().kind)) this.next();
    else if (!this.string()) this.fail('a key');
  }

  private closedBy(close: string): void {
    this.query();
    this.expect(close);
  }

  private string(): boolean {
    const { kind } = this.peek();
    if (kind !== 'string' && kind !== 'head') return false;
    for (let part = this.next(); part.kind === 'head' || part.kind === 'middle'; part = this.next()) {
      this.query();
      if (!['middle', 'tail'].includes(this.peek().kind)) this.fail('")"');
    }
    return true;
  }

  private term(): void {
    if (this.accept('-') || this.accept('+')) return this.nested(() => this.term());
    this.primary();
    for (;;) {
      if (this.peek().kind === 'field' || this.at('?')) this.next();
      else if (this.accept('[')) this.subscript();
      else if (!this.accept('.')) return;
      else if (!this.string() && !this.at('[')) this.fail('a string or "["');
    }
  }

  private subscript(): void {
    if (this.accept(']')) return;
    if (this.accept(':')) return this.closedBy(']');
    this.query();
    if (this.accept(':') && !this.at(']')) this.query();
    this.expect(']');
  }

  private primary(): void {
    const { kind, text } = this.peek();
    if (this.string()) return;
    if (kind === 'name') return this.call();
    if (kind === 'variable') return this.variable('');
    if (kind === 'field' || kind === 'number' || text === '..') return void this.next();
    if (kind === 'format' || text === '.') {
      this.next();
      return void this.string();
    }
    if (this.accept('(')) return this.closedBy(')');
    if (this.accept('[')) return this.accept(']') ? undefined : this.closedBy(']');
    if (this.accept('{')) return this.object();
    if (this.accept('if')) return this.conditional();
    if (this.accept('break')) return this.variable('*');
    if (this.accept('reduce') || this.accept('foreach')) return this.loop(text === 'foreach');
    if (!this.accept('try')) this.fail('a value');
    this.nested(() => this.term());
    if (this.accept('catch')) this.nested(() => this.term());
  }

  private variable(mark: string): void {
    const name = this.expectKind('variable');
    if (!this.scope.includes(mark + name)) throw new ParseError(`"${name}" is not defined`);
  }

  private call(): void {
    const name = this.next().text;
    const [first, after] = [this.peek(1), this.peek(2)];
    let arity = 0;
    if (this.accept('(')) {
      do this.query();
      while (++arity && this.accept(';'));
      this.expect(')');
    }
    const id = `${name}/${arity}`;
    if (this.scope.includes(id) || name.startsWith('_')) return;
    if (!JQ_BUILTINS.has(id)) {
      const near = nearest(id, [...JQ_BUILTINS, ...this.scope], 2);
      throw new ParseError(`there is no function "${id}"${near ? ` (there is "${near}")` : ''}`);
    }
    if (REGEX_FUNCTIONS.test(id) && first.kind === 'string' && [';', ')'].includes(after.text)) {
      const pattern = JSON.parse(first.text.replaceAll(/\p{Cc}/gu, ' ')) as string;
      const regex = attempt(() => compileGoRegex(pattern));
      if (regex instanceof ParseError) throw new ParseError(`Go refuses the regex ${first.text}: ${regex.message}`);
    }
  }

  private object(): void {
    while (!this.accept('}')) {
      const isComputed = this.at('(');
      if (this.peek().kind === 'variable') this.variable('');
      else this.key();
      if (this.accept(':')) {
        do this.operation(0);
        while (this.accept('|'));
      } else if (isComputed) {
        this.fail('":"');
      }
      if (!this.at('}') && !this.accept(',')) this.fail('"," or "}"');
    }
  }

  private conditional(): void {
    do {
      this.closedBy('then');
      this.query();
    } while (this.accept('elif'));
    if (this.accept('else')) this.query();
    this.expect('end');
  }

  private loop(mayExtract: boolean): void {
    this.operation(0);
    this.expect('as');
    const names = this.patterns();
    this.expect('(');
    this.closedBy(';');
    this.scoped(() => {
      this.scope.push(...names);
      this.query();
      if (mayExtract && this.accept(';')) this.query();
    });
    this.expect(')');
  }
}

/** Checks a program's syntax, names and literal regexes against gojq's dialect. Throws `ParseError`. */
export const checkJq = (source: string): void => new JqChecker(jqTokens(source)).check();
