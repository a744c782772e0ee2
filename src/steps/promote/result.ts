import type { Variables } from '../../../constructs/delivery/promotion/template.js';

/** What became of one commit's worth of edits. */
export interface Outcome {
  readonly environments: readonly string[];
  /** `planned` is a dry run's; `proposed` means that the pull request is open. */
  readonly status: 'unchanged' | 'planned' | 'written' | 'committed' | 'pushed' | 'proposed' | 'merged';
  readonly files: readonly string[];
  readonly diff: string;
  readonly branch?: string;
  readonly commit?: string;
  readonly pullRequest?: string;
}

export interface PromotionResult {
  /** False if no environment takes the version, or no mapping found anything to edit. */
  readonly matched: boolean;
  readonly outcomes: readonly Outcome[];
  readonly variables: Variables;
}

export function describeOutcome({ environments, status, files, branch, commit, pullRequest }: Outcome): string {
  const what = files.length > 3 ? `${files.length} files` : files.join(', ');
  const short = commit?.slice(0, 7);
  const text = {
    unchanged: 'nothing to change',
    planned: `would change ${what}`,
    written: `changed ${what}`,
    committed: `committed ${what} as ${short}`,
    pushed: `pushed ${what} to ${branch} as ${short}`,
    proposed: `${what} in ${pullRequest}`,
    merged: `merged ${pullRequest} into ${branch} as ${short}`,
  }[status];
  return [environments.join(', '), text].filter(Boolean).join(': ');
}

/** What later steps can read: the variables that are set, and what happened. */
export function outputsOf({ outcomes, variables }: PromotionResult): Record<string, string> {
  const set = Object.entries(variables).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return {
    environments: outcomes.flatMap(({ environments }) => environments).join(','),
    commit: outcomes.findLast(({ commit }) => commit)?.commit ?? '',
    pull_requests: outcomes.flatMap(({ pullRequest }) => pullRequest ?? []).join(' '),
    ...Object.fromEntries(set.filter(([name]) => !name.startsWith('__'))),
    total_modified_files: String(outcomes.flatMap(({ files }) => files).length),
  };
}
