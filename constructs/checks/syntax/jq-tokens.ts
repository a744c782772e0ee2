import { ParseError, type Token, tokenAt } from './tokens.js';

const PATTERNS = [
  ['space', /\s+|#(?:\\[^]|.)*/y],
  ['keyword', /(?:or|and|module|import|include|def|as|label|break|if|then|elif|else|end|try|catch|reduce|foreach)\b/y],
  ['name', /[a-z_]\w*(?:::[a-z_]\w*)?/iy],
  ['variable', /\$[a-z_]\w*(?:::[a-z_]\w*)?/iy],
  ['field', /\.[a-z_]\w*/iy],
  ['format', /@\w+/y],
  ['number', /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy],
  ['operator', /\?\/\/|\/\/=?|[-+*/%|=<>!]=|\.\.|[-+*/%|=<>.,:;?()[\]{}]/y],
] as const;

const STRING_TEXT = /[^"\\]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;

/** Where the text of a string stops: at its closing quote or at an interpolation. */
function endOfText(source: string, start: number): number {
  let at = start;
  for (STRING_TEXT.lastIndex = at; STRING_TEXT.test(source);) at = STRING_TEXT.lastIndex;
  if (at >= source.length) throw new ParseError('a string is not closed');
  if (source[at] === '"' || source[at + 1] === '(') return at;
  throw new ParseError(`"${source.slice(at, at + 2)}" is not an escape: double the backslash`);
}

/** A string with interpolations comes as a `head`, any `middle` parts and a `tail`, with queries between them. */
export function jqTokens(source: string): Token[] {
  const tokens: Token[] = [];
  const isInterpolation: boolean[] = [];
  for (let at = 0; at < source.length;) {
    const resumes = source[at] === ')' && isInterpolation.pop() === true;
    let token: Token;
    if (resumes || source[at] === '"') {
      const end = endOfText(source, at + 1);
      const isClosed = source[end] === '"';
      const kind = isClosed ? (resumes ? 'tail' : 'string') : resumes ? 'middle' : 'head';
      token = { kind, text: source.slice(at, end + (isClosed ? 1 : 2)) };
      if (!isClosed) isInterpolation.push(true);
    } else {
      token = tokenAt(source, at, PATTERNS);
      if (token.text === '(') isInterpolation.push(false);
    }
    if (token.kind !== 'space') tokens.push(token);
    at += token.text.length;
  }
  return tokens;
}
