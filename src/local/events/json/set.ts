// The paths of sjson, which Argo uses for `dest`.
import { ArgoError, Refusal } from '../refusal.js';
import { unescapeKey } from './get.js';
import { isContainer, marshal, membersOf } from './text.js';

interface Step {
  readonly key: string;
  /** A leading `:` makes a number a key. */
  readonly forced: boolean;
}

const MAX_INDEX = 10_000;

function stepsOf(path: string): Step[] {
  const parts: string[] = path.match(/(?:\\[^]|[^.\\|#@*?])+/g) ?? [];
  if (parts.join('.') !== path || parts.length === 0 || parts.some((part) => /^:?[![{]|^:$/.test(part))) {
    throw new Refusal(`the destination ${JSON.stringify(path)}, which is more than keys and indexes`);
  }
  return parts.map((part) => ({ key: unescapeKey(part.replace(/^:/, '')), forced: part[0] === ':' }));
}

/** A string as sjson writes it. Plain ASCII skips Go's encoder, and so keeps its `<`, `>` and `&`. */
export const sjsonString = (text: string): string => (/^[ !#-[\]-\x7f]*$/.test(text) ? `"${text}"` : marshal(text));

const isIndex = ({ key, forced }: Step): boolean => !forced && /^\d+$/.test(key);
const isAppend = ({ key, forced }: Step): boolean => !forced && key === '-1';

/** The text of something new, with the parents that `steps` name. */
function created(steps: readonly Step[], value: string): string {
  const [step] = steps;
  return step ? put(isIndex(step) || isAppend(step) ? '[]' : '{}', steps, value) : value;
}

function put(json: string, steps: readonly Step[], value: string): string {
  const [step, ...rest] = steps;
  if (!step) return value;
  const parent = isContainer(json) ? json : isIndex(step) ? '[]' : '{}';
  const members = membersOf(parent);
  const key = parent[0] === '[' && /^\d+$/.test(step.key) ? String(Number(step.key)) : step.key;
  const old = members.find((member) => member.key === key);
  if (old) return parent.slice(0, old.start) + put(old.raw, rest, value) + parent.slice(old.start + old.raw.length);

  const open = parent.slice(0, -1) + (members.length > 0 ? ',' : '');
  if (parent[0] === '{') return `${open}${sjsonString(key)}:${created(rest, value)}}`;
  if (!isIndex(step) && !isAppend(step)) throw new ArgoError(`"${key}" is not an index, and a list is there`);
  const gap = isIndex(step) ? Number(key) - members.length : 0;
  if (gap > MAX_INDEX) throw new Refusal(`the index ${key}`);
  return `${open}${'null,'.repeat(gap)}${created(rest, value)}]`;
}

/** Puts JSON text at a path in compact JSON, which may be empty. Missing parents are created. */
export const setPath = (json: string, path: string, value: string): string => put(json, stepsOf(path), value);
