/** The keys whose hash leaves `index` when divided by `count`. */
export interface Shard<T> {
  readonly index: number;
  readonly count: number;
  readonly items: readonly T[];
}

/** The same as `hash(65521)` in jq/common.jq, by which a Sensor tells whether an event is its own. */
function hashOf(key: string): number {
  let hash = 0;
  for (const character of key) hash = (hash * 31 + (character.codePointAt(0) ?? 0)) % 65521;
  return hash;
}

/**
 * Halves a shard until it fits. A new item changes only its own shard, and at most splits new ones off it: the half
 * that keeps the index keeps the name.
 */
export function shardsOf<T>(
  all: readonly T[],
  keyOf: (item: T) => string,
  fits: (items: readonly T[]) => boolean,
): Shard<T>[] {
  function split(shard: Shard<T>): Shard<T>[] {
    const { index, count, items } = shard;
    if (items.length <= 1 || count > 65521 || fits(items)) return [shard];
    return [index, index + count].flatMap((half) =>
      split({
        index: half,
        count: count * 2,
        items: items.filter((item) => hashOf(keyOf(item)) % (count * 2) === half),
      }),
    );
  }
  return split({ index: 0, count: 1, items: all }).toSorted((a, b) => a.index - b.index);
}

export const shardName = (name: string, { index }: Shard<unknown>): string => (index === 0 ? name : `${name}-${index}`);
