// Sensors run gojq, and this engine runs the C jq. A program is rewritten to lean on as-gojq.jq where the two differ,
// and refused if it uses something whose agreement is not tested.
import { checkJq } from '../../../../constructs/checks/syntax/jq.js';
import { attempt, ParseError } from '../../../../constructs/checks/syntax/tokens.js';
import { Refusal } from '../refusal.js';
import { CLOSING, type Token, tokensOf } from './tokens.js';

const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

/** A test compares each of these with gojq. */
export const BUILTINS = words(`
  true false null empty error not type length utf8bytelength select values nulls booleans numbers strings arrays objects
  iterables scalars keys has in IN INDEX contains inside map map_values to_entries from_entries with_entries add any all
  range floor ceil round abs min max min_by max_by sort sort_by group_by unique unique_by reverse flatten first last
  limit isempty until while recurse walk path paths getpath setpath del delpaths pick tostring tonumber tojson fromjson
  ascii_downcase ascii_upcase explode implode startswith endswith ltrimstr rtrimstr trim ltrim rtrim split join index
  rindex indices test match capture scan splits sub gsub @text @json @base64 @base64d @uri @html @sh @csv @tsv
`);

/** The names of the functions that a program defines, and of their parameters. */
function definedIn(tokens: readonly Token[]): string[] {
  return tokens.flatMap((token, index) => {
    if (token.kind === 'group') return definedIn(token.tokens);
    if (token.kind === 'string')
      return token.parts.flatMap((part) => (typeof part === 'string' ? [] : definedIn(part)));
    if (tokens[index - 1]?.text !== 'def') return [];
    const next = tokens[index + 1];
    return [token, ...(next?.kind === 'group' ? next.tokens : [])].map(({ text }) => text.replace('$', ''));
  });
}

const isWord = ({ kind }: Token): boolean => kind === 'name' || kind === 'keyword';

/** Whether a `catch` handler ignores its input. The two programs word their errors differently. */
function isConstant(token: Token | undefined): boolean {
  if (token?.kind === 'string') return token.parts.every((part) => typeof part === 'string');
  if (token?.kind === 'group') {
    const { tokens } = token;
    return tokens.every(
      (item, index) =>
        /^[,:]$/.test(item.text) || (tokens[index + 1]?.text === ':' && isWord(item)) || isConstant(item),
    );
  }
  return /^(?:[\d$]|(?:null|true|false|empty)$)/.test(token?.text ?? '');
}

const endsTerm = ({ kind, text }: Token): boolean =>
  kind === 'operator' ? ['.', '..', '?'].includes(text) : kind !== 'keyword';

/** Whether `token` is a suffix of the term that `previous` ends, or its arguments. */
function continuesTerm(previous: Token | undefined, { kind, text }: Token): boolean {
  if (previous?.text === 'end' && (kind === 'field' || text === '['))
    throw new Refusal('jq that indexes an "if" directly');
  if (!previous || !endsTerm(previous)) return false;
  if (kind === 'string') return previous.text === '.' || previous.kind === 'format';
  return kind === 'field' || ['.', '[', '?'].includes(text) || (text === '(' && previous.kind === 'name');
}

const isIndex = (token: Token): token is Token & { kind: 'group' } => token.kind === 'group' && token.text === '[';

class Rewriter {
  constructor(private readonly defined: ReadonlySet<string>) {}

  sequence(tokens: readonly Token[], inObject = false): string {
    const out: string[] = [];
    const loops: string[] = [];
    let [termStart, indexedAt] = [0, -2];
    for (const [index, token] of tokens.entries()) {
      const [previous, next] = [tokens[index - 1], tokens[index + 1]];
      const isKey = inObject && isWord(token) && (!previous || previous.text === ',');
      const isSuffix = continuesTerm(previous, token);
      if (!isSuffix) termStart = out.length;
      if (!isKey && (token.text === 'reduce' || token.text === 'foreach')) loops.push(token.text);
      const isLoopBody = token.text === '(' && tokens[index - 2]?.text === 'as';

      if (isSuffix && isIndex(token)) out.push(this.indexed(out.splice(termStart), token.tokens, next?.text === '?'));
      else if (isLoopBody && token.kind === 'group') out.push(this.loopBody(loops.pop(), token.tokens));
      else if (isKey) out.push(token.text);
      else if (token.text !== '?' || index !== indexedAt + 1) out.push(this.token(token, next));
      if (isSuffix && isIndex(token)) indexedAt = index;
    }
    return out.join(' ');
  }

