import { REPOSITORY_PATTERN } from '../policy/repository.js';

/** Strict patterns: text that a filter has matched with one of these may enter a Workflow as it is. */
export const Patterns = {
  sha: /^[0-9a-f]{7,64}$/,
  /** A branch, a tag or a full ref, in ASCII. */
  ref: /^[A-Za-z0-9_][A-Za-z0-9._/+-]{0,254}$/,
  repository: new RegExp(`^${REPOSITORY_PATTERN}$`),
  /** The tag of an image. */
  tag: /^[A-Za-z0-9_][A-Za-z0-9._-]{0,127}$/,
  number: /^-?[0-9]{1,16}$/,
} as const;

export const escapeRegex = (text: string): string => text.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&');

const CONTROLS = Array.from({ length: 0xa0 }, (_, code) => String.fromCharCode(code)).filter((c) => /\p{C}/u.test(c));

/** What Argo or Kubernetes would expand or choke on, and what would end a quotation or a command in a shell. */
const DANGEROUS = ['{', '$', '`', '"', "'", '\\', ';', ...CONTROLS, '\u200d', '\u{e0067}'];

export const isHarmless = (text: string): boolean => !/[{$`"'\\;\p{C}]/u.test(text);

const ATOM =
  /\[\^?\]?(?:\\.|[^\]])*\]|\\[pPxu]\{[^}]*\}|\\x..|\\u....|\\.|\{\d+(?:,\d*)?\}|\(\?(?:<\w+>|[a-z]*[:)])|./gsu;

/** Whether the pattern matches whole values only, and none that holds a dangerous character. */
export function isStrict(pattern: RegExp): boolean {
  const atoms: string[] = pattern.source.match(ATOM) ?? [];
  if (pattern.multiline || atoms[0] !== '^' || atoms.at(-1) !== '$') return false;
  let depth = 0;
  return atoms.every((atom) => {
    if (atom.startsWith('(') || atom === ')') depth += Number(atom.startsWith('(')) - Number(atom.endsWith(')'));
    else if (atom === '|') return depth > 0;
    else if (!/^(?:[$^*+?]|\{\d.*\})$/.test(atom)) {
      const matcher = new RegExp(`^${atom}$`, /\\[pPu]\{/.test(atom) ? 'u' : '');
      return !DANGEROUS.some((character) => matcher.test(character));
    }
    return true;
  });
}
