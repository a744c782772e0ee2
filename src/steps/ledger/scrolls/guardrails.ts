import type { Guardrails } from '../settings.js';

type Token = '*' | ((char: string) => boolean);

const code = (char: string): number => char.codePointAt(0) ?? 0;

function characterSet(chars: string[]): Token {
  const negated = chars[0] === '!';
  const ranges: [number, number][] = [];
  for (let i = negated ? 1 : 0; i < chars.length; i++) {
    const first = code(chars[i] ?? '');
    if (chars[i + 1] === '-' && i + 2 < chars.length) i += 2;
    ranges.push([first, code(chars[i] ?? '')]);
  }
  return (char) => ranges.some(([first, last]) => first <= code(char) && code(char) <= last) !== negated;
}

function tokenize(pattern: string): Token[] {
  const chars = [...pattern];
  const tokens: Token[] = [];
  for (let i = 0; i < chars.length; i++) {
    const literal = chars[i];
    // The first character of a set is never its end, and a bracket with no end is itself.
    const end = literal === '[' ? chars.indexOf(']', i + (chars[i + 1] === '!' ? 3 : 2)) : -1;
    if (end >= 0) {
      tokens.push(characterSet(chars.slice(i + 1, end)));
      i = end;
    } else {
      tokens.push(literal === '*' ? '*' : (char) => literal === '?' || char === literal);
    }
  }
  return tokens;
}

/** Python's `fnmatch` on POSIX: case matters, `*` and `?` also match a slash, and nothing escapes. */
export function fnmatch(path: string, pattern: string): boolean {
  const tokens = tokenize(pattern);
  const chars = [...path];
  let star: { token: number; char: number } | undefined;
  let at = 0;
  for (let i = 0; i < chars.length;) {
    const token = tokens[at];
    if (token === '*') star = { token: ++at, char: i };
    else if (token?.(chars[i] ?? '')) [at, i] = [at + 1, i + 1];
    else if (star) [at, i] = [star.token, ++star.char];
    else return false;
  }
  return tokens.slice(at).every((token) => token === '*');
}

/** Why a file must not be published, if there is a reason. */
export function refusal({ maxBytes, allow, deny }: Guardrails, path: string, size: number): string | undefined {
  const denied = deny.find((pattern) => fnmatch(path, pattern));
  if (denied) return `denied by the pattern ${denied}`;
  if (allow.length > 0 && !allow.some((pattern) => fnmatch(path, pattern))) return 'matches no allowed pattern';
  if (size > maxBytes) return `too large: ${size} bytes, and max-bytes is ${maxBytes}`;
  return undefined;
}
