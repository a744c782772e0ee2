import { ParseError, tokenize } from './tokens.js';

const ACTION = /\{\{((?:"(?:[^"\\\n]|\\.)*"|`[^`]*`|\/\*[^]*?\*\/|[^"`])*?)\}\}/y;

const PATTERNS = [
  ['space', /\s+|\/\*[^]*?\*\//y],
  ['value', /"(?:[^"\\\n]|\\.)*"|`[^`]*`|'(?:[^'\\\n]|\\.)+'|[-+]?\d[\w.+-]*/y],
  // A field that runs into another character, as in `.Input.X-Event`, is refused.
  ['field', /(?:\$[\p{L}\p{Nd}_]*|\.[\p{L}\p{Nd}_]*)(?=[\s.,|:=()]|$)/uy],
  ['word', /[\p{L}_][\p{L}\p{Nd}_]*/uy],
  ['operator', /:=|[=|(),]/y],
] as const;

const BLOCKS = new Set(['if', 'range', 'with', 'define', 'block']);

/** Checks the delimiters, tokens and blocks of a Go template, but not its functions. Throws `ParseError`. */
export function checkGoTemplate(source: string): void {
  let blocks = 0;
  for (let at = source.indexOf('{{'); at >= 0; at = source.indexOf('{{', ACTION.lastIndex)) {
    ACTION.lastIndex = at;
    const body = ACTION.exec(source)?.[1]?.replaceAll(/^-\s|\s-$/g, '');
    if (body === undefined) throw new ParseError('a "{{" or a string in it is not closed');
    if (body.trim() === '') throw new ParseError('an action is empty');
    const words = tokenize(body, PATTERNS).map(({ text }) => text);
    const count = (text: string): number => words.filter((word) => word === text).length;
    if (count('(') !== count(')')) throw new ParseError('parentheses do not match');
    if (words[0] === 'Input') throw new ParseError('"Input" needs a dot before it');
    blocks += BLOCKS.has(words[0] ?? '') ? 1 : words[0] === 'end' ? -1 : 0;
    if (blocks < (words[0] === 'else' ? 1 : 0)) throw new ParseError(`"${words[0]}" is outside a block`);
  }
  if (blocks > 0) throw new ParseError('a block has no "end"');
}
