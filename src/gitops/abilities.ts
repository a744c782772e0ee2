// What a set of manifests lets someone do, as sentences that can be compared.
import { isKind, type Manifest } from '../../constructs/api/index.js';
import { isPlainObject } from '../../constructs/core/json.js';
import { decide } from '../../constructs/policy/decision.js';
import type { HubConfig } from '../../constructs/policy/hub-config.js';
import { secretUses } from '../cluster/secret-uses.js';
import { describe } from './layout.js';

/** `acme/ledger` may `run` `ΔPIN_IPFS`. */
export type Ability = readonly [who: string, verb: string, what: string];

interface Body extends Manifest {
  data?: Record<string, string>;
  rules?: { verbs?: string[]; resources?: string[]; resourceNames?: string[]; nonResourceURLs?: string[] }[];
  subjects?: { kind: string; name: string; namespace?: string }[];
  roleRef?: { kind: string; name: string };
}

export interface HubPolicy {
  readonly rules: HubConfig;
  readonly repositories: readonly (readonly [string, readonly string[]])[];
}

/** The policy of each hub, by the hub's name, from the ConfigMaps that its gate reads. */
export function hubPolicies(manifests: readonly Body[]): Map<string, HubPolicy> {
  const files = new Map<string, [string, string][]>();
  for (const { metadata, data } of manifests) {
    if (metadata?.labels?.['glyphwork.dev/role'] !== 'policy') continue;
    const hub = [metadata.namespace, metadata.labels['glyphwork.dev/hub']].filter(Boolean).join('/');
    files.set(hub, [...(files.get(hub) ?? []), ...Object.entries(data ?? {})]);
  }
  const policies = new Map<string, HubPolicy>();
  for (const [hub, entries] of files) {
    const read = <T>(pattern: RegExp): T[] =>
      entries.flatMap(([key, text]) => (pattern.test(key) ? parsed<T>(text) : []));
    const [rules] = read<HubPolicy['rules']>(/^rules\.json$/);
    const shards = read<Record<string, string[]>>(/^repositories.*\.json$/);
    if (rules) policies.set(hub, { rules, repositories: shards.flatMap((shard) => Object.entries(shard)) });
  }
  return policies;
}

/** The old side of a comparison may have been edited by hand. */
function parsed<T>(json: string): T[] {
  try {
    return [JSON.parse(json) as T];
  } catch {
    return [];
  }
}

function* policyAbilities(hub: string, { rules, repositories }: HubPolicy, suffix: string): Iterable<Ability> {
  const everything = { requested: rules.known, trusted: true, targets: [], relayed: false };
  for (const [repository, allowlist] of repositories) {
    for (const glyph of decide(rules, allowlist, everything).allowed) yield [repository + suffix, 'run', glyph];
  }
  for (const glyph of rules.runnable) {
    if (!(glyph in rules.untrusted)) yield [`on hub ${hub}, a fork's pull request`, 'run', glyph];
  }
  for (const glyph of rules.fanout) yield [`hub ${hub}`, 'forward', glyph];
  for (const target of rules.targets) yield [`hub ${hub}`, 'forward to', target];
  for (const target of rules.permitted) yield [`hub ${hub}`, 'be asked to forward to', target];
}

/** The text of each field named `name`, at any depth. */
function valuesOf(name: string, value: unknown): string[] {
  if (!Array.isArray(value) && !isPlainObject(value)) return [];
  return Object.entries(value).flatMap(([key, child]) =>
    key === name && typeof child === 'string' ? child : valuesOf(name, child),
  );
}

function* objectAbilities(manifest: Body): Iterable<Ability> {
  const who = describe(manifest);
  for (const { name, key } of secretUses(manifest)) yield [who, 'read Secret', key ? `${name} (${key})` : name];
  for (const image of valuesOf('image', manifest.spec)) yield [who, 'run image', image];
  if (isKind(manifest, 'EventSource')) {
    for (const endpoint of valuesOf('endpoint', manifest.spec)) yield [who, 'listen on', endpoint];
  }
  if (isKind(manifest, 'Sensor')) {
    for (const { template } of manifest.spec.triggers ?? []) {
      if (template?.http?.url) yield [who, 'call', template.http.url];
    }
  }
  if (!manifest.apiVersion?.startsWith('rbac.authorization.k8s.io/')) return;
  for (const { verbs = [], resources = [], resourceNames, nonResourceURLs = [] } of manifest.rules ?? []) {
    const targets = resources.flatMap((resource) => resourceNames?.map((name) => `${resource}/${name}`) ?? resource);
    for (const verb of verbs) for (const target of [...targets, ...nonResourceURLs]) yield [who, verb, target];
  }
  for (const subject of manifest.subjects ?? []) {
    const role = `${manifest.roleRef?.kind} ${manifest.roleRef?.name}`;
    yield [describe({ kind: subject.kind, metadata: subject }), 'use', role];
  }
}

export function abilitiesOf(manifests: readonly Manifest[], nameHubs: boolean): Ability[] {
  const policies = [...hubPolicies(manifests)];
  return [
    ...policies.flatMap(([hub, policy]) => [...policyAbilities(hub, policy, nameHubs ? ` (on hub ${hub})` : '')]),
    ...manifests.flatMap((manifest) => [...objectAbilities(manifest)]),
  ];
}
