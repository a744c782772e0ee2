import { Problems } from '../../../constructs/delivery/promotion/problems.js';
import { declaredVariables, pullRequestOf } from '../../../constructs/delivery/promotion/read-rules.js';
import { compileRegex } from '../../../constructs/delivery/promotion/regex.js';
import type {
  PromotionEnvironment,
  PromotionPattern,
  PromotionRules,
} from '../../../constructs/delivery/promotion/rules.js';
import { renderTemplate, type Variables } from '../../../constructs/delivery/promotion/template.js';
import { parseVersion } from '../../../constructs/delivery/promotion/version.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { didYouMean } from '../../../constructs/text/nearest.js';
import { Changes } from './changes.js';
import { applyEdit } from './edits/apply.js';
import { type Release, variablesOf } from './release.js';

/** One commit. */
export interface Job {
  readonly environments: readonly PromotionEnvironment[];
  readonly branch?: string;
  readonly pullRequest?: ReturnType<typeof pullRequestOf>;
  readonly message: string;
  readonly variables: Variables;
  /** Works out the edits on the files as they are now, and writes nothing. Throws with every problem. */
  stage(dir: string): Staged;
}

export interface Staged {
  readonly changes: Changes;
  readonly matched: boolean;
}

function takes({ tags, sourceBranches, images }: PromotionEnvironment, variables: Variables): boolean {
  const accepts = (pattern: PromotionPattern | undefined, value: string | undefined): boolean =>
    pattern === undefined || (value !== undefined && compileRegex(pattern).matches(value).length > 0);
  return accepts(tags, variables.tag) && accepts(sourceBranches, variables.branch) && accepts(images, variables.image);
}

/** Naming an environment narrows the choice. It does not lift the environment's rule. */
export function chooseEnvironments(
  rules: PromotionRules,
  release: Release,
  only: readonly string[] = [],
): PromotionEnvironment[] {
  const names = rules.environments.map(({ name }) => name);
  const taking = rules.environments.filter((environment) => takes(environment, variablesOf(release)));
  const problems = new Problems();
  for (const name of only) {
    const hint = didYouMean(name, names) || ` There are: ${names.join(', ')}.`;
    if (!names.includes(name)) problems.add('', `there is no environment "${name}".${hint}`);
    else if (!taking.some((environment) => environment.name === name)) {
      problems.add('', `the rule of ${name} does not take ${release.version}.`);
    }
  }
  problems.throwAny();
  return taking.filter(({ name }) => only.length === 0 || only.includes(name));
}

function commitMessage(rules: PromotionRules, release: Release, variables: Variables): string {
  const subject = ['Promote', rules.app, release.version ?? release.gitTag ?? release.branch];
  const standard = [...subject, variables.environments && `to ${variables.environments}`].filter(Boolean).join(' ');
  const text = rules.commitTemplate ? renderTemplate(rules.commitTemplate, variables) : release.message;
  return text?.replace(/[^\P{Cc}\n\t]/gu, '').trim() || standard;
}

/** Environments that go straight to the same branch share a commit. Each pull request has its own. */
export function planJobs(
  rules: PromotionRules,
  chosen: readonly PromotionEnvironment[],
  release: Release,
  warn: (message: string) => void,
): Job[] {
  const version = release.version === undefined ? undefined : parseVersion(release.version);
  if (!version && chosen.some(({ edits }) => edits.some((edit) => !('mappings' in edit)))) {
    throw new InputError('no version was given.');
  }
  const groups = new Map<string, PromotionEnvironment[]>();
  for (const environment of chosen) {
    const destination = environment.pullRequest ? `:${environment.name}` : (environment.branch ?? rules.branch ?? '');
    const key = rules.repository ? destination : '';
    groups.set(key, [...(groups.get(key) ?? []), environment]);
  }

  return [...groups.values()].map((environments) => {
    const [first] = environments;
    const names = environments.map(({ name }) => name).join(', ');
    const variables = variablesOf(release, declaredVariables(environments));
    const stage = (dir: string): Staged => {
      const [changes, problems] = [new Changes(dir), new Problems()];
      const found = environments.flatMap(({ edits }) =>
        edits.map((edit) => {
          const own = variablesOf(release, 'mappings' in edit ? edit.variables : {});
          return applyEdit(edit, { changes, version, variables: own, problems, warn });
        }),
      );
      problems.throwAny({ Kind: Error });
      return { changes, matched: found.includes(true) };
    };
    return {
      environments,
      branch: first?.branch ?? rules.branch,
      pullRequest: first && pullRequestOf(rules, first),
      message: commitMessage(rules, release, { ...variables, environments: names }),
      variables,
      stage,
    };
  });
}
