import { InputError } from '../text/input-error.js';

export const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  (Object.getPrototypeOf(value) ?? Object.prototype) === Object.prototype;

/** Values that `settle` made, and that need no second copy. */
const settled = new WeakSet<object>();

/** A deep copy without null and undefined fields. `resolve` gets what is not plain data, such as cdk8s's `Lazy`. */
export function plainCopy(value: unknown, resolve: (token: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return settled.has(value) ? value : value.map((item) => plainCopy(item, resolve));
  if (!isPlainObject(value) || typeof value.resolve === 'function') {
    const resolved = resolve(value);
    if (resolved === value) throw new InputError(`a ${value.constructor.name} cannot be written into a manifest.`);
    return plainCopy(resolved, resolve);
  }
  const copy: Record<string, unknown> = {};
  for (const key in value) {
    const field = plainCopy(value[key], resolve);
    if (field === undefined || field === null) continue;
    if (key === '__proto__') Object.defineProperty(copy, key, { value: field, enumerable: true, writable: true });
    else copy[key] = field;
  }
  return copy;
}

/** Copies a large list early, so that a synth holds it once, in its final form. One that has tokens is left as it is. */
export function settle<T>(list: T[]): T[] {
  let tokens = false;
  const copy = plainCopy(list, () => void (tokens = true)) as T[];
  if (tokens) return list;
  settled.add(copy);
  return copy;
}

/** Leaves an empty list out of a manifest. */
export const nonEmpty = <T>(items: readonly T[] | undefined): T[] | undefined =>
  items?.length ? (items as T[]) : undefined;
