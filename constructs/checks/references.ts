import { nearest } from '../text/nearest.js';
import type { Context } from './context.js';
import type { FieldPath } from './finding.js';
import { quote, suggest } from './values.js';

/** Past this many objects of a kind, or missing names, a search for the nearest name costs more than it tells. */
const MAX_SUGGESTIONS = 500;

/** Many calls name one missing object. */
const knownFixes = (): Map<string, string | undefined> => new Map();

/**
 * A reference that leaves the given objects is no error. It gets a warning if others of its kind are given: any others,
 * or with `when` as `near` only one with almost that name.
 */
export function checkGiven(
  kind: string,
  name: string,
  at: FieldPath,
  { world, namespace, report }: Context,
  when: 'any' | 'near',
): void {
  if (name === '' || world.candidates(kind, name, namespace).length > 0) return;
  const elsewhere = world.candidates(kind, name)[0]?.metadata?.namespace;
  if (elsewhere !== undefined) {
    const message = `The ${kind} ${quote(name)} is in the namespace ${quote(elsewhere)}, and is looked for in ${quote(namespace)}.`;
    report('outside-reference', at, message, 'Put the two in one namespace.');
    return;
  }
  const key = [kind, name, namespace, when].join('/');
  const fixes = world.derive(knownFixes);
  if (!fixes.has(key) && (when === 'any' || fixes.size < MAX_SUGGESTIONS)) {
    const given = world.all(kind, namespace).slice(0, MAX_SUGGESTIONS);
    const names = new Set(given.flatMap(({ metadata }) => metadata?.name ?? []));
    const isSuspect = when === 'any' ? names.size > 0 : nearest(name, names, 2) !== undefined;
    fixes.set(key, isSuspect ? suggest(name, names) : undefined);
  }
  const fix = fixes.get(key);
  if (fix !== undefined)
    report('outside-reference', at, `No ${kind} named ${quote(name)} is among the given objects.`, fix);
}
