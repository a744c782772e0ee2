import { RE2JS } from 're2js';
import { InputError, messageOf } from '../../text/input-error.js';
import type { PromotionPattern } from './rules.js';

export type Span = readonly [start: number, end: number];

/** The span of each group that took part, by number and by name. `0` is the whole match. */
export type Match = Readonly<Record<string, Span | undefined>> & { readonly 0: Span };

export interface Regex {
  readonly source: string;
  readonly groupNames: readonly string[];
  readonly groupCount: number;
  matches(text: string): Match[];
}

/** A pattern as text, so that it can be stored. */
export function patternText(pattern: PromotionPattern): string {
  if (typeof pattern === 'string') return pattern;
  const flags = pattern.flags.replace(/[^ims]/g, '');
  return flags ? `(?${flags})${pattern.source}` : pattern.source;
}

function re2(source: string): Regex {
  const compiled = RE2JS.compile(source);
  const groupNames = Object.keys(compiled.namedGroups());
  const groupCount = compiled.groupCount();
  const groups = [...Array(groupCount + 1).keys(), ...groupNames];
  const matches = (text: string): Match[] => {
    const found: Match[] = [];
    for (const matcher = compiled.matcher(text); matcher.find();) {
      const spans = groups.map((group) => [group, [matcher.start(group), matcher.end(group)]] as const);
      const match = Object.fromEntries(spans.filter(([, [start]]) => start >= 0)) as Match;
      // As in Go, an empty match does not count right after another match.
      if (match[0][1] !== found.at(-1)?.[0][1]) found.push(match);
    }
    return found;
  };
  return { source, groupNames, groupCount, matches };
}

function javascript(source: string): Regex {
  const [, flags = '', rest = ''] = /^(?:\(\?([ims]+)\))?(.*)$/s.exec(source) ?? [];
  // JavaScript would read these as plain characters.
  const foreign = rest.match(/\\.|\[:\w+:\]/gs)?.find((item) => /^\\[ACEGHKLNPQRUVXZaeghlpz]|^\[/.test(item));
  if (foreign) throw new Error(`${foreign} is not supported here`);
  const body = rest.replaceAll('(?P<', '(?<');
  const compiled = new RegExp(body, `${flags}dg`);
  const empty = new RegExp(`${body}|`).exec('');
  return {
    source,
    groupNames: Object.keys(empty?.groups ?? {}),
    groupCount: (empty?.length ?? 1) - 1,
    matches: (text) =>
      [...text.matchAll(compiled)].map(
        ({ indices }) => ({ ...indices?.slice(), ...indices?.groups }) as unknown as Match,
      ),
  };
}

/** RE2 reads Go's syntax and most of PCRE's, in linear time. JavaScript takes what needs backtracking. */
export function compileRegex(pattern: PromotionPattern): Regex {
  const source = patternText(pattern);
  try {
    return re2(source);
  } catch {
    try {
      return javascript(source);
    } catch (error) {
      throw new InputError(`/${source}/ is not a valid regex: ${messageOf(error).replace(/^Invalid.*: /s, '')}.`);
    }
  }
}

/** Expands `$1`, `${1}`, `${name}` and `$$` as Go does. */
export const expandGroups = (template: string, group: (name: string) => string): string =>
  template.replace(/\$(?:\$|\{(\w+)\}|(\w+))/g, (_, braced?: string, bare?: string) => {
    const name = braced ?? bare;
    return name === undefined ? '$' : group(name);
  });
