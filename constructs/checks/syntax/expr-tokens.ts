import type { Expr } from './expr-tree.js';
import { ParseError, type Token, tokenize } from './tokens.js';

const PATTERNS = [
  ['space', /\s+|\/\/.*|\/\*[^]*?\*\//y],
  ['keyword', /(?:not|in|or|and|matches|contains|startsWith|endsWith|let|if|else)(?![\p{L}\p{Nd}_$])/uy],
  ['name', /[\p{L}_$][\p{L}\p{Nd}_$]*/uy],
  ['number', /0[xob][\da-f_]+|(?:\d[\d_]*(?:\.(?!\.)[\d_]*)?|\.\d[\d_]*)(?:e[-+]?[\d_]+)?/iy],
  ['string', /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`]|``)*`/y],
  ['pointer', /#\w*/y],
  ['operator', /\?[.?]?|\|\|?|::?|\.\.?|[&!=*<>][&=*]?|[-+/%^,;()[\]{}]/y],
] as const;

const ESCAPE =
  /\\(?:[xX]([\da-fA-F]{2})|u([\da-fA-F]{4})|u\{([\da-fA-F]{1,6})\}|U([\da-fA-F]{8})|([0-3][0-7]{2})|(.))/g;
const CONTROLS: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

export const exprTokens = (source: string): Token[] => tokenize(source, PATTERNS);

export function stringValue(text: string): string {
  const inner = text.slice(1, -1);
  if (text.startsWith('`')) return inner.replaceAll('``', '`');
  return inner.replaceAll(ESCAPE, (escape: string, ...groups: (string | undefined)[]) => {
    const [octal, other] = groups.slice(4);
    const hex = groups.slice(0, 4).find(Boolean);
    const code = hex ? Number.parseInt(hex, 16) : octal ? Number.parseInt(octal, 8) : Infinity;
    if (code <= 0x10ffff) return String.fromCodePoint(code);
    const character = other === '\\' || other === text[0] ? other : CONTROLS[other ?? ''];
    if (character === undefined) throw new ParseError(`"${escape}" is not an escape: double the backslash`);
    return character;
  });
}

export function numberLiteral(text: string): Expr {
  const value = Number(text.replaceAll('_', ''));
  if (Number.isNaN(value)) throw new ParseError(`"${text}" is not a number`);
  return { type: 'literal', value, isFloat: !/^0x/i.test(text) && /[.e]/i.test(text) };
}
