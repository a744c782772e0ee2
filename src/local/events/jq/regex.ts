import { compileGoRegex } from '../../../../constructs/checks/syntax/regex.js';
import { attempt, ParseError } from '../../../../constructs/checks/syntax/tokens.js';
import { Refusal } from '../refusal.js';

export type Translation =
  | { readonly error: string }
  | {
      /** The same expression for Oniguruma, the engine of the C jq. */
      readonly source: string;
      /** The two engines step over empty matches differently. */
      readonly mayBeEmpty: boolean;
    };

// In Go these are ASCII, and in Oniguruma Unicode.
const WORD = '0-9A-Za-z_';
const CLASSES: Readonly<Record<string, string>> = {
  d: '0-9',
  w: WORD,
  s: '\\t\\n\\f\\r ',
  digit: '0-9',
  word: WORD,
  alpha: 'A-Za-z',
  alnum: '0-9A-Za-z',
  lower: 'a-z',
  upper: 'A-Z',
  xdigit: '0-9A-Fa-f',
  space: '\\t-\\r ',
  blank: '\\t ',
  cntrl: '\\x{0}-\\x{1f}\\x{7f}',
};

const OUTSIDE: Readonly<Record<string, string>> = {
  '^': '\\A',
  $: '\\z',
  '{': '\\{',
  '(?P<': '(?<',
  '\\A': '\\A',
  '\\z': '\\z',
  '\\b': `(?:(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}]))`,
  '\\B': `(?:(?<=[${WORD}])(?=[${WORD}])|(?<![${WORD}])(?![${WORD}]))`,
};

const ESCAPE = String.raw`\\(?:[pPx]\{[^}]*\}|[pP].|x..|[^])`;
const CLASS_ITEM = new RegExp(String.raw`${ESCAPE}|\[:\^?\w+:\]|[^]`, 'gu');
const ITEM = new RegExp(
  String.raw`${ESCAPE}|\[\^?\]?(?:\\[^]|\[:\^?\w+:\]|[^\]])*\]|\(\?P?<|\(\?[\w-]*[:)]|\{\d+(?:,\d*)?\}|[^]`,
  'gu',
);

function refuse(item: string): never {
  throw new Refusal(`${item} in a regular expression in jq`);
}

function escape(item: string, inClass: boolean): string {
  const [letter, rest] = [item[1] ?? '', item.slice(2).replaceAll(/[{}]/g, '')];
  const range = CLASSES[letter.toLowerCase()];
  if (range && letter in CLASSES) return inClass ? range : `[${range}]`;
  if (range) return inClass ? refuse(`${item} inside brackets`) : `[^${range}]`;
  if ('pPx'.includes(letter)) return `\\${letter}{${rest}}`;
  return /[\Wafnrt_]/.test(letter) ? item : refuse(item);
}

function bracket(item: string): string {
  const open = item.startsWith('[^') ? '[^' : '[';
  const items = item.slice(open.length, -1).replaceAll(CLASS_ITEM, (part) => {
    if (part[0] === '\\') return escape(part, true);
    if (part.startsWith('[:')) return CLASSES[part.slice(2, -2)] ?? refuse(part);
    return '[]&'.includes(part) ? `\\${part}` : part;
  });
  // After a class Go reads a hyphen as itself, and the class is now a range.
  return /(?:\\[dws]|:\])-./.test(item.slice(0, -1)) ? refuse(item) : `${open}${items}]`;
}

/** What gojq makes of a pattern and its flags, less `g`. */
export function translateRegex(pattern: string, flags: string): Translation {
  if (/[^gim]/.test(flags)) return { error: `gojq does not know the regular expression flags "${flags}"` };
  const go = `${flags.includes('m') ? '(?s)' : ''}${flags.includes('i') ? '(?i)' : ''}${pattern}`;
  const compiled = attempt(() => compileGoRegex(go));
  if (compiled instanceof ParseError)
    return { error: `${JSON.stringify(pattern)} is not valid in Go: ${compiled.message}` };
  // Flags are taken only at the start, where both engines give them the same reach.
  const leading = /^(?:\(\?[is]+\))*/.exec(go)?.[0] ?? '';
  const rest = go.slice(leading.length).replaceAll(ITEM, (item, at: number, all: string) => {
    const isAnchor = /^(?:[$^]|\\[AzbB])$/.test(item);
    if (isAnchor && /^[*+?{]/.test(all.slice(at + item.length))) refuse(`a repeated ${item}`);
    if (Object.hasOwn(OUTSIDE, item)) return OUTSIDE[item] ?? item;
    if (item[0] === '\\') return escape(item, false);
    if (item[0] === '[') return bracket(item);
    return item.startsWith('(?') && !/^\(\?(?:<|[is]*:)$/.test(item) ? refuse(item) : item;
  });
  return { source: leading + rest, mayBeEmpty: compiled.matcher('').find() || /\\[bB]/.test(pattern) };
}
