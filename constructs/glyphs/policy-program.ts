import { jqConstant, readJq } from '../events/jq.js';
import type { Decision } from '../policy/decision.js';
import type { HubConfig } from '../policy/hub-config.js';
import { REPOSITORY_PATTERN } from '../policy/repository.js';
import { ALIASES } from '../policy/token.js';
import type { HubSite } from './hub-site.js';
import type { RUN_INPUTS } from './run-template.js';
import type { Shard } from './shards.js';

/** A repository in lower case, and what it may run. */
export type PolicyEntry = readonly [repository: string, allowed: readonly string[]];

/** What the jq gives for an event that held a token. For any other, only the three flags. */
export interface Verdict extends Omit<Decision, 'forwardBy'> {
  readonly log: boolean;
  readonly forward: boolean;
  readonly event: string;
  readonly repository: string;
  readonly delivery: string;
}

export interface RunVerdict extends Verdict {
  readonly name: string;
  readonly parameters: Record<Exclude<keyof typeof RUN_INPUTS, 'delivery'>, string>;
  readonly annotations: { readonly allowed: string; readonly denied: string };
}

export interface Dispatch {
  readonly glyphs_csv: string;
  readonly rekor: boolean;
  readonly from: string;
}

export interface ForwardVerdict extends Verdict {
  readonly dispatch: Dispatch;
}

/** What a dependency is for, and what its jq gives. The verdict has a flag of each name, which is all that it filters. */
export interface Verdicts {
  readonly log: Verdict;
  readonly run: RunVerdict;
  readonly forward: ForwardVerdict;
}

export type Channel = 'github' | 'curl';
export type Purpose = keyof Verdicts;

const sources = new Map<string, string>();
function source(name: string): string {
  if (!sources.has(name)) sources.set(name, readJq(new URL(`jq/${name}.jq`, import.meta.url)));
  return sources.get(name) ?? '';
}

/** The allowlists as one jq string, grouped so that each is written once. Tokens and names need no escapes. */
export function policyTable(entries: readonly PolicyEntry[]): string {
  const groups = new Map<string, string[]>();
  for (const [repository, allowed] of entries) {
    const heading = ['may run:', ...allowed].join(' ');
    const group = groups.get(heading) ?? [heading];
    groups.set(heading, group);
    group.push(repository);
  }
  const lines = [...groups.keys()].toSorted().flatMap((heading) => groups.get(heading) ?? []);
  return `def repositories: "\n${lines.map((line) => `${line}\n`).join('')}";`;
}

/** The jq of each dependency of a shard's Sensor. */
export function policyPrograms(
  site: HubSite,
  config: HubConfig,
  shard: Shard<PolicyEntry>,
): (channel: Channel, purpose: Purpose) => string {
  const { known, runnable, strict, failOnDeny, fanout, mesh, repository = '' } = config;
  const constants = [
    policyTable(shard.items),
    jqConstant('rules', { strict, failOnDeny, known, runnable, fanout, mesh }),
    jqConstant('hub', {
      name: site.name,
      repository,
      resultsRef: site.resultsBranch ? `refs/heads/${site.resultsBranch}` : null,
      shard: shard.index,
      shards: shard.count,
      aliases: ALIASES,
      repositoryPattern: REPOSITORY_PATTERN,
    }),
  ];
  return (channel, purpose) => [...constants, ...['common', channel, purpose, 'decide'].map(source)].join('\n');
}
