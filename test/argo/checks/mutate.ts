import type { Manifest } from '../../../constructs/api/index.js';

export const MUTATIONS = ['drop', 'rename', 'duplicate', 'retype', 'rewire'] as const;

export type Random = (below: number) => number;

/** A linear congruential generator, of which only the high bits are used. */
export function seeded(seed: number): Random {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

interface Site {
  readonly parent: Record<string, unknown>;
  readonly key: string;
  readonly path: string;
  readonly value: unknown;
}

function sitesIn(parent: unknown, path: string): Site[] {
  if (typeof parent !== 'object' || parent === null) return [];
  return Object.entries(parent).flatMap(([key, value]: [string, unknown]) => [
    { parent: parent as Record<string, unknown>, key, path: `${path}.${key}`, value },
    ...sitesIn(value, `${path}.${key}`),
  ]);
}

const REFERENCE =
  /\.(?:template|entrypoint|onExit|depends|target|from|parameter|conditions|dependencyName|dependencies\.\d+)$/;
const OTHER_TYPES = ['text', '', 7, -1, 1.5, true, null, [], ['x'], {}, { x: 'y' }];

/** A changed copy and what was done to it, or nothing if the object has no place for the mutation. */
export function mutate(
  original: Manifest,
  kind: (typeof MUTATIONS)[number],
  random: Random,
): { object: Manifest; change: string } | undefined {
  const object = structuredClone(original);
  const sites = sitesIn(object, '').filter(({ path }) => path.startsWith('.spec') || path === '.metadata.name');
  const pick = <T>(items: readonly T[]): T => items[random(items.length)] as T;
  const misspell = (word: string): string => {
    const at = random(word.length);
    return word.slice(0, at) + pick(['', 'x', 'x', '_', '.', word.charAt(at).toUpperCase()]) + word.slice(at + 1);
  };
  const eligible = {
    drop: sites,
    rename: sites.filter(({ parent, value }) => typeof value === 'string' || !Array.isArray(parent)),
    duplicate: sites.filter(({ parent, value }) => Array.isArray(parent) || typeof value === 'object'),
    retype: sites,
    rewire: sites.filter(
      ({ path, value }) => typeof value === 'string' && (REFERENCE.test(path) || value.includes('{{')),
    ),
  }[kind];
  if (eligible.length === 0) return undefined;
  const { parent, key, path, value } = pick(eligible);
  if (kind === 'drop') {
    if (Array.isArray(parent)) parent.splice(Number(key), 1);
    else delete parent[key];
  } else if (kind === 'retype') {
    parent[key] = structuredClone(pick(OTHER_TYPES));
  } else if (kind === 'rename' && typeof value === 'string' && (Array.isArray(parent) || random(3) > 0)) {
    parent[key] = misspell(value);
  } else if (kind === 'rename') {
    delete parent[key];
    parent[misspell(key)] = value;
  } else if (kind === 'duplicate' && Array.isArray(parent)) {
    parent.push(structuredClone(value));
  } else if (kind === 'duplicate') {
    // A field goes to a second object of the same depth, where it may or may not belong.
    const depth = path.split('.').length;
    pick(sites.filter((site) => site.path.split('.').length === depth && !Array.isArray(site.parent))).parent[key] =
      structuredClone(value);
  } else {
    const names = sites.filter((site) => site.key === 'name').map((site) => String(site.value));
    const tags = JSON.stringify(object).match(/\{\{[-\w. ]+\}\}/g) ?? [];
    const text = String(value);
    parent[key] =
      tags.length > 0 && text.includes('{{') && random(2) === 0
        ? text.replace(/\{\{.*?\}\}/, pick(tags))
        : text.replace(
            text.includes('{{') ? /(?<=(?:tasks|steps|parameters|artifacts|item)\.)[-\w]+/ : /[-\w]+/,
            pick([...names, 'absent']),
          );
  }
  if (JSON.stringify(object) === JSON.stringify(original)) return undefined;
  return {
    object,
    change: `${kind} ${path}${kind === 'drop' ? '' : ` = ${JSON.stringify(parent[key])?.slice(0, 80)}`}`,
  };
}
