/** Text that one of Argo's small languages does not allow. */
export class ParseError extends Error {
  override readonly name = 'ParseError';
}

/** The result of a parser, or the reason why there is none. */
export function attempt<T>(parse: () => T): T | ParseError {
  try {
    return parse();
  } catch (error) {
    if (error instanceof ParseError) return error;
    throw error;
  }
}

export interface Token {
  readonly kind: string;
  readonly text: string;
}

const END: Token = { kind: 'end', text: '' };
const MAX_NESTING = 400;

type Patterns = readonly (readonly [kind: string, pattern: RegExp])[];

/** The token of the first sticky pattern that matches at the offset. */
export function tokenAt(source: string, at: number, patterns: Patterns): Token {
  for (const [kind, pattern] of patterns) {
    pattern.lastIndex = at;
    if (pattern.test(source)) return { kind, text: source.slice(at, pattern.lastIndex) };
  }
  const [character = ''] = source.slice(at, at + 2);
  throw new ParseError(`"'\``.includes(character) ? `unmatched quote (${character})` : `unexpected "${character}"`);
}

/** Tokens of the kind `space` are dropped. */
export function tokenize(source: string, patterns: Patterns): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < source.length;) {
    const token = tokenAt(source, at, patterns);
    if (token.kind !== 'space') tokens.push(token);
    at += token.text.length;
  }
  return tokens;
}

/** The cursor of a recursive-descent parser. */
export class TokenReader {
  private index = 0;
  private nesting = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  protected peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? END;
  }

  protected next(): Token {
    return this.tokens[this.index++] ?? END;
  }

  protected at(text: string): boolean {
    return this.peek().text === text;
  }

  protected accept(text: string): boolean {
    if (!this.at(text)) return false;
    this.index++;
    return true;
  }

  protected expect(text: string): void {
    if (!this.accept(text)) this.fail(`"${text}"`);
  }

  protected expectKind(kind: string): string {
    if (this.peek().kind !== kind) this.fail(kind === 'end' ? 'an operator or the end' : `a ${kind}`);
    return this.next().text;
  }

  protected fail(expected: string): never {
    const { kind, text } = this.peek();
    throw new ParseError(`expected ${expected}, but ${kind === 'end' ? 'the text ends' : `found "${text}"`}`);
  }

  /** Bounds recursion, so that no text can overflow the stack. */
  protected nested<T>(parse: () => T): T {
    if (++this.nesting > MAX_NESTING) throw new ParseError(`it is nested more than ${MAX_NESTING} levels deep`);
    const result = parse();
    this.nesting--;
    return result;
  }
}