  /** `TERM[…]`. A `?` after it covers only this last step, and gojq then reads the key from `TERM`'s value. */
  private indexed(term: readonly string[], key: readonly Token[], optional: boolean): string {
    const subject = (term.length > 1 && term.at(-1) === '.' ? term.slice(0, -1) : term).join(' ');
    if (key.length === 0) return `(${subject} | _each${optional ? '?' : ''})`;
    if (key.some(({ text }) => text === ':')) {
      return optional ? `(${subject} | (.[${this.sequence(key)}])?)` : `(${subject})[${this.sequence(key)}]`;
    }
    if (optional) return `(${subject} | _at(${this.sequence(key)})?)`;
    return `((${this.sequence(key)}) as $_key | ${subject} | _at($_key))`;
  }

  /** In gojq an update without output leaves the state as it was. */
  private loopBody(loop: string | undefined, tokens: readonly Token[]): string {
    const ends = [...tokens.keys()].filter((index) => tokens[index]?.text === ';');
    if (tokens.some(({ text }) => text === 'def')) throw new Refusal(`a "def" directly inside "${loop}" in jq`);
    const parts = [-1, ...ends].map((end, index) => this.sequence(tokens.slice(end + 1, ends[index])));
    parts[1] = loop === 'reduce' ? `., (${parts[1]})` : `_nonempty(${parts[1]})`;
    return `(${parts.join('; ')})`;
  }

  private token(token: Token, next: Token | undefined): string {
    const { text } = token;
    switch (token.kind) {
      case 'group':
        return `${text}${this.sequence(token.tokens, text === '{')}${CLOSING[text]}`;
      case 'string':
        return `"${token.parts.map((part) => (typeof part === 'string' ? part : `\\((${this.sequence(part)}) | _printable)`)).join('')}"`;
      case 'number':
        // gojq keeps a number's spelling in places, and counts with whole numbers of any size.
        if (String(Number(text)) !== text || Number(text) > 1e15) throw new Refusal(`the number ${text} in jq`);
        return text;
      case 'variable':
        if (text === '$ENV' || text.startsWith('$_')) throw new Refusal(`${text} in jq`);
        return text;
      case 'keyword':
        if (text === 'catch' && !isConstant(next)) throw new Refusal('a jq "catch" that reads the error');
        if (['module', 'import', 'include'].includes(text)) throw new Refusal('modules in jq');
        return text;
      case 'name':
      case 'format':
        if (!BUILTINS.has(text) && !this.defined.has(text)) throw new Refusal(`"${text}" in jq`);
        if (token.kind === 'name') return text;
        if (next?.kind !== 'string') return `_${text.slice(1)}`;
        if (!['@text', '@json', '@base64', '@uri'].includes(text)) throw new Refusal(`${text} before a string in jq`);
        return text;
      default:
        if (text === '?//') throw new Refusal('"?//" in jq');
        return text === '..' ? '_descendants' : text;
    }
  }
}

/** The program for the C jq. It needs the definitions of as-gojq.jq before it. */
export function rewrite(program: string): string {
  const fault = attempt(() => checkJq(program));
  if (fault instanceof ParseError) throw new Refusal(`jq with a mistake in it (${fault.message})`);
  const tokens = tokensOf(program);
  const defined = new Set(definedIn(tokens));
  const clash = ['_at', '_each', '_nonempty', '_printable', '_descendants'].find((name) => defined.has(name));
  if (clash) throw new Refusal(`a jq function named ${clash}`);
  return new Rewriter(defined).sequence(tokens);
}
