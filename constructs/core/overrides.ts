import { isPlainObject } from './json.js';

/**
 * Any part of `T`, to merge over what a construct renders. Objects merge by key, lists whose items all have a `name`
 * merge by name, other lists are replaced, and `null` removes a field.
 */
export type Overrides<T> = T extends readonly (infer Item)[]
  ? readonly Overrides<Item>[]
  : T extends object
    ? { readonly [K in keyof T]?: Overrides<T[K]> | null }
    : T;

type Named = Record<string, unknown> & { name: string };

const isNamedList = (value: unknown): value is Named[] =>
  Array.isArray(value) && value.length > 0 && value.every((item) => typeof item?.name === 'string');

function merge(base: unknown, patch: unknown): unknown {
  if (patch === undefined) return base;
  if (patch === null) return undefined;
  if (isNamedList(base) && isNamedList(patch)) {
    const merged: unknown[] = [...base];
    for (const item of patch) {
      const at = base.findIndex(({ name }) => name === item.name);
      if (at < 0) merged.push(item);
      else merged[at] = merge(merged[at], item);
    }
    return merged;
  }
  if (!isPlainObject(base) || !isPlainObject(patch)) return patch;
  return { ...base, ...Object.fromEntries(Object.entries(patch).map(([key, part]) => [key, merge(base[key], part)])) };
}

/** `base` with `overrides` merged over it. Neither is changed. */
export const applyOverrides = <T>(base: T, overrides: NoInfer<Overrides<T>> | undefined): T =>
  merge(base, overrides) as T;
