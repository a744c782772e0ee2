import { InputError } from '../../text/input-error.js';

export const isLiteral = (glob: string): boolean => !/[*?[{\\]/.test(glob);

/** The mapping language's globs: `**` is any text wherever it stands, `*` stops at a slash, and `?` does not. */
export function globToRegExp(glob: string): RegExp {
  let depth = 0;
  const source = glob.replace(/\\.|\*\*|\[[^\]]+\]|[^\w/]/gs, (token) => {
    if (token === '**') return '.*';
    if (token === '*') return '[^/]*';
    if (token === '?') return '.';
    if (token.length > 2) return token.replace('[!', '[^');
    if (token === '{') return (depth++, '(?:');
    if (token === '}' && depth > 0) return (depth--, ')');
    if (token === ',' && depth > 0) return '|';
    return token.slice(-1).replace(/\W/, '\\$&');
  });
  try {
    return new RegExp(`^${source}$`, 's');
  } catch {
    throw new InputError(`"${glob}" is not a valid glob. Check its braces and brackets.`);
  }
}
