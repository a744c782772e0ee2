// What may be built. The Sensor applies these patterns, and the clone stage again for runs that were submitted by hand.
import { COMPONENT, TAG } from '../promotion/version.js';

/** Without a dot or a port, Docker reads the first word as a user of Docker Hub. */
const HOST = '(?:[a-z0-9-]+(?:\\.[a-z0-9-]+)+(?::[0-9]+)?|[a-z0-9-]+:[0-9]+|localhost)';
const REGISTRY = new RegExp(`^(?:${HOST}|${COMPONENT})(?:/${COMPONENT})*$`);

export const BRANCH = /^[A-Za-z0-9_][A-Za-z0-9._/+-]{0,254}$/;
export const COMMIT = /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/;

export interface BuildRules {
  /** Each must match. */
  readonly branch: readonly RegExp[];
  readonly image: readonly RegExp[];
  readonly tag: readonly RegExp[];
}

const withoutSlash = (registry: string): string => registry.replace(/\/$/, '');

export const registryProblem = (registry: string): string | undefined =>
  REGISTRY.test(withoutSlash(registry))
    ? undefined
    : `"${registry}" is not a registry. Write one such as ghcr.io/acme, in lower case, with no scheme, tag or wildcard.`;

const whole = (pattern?: RegExp): RegExp[] =>
  pattern ? [new RegExp(`^(?:${pattern.source})$`, pattern.flags.replace(/[^is]/g, ''))] : [];

export function buildRules(given: { registries: readonly string[]; branches?: RegExp; tags?: RegExp }): BuildRules {
  const places = given.registries
    .filter((registry) => !registryProblem(registry))
    .map(withoutSlash)
    .toSorted()
    // A host alone is no image: `ghcr.io:1` would be a tag of Docker Hub's `ghcr.io`.
    .map((place) => `${place.replaceAll('.', '\\.')}(?:/${COMPONENT})${place.includes('/') ? '*' : '+'}`);
  return {
    branch: [BRANCH, ...whole(given.branches)],
    image: [new RegExp(`^(?:${places.join('|')}):${TAG}$`)],
    tag: whole(given.tags),
  };
}

/** Why this branch may not be built into this image. */
export function refusals(rules: BuildRules, branch: string, image: string): string[] {
  const values = { branch, image, tag: image.slice(image.lastIndexOf(':') + 1) };
  return (['branch', 'image', 'tag'] as const).flatMap((what) => {
    const missed = rules[what].find((pattern) => !pattern.test(values[what]));
    return missed ? [`the ${what} ${JSON.stringify(values[what])} is not permitted: it must match ${missed}.`] : [];
  });
}

/** For a variable. The second of two braces is an escape, or Argo would read a tag. */
export const writeRules = (rules: BuildRules): string =>
  JSON.stringify(rules, (_key, value: unknown) => (value instanceof RegExp ? String(value) : value)).replace(
    /(?<=\{)\{/g,
    '\\u007b',
  );

export const readRules = (text: string): BuildRules =>
  JSON.parse(text, (_key, value: unknown) => {
    if (typeof value !== 'string') return value;
    const end = value.lastIndexOf('/');
    return new RegExp(value.slice(1, end), value.slice(end + 1));
  }) as BuildRules;
