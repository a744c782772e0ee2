/** The keys whose hash leaves `index` when divided by `count`. */
export interface Shard<T> {
  readonly index: number;
  readonly count: number;
  readonly items: readonly T[];
}

export const whole = <T>(items: readonly T[]): Shard<T> => ({ index: 0, count: 1, items });

/** The same as `hash(65521)` in jq/common.jq, by which a Sensor tells whether an event is its own. */
function hashOf(key: string): number {
  let hash = 0;
  for (const character of key) hash = (hash * 31 + (character.codePointAt(0) ?? 0)) % 65521;
  return hash;
}

/**
 * Splits a shard until it fits. A new item changes only its own shard, and at most splits new ones off it: the part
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
    // Every shard works on every event. Three hold about 1,000 repositories, where halving would need four.
    const ways = count === 1 ? 3 : 2;
    return Array.from({ length: ways }, (_, way) => index + way * count).flatMap((part) => {
      const own = items.filter((item) => hashOf(keyOf(item)) % (count * ways) === part);
      return split({ index: part, count: count * ways, items: own });
    });
  }
  return split(whole(all)).toSorted((a, b) => a.index - b.index);
}

export const shardName = (name: string, { index }: Shard<unknown>): string => (index === 0 ? name : `${name}-${index}`);
