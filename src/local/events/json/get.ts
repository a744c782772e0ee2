// The paths of gjson, which Argo uses for `path` and `dataKey`.
import { Refusal } from '../refusal.js';
import { asText, compareGo, isContainer, membersOf, parseGoFloat } from './text.js';

const QUERY = /^#\(([\w.-]*) *(?:(==?|!=|<=?|>=?|!?%) *("[^"\\]*"|[\w.-]+))? *\)(#?)$/;
const SEGMENT = /#\((?:"[^"]*"|[^")])*\)#?|(?:\\[^]|[^.\\])+/y;

/** Splits a path at its dots, and refuses what is not a key, an index, `#` or a simple query. */
function segmentsOf(path: string): string[] {
  const segments: string[] = [];
  for (let at = 0; at <= path.length;) {
    SEGMENT.lastIndex = at;
    const segment = SEGMENT.exec(path)?.[0] ?? '';
    at += segment.length + 1;
    const plain = segment === '#' || !/^[#@![{]|\|/.test(segment.replaceAll(/\\[^]/g, '_'));
    if (!segment || (path[at - 1] ?? '.') !== '.' || !(plain || QUERY.test(segment))) {
      throw new Refusal(`the path ${JSON.stringify(path)}, which is more than keys, indexes, "#" and simple queries`);
    }
    segments.push(segment);
  }
  return segments;
}

export const unescapeKey = (segment: string): string => segment.replaceAll(/\\([^])/g, '$1');

/** `*` stands for any text and `?` for one character. */
function matchesGlob(glob: string, text: string): boolean {
  if (!/[*?]/.test(glob)) return unescapeKey(glob) === text;
  const literal = (part: string): string => `\\u{${unescapeKey(part).codePointAt(0)?.toString(16)}}`;
  const source = glob.replaceAll(/\\?[^]/gu, (part) => ({ '*': '.*', '?': '.' })[part] ?? literal(part));
  return new RegExp(`^${source}$`, 'su').test(text);
}

function compares(raw: string, operator: string, operand: string): boolean {
  const wanted = operand[0] === '"' ? operand.slice(1, -1) : operand;
  if (wanted[0] === '~') throw new Refusal(`the query operand ${operand}`);
  if (raw === 'null' || isContainer(raw)) return false;
  if (operator.endsWith('%')) return raw[0] === '"' && matchesGlob(wanted, asText(raw)) === (operator === '%');
  if (raw === 'true' || raw === 'false') {
    if (/[<>]/.test(operator)) throw new Refusal('a query that orders true and false');
    return (raw === wanted) === (operator !== '!=');
  }
  const order = raw[0] === '"' ? compareGo(asText(raw), wanted) : Number(raw) - (parseGoFloat(wanted) ?? 0);
  if (operator === '!=') return order !== 0;
  return operator.includes(order < 0 ? '<' : order > 0 ? '>' : '=');
}

function inArray(items: readonly string[], segment: string, rest: readonly string[]): string | undefined {
  const each = (chosen: readonly string[]): string => `[${chosen.flatMap((item) => walk(item, rest) ?? []).join(',')}]`;
  if (segment === '#') return rest.length > 0 ? each(items) : String(items.length);
  const [query, path, operator, operand = '', all] = QUERY.exec(segment) ?? [];
  if (query === undefined) {
    const item = /^\d+$/.test(segment) ? items[Number(segment)] : undefined;
    return item && walk(item, rest);
  }
  const found = items.filter((item) => {
    const value = path ? getPath(item, path) : item;
    if (!path && isContainer(item)) return false;
    return value !== undefined && (!operator || compares(value, operator, operand));
  });
  return all ? each(found) : found[0] && walk(found[0], rest);
}

function walk(raw: string, [segment, ...rest]: readonly string[]): string | undefined {
  if (segment === undefined) return raw;
  const members = membersOf(raw);
  const values = members.map((member) => member.raw);
  if (raw[0] === '[') return inArray(values, segment, rest);
  for (const member of members) {
    const found = matchesGlob(segment, member.key) ? walk(member.raw, rest) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The JSON text at a path in compact JSON, if there is any. */
export const getPath = (json: string, path: string): string | undefined => walk(json, segmentsOf(path));

/** For a path that leads nowhere: how far it gets, and the keys that are there. */
export function lastFound(json: string, path: string): { path: string; missing: string; keys: string[] } {
  const segments = segmentsOf(path);
  const lost = segments.findIndex((_, index) => walk(json, segments.slice(0, index + 1)) === undefined);
  const parent = segments.slice(0, lost);
  const keys = membersOf(walk(json, parent) ?? '').map(({ key }) => key);
  return { path: parent.join('.'), missing: segments[lost] ?? '', keys };
}
