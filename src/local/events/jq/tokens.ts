import { Refusal } from '../refusal.js';

/** A piece of a jq program. Brackets hold what is between them, and a string its text and interpolations. */
export type Token =
  | { readonly kind: 'word' | 'field' | 'variable' | 'format' | 'number' | 'symbol'; readonly text: string }
  | { readonly kind: 'group'; readonly text: string; readonly tokens: readonly Token[] }
  | { readonly kind: 'string'; readonly text: '"'; readonly parts: readonly (string | readonly Token[])[] };

export const CLOSING: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

const PATTERNS = [
  ['number', /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy],
  ['field', /\.[a-z_]\w*/iy],
  ['word', /[a-z_]\w*(?:::\w+)*/iy],
  ['variable', /\$\w+/y],
  ['format', /@\w+/y],
  ['symbol', /\.\.|\?\/\/|\/\/=?|[-+*/%|=!<>]=|[^)\]}]/y],
] as const;

/** Splits a program into nested tokens, without its comments. */
export function tokensOf(program: string): Token[] {
  let at = 0;
  const take = (pattern: RegExp): string => {
    pattern.lastIndex = at;
    const text = pattern.exec(program)?.[0] ?? '';
    at += text.length;
    return text;
  };
  const unbalanced = (): never => {
    throw new Refusal('jq whose brackets or quotes do not match');
  };

  function string(): Token {
    const parts: (string | Token[])[] = [];
    while (!take(/"/y)) parts.push(take(/\\\(/y) ? sequence(')') : take(/[^"\\]+|\\[^]/y) || unbalanced());
    return { kind: 'string', text: '"', parts };
  }

  function token(): Token {
    if (take(/"/y)) return string();
    const open = take(/[([{]/y);
    if (open) return { kind: 'group', text: open, tokens: sequence(CLOSING[open]) };
    for (const [kind, pattern] of PATTERNS) {
      const text = take(pattern);
      if (text) return { kind, text };
    }
    return unbalanced();
  }

  function sequence(close: string | undefined): Token[] {
    const tokens: Token[] = [];
    // A backslash at the end of a comment carries it on to the next line.
    while ((take(/(?:[ \t\r\n]|#(?:\\\r\n|\\[^]|[^\\\r\n])*)*/y), program[at] !== close)) tokens.push(token());
    at++;
    return tokens;
  }

  return sequence(undefined);
}
