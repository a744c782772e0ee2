import { jqTokens } from '../../../../constructs/checks/syntax/jq-tokens.js';

/** A piece of a jq program. Brackets hold what is between them, and a string its text and interpolations. */
export type Token =
  | {
      readonly kind: 'keyword' | 'name' | 'field' | 'variable' | 'format' | 'number' | 'operator';
      readonly text: string;
    }
  | { readonly kind: 'group'; readonly text: string; readonly tokens: readonly Token[] }
  | { readonly kind: 'string'; readonly text: '"'; readonly parts: readonly (string | readonly Token[])[] };

export const CLOSING: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

/** Nests the tokens of a program that is known to parse. */
export function tokensOf(program: string): Token[] {
  const flat = jqTokens(program).toReversed();

  function string(head: string): Token {
    const parts: (string | Token[])[] = [];
    let text = head;
    for (; text.endsWith('('); text = flat.pop()?.text ?? '') parts.push(text.slice(1, -2), sequence());
    return { kind: 'string', text: '"', parts: [...parts, text.slice(1, -1)] };
  }

  /** Reads up to what closes a bracket or an interpolation, and leaves that. */
  function sequence(): Token[] {
    const tokens: Token[] = [];
    for (let next = flat.at(-1); next && !')]}'.includes(next.text.charAt(0)); next = flat.at(-1)) {
      flat.pop();
      if (next.text[0] === '"') tokens.push(string(next.text));
      else if (!Object.hasOwn(CLOSING, next.text)) tokens.push(next as Token);
      else {
        tokens.push({ kind: 'group', text: next.text, tokens: sequence() });
        flat.pop();
      }
    }
    return tokens;
  }

  return sequence();
}
