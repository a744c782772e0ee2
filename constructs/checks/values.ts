import { nearest } from '../text/nearest.js';
import { isRecord } from '../text/record.js';
import type { FieldPath } from './finding.js';

/** A value in a message: quoted, on one line and short. */
export function quote(value: unknown): string {
  const text = String(value);
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

/** Some names in a message. */
export function listOf(names: Iterable<string>): string {
  const all = [...names];
  return all.slice(0, 12).map(quote).join(', ') + (all.length > 12 ? ` and ${all.length - 12} more` : '');
}

/** The fix for a name that is not among the known ones. Empty if there is none to offer. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...known].filter(Boolean);
  const near = name.length > 256 ? undefined : nearest(name, names);
  if (near !== undefined) return `Did you mean ${quote(near)}?`;
  return names.length > 0 ? `Use ${names.length > 1 ? 'one of ' : ''}${listOf(names)}.` : '';
}

/** The maps in a list of which nothing is known. */
export const recordsIn = (value: unknown): Record<string, unknown>[] =>
  Array.isArray(value) ? value.filter(isRecord) : [];

export const namesIn = (items: readonly { name?: string }[] | undefined): string[] =>
  (items ?? []).map(({ name }) => name ?? '');

/** Each item of a list field, with its path. */
export function itemsOf<T>(items: readonly T[] | undefined, at: FieldPath, ...field: string[]): [T, FieldPath][] {
  if (!items) return [];
  const list = at.concat(field);
  return items.map((item, index) => [item, list.concat(index)]);
}

/** Each value of a map field, with its key and its path. */
export const entriesOf = <T>(
  map: Readonly<Record<string, T>> | undefined,
  at: FieldPath,
  ...field: string[]
): [string, T, FieldPath][] => Object.entries(map ?? {}).map(([key, value]) => [key, value, [...at, ...field, key]]);

export const startsWithPath = (path: FieldPath, prefix: FieldPath): boolean =>
  prefix.every((step, index) => path[index] === step);
