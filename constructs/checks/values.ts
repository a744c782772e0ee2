import { nearest } from '../text/nearest.js';

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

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
