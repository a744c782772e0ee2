import { join } from 'node:path';
import { Problems } from '../../../constructs/delivery/promotion/problems.js';
import type { PromotionRules } from '../../../constructs/delivery/promotion/rules.js';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import { temporaryFolder } from '../../git/index.js';
import type { Env } from '../../github/index.js';
import { argoCdRefresher } from './argo-cd.js';
import { Changes } from './changes.js';
import {
  commitInFolder,
  DEFAULT_IDENTITY,
  type Delivery,
  outcomeOf,
  propose,
  pullRequestFor,
  push,
} from './deliver.js';
import { chooseEnvironments, type Job, planJobs } from './plan.js';
import type { Waiting } from './pull-request.js';
import { checkRelease, type Release, variablesOf } from './release.js';
import { Remote } from './remote.js';
import { describeOutcome, type Outcome, type PromotionResult } from './result.js';

export interface PromoteOptions {
  /** The folder to edit or, if the rules name a repository, the folder in it that paths start from. @default '.' */
  readonly directory?: string;
  /** Commits the edits in a folder. A repository always gets a commit. @default false */
  readonly commit?: boolean;
  /** @default false */
  readonly dryRun?: boolean;
  /** Names of environments. @default - all that take the version */
  readonly only?: readonly string[];
  /** How to wait for the checks of a pull request. @default - up to 30 minutes */
  readonly waiting?: Waiting;
  /** @default process.env */
  readonly env?: Env;
  /** Told of progress and warnings. @default - standard error */
  readonly log?: (line: string) => void;
}

interface Run extends PromoteOptions {
  readonly rules: PromotionRules;
  readonly env: Env;
  readonly log: (line: string) => void;
  readonly warn: (line: string) => void;
  readonly done: (outcome: Outcome) => void;
}

/** True if anything matched. */
async function inFolder(job: Job, { directory = '.', dryRun, commit, rules, env, warn, done }: Run): Promise<boolean> {
  const { changes, matched } = job.stage(directory);
  if (dryRun) done(outcomeOf(job, changes, 'planned'));
  else if (commit) done(await commitInFolder(job, changes, rules.committer ?? {}, env, warn));
  else {
    changes.write();
    done(outcomeOf(job, changes, 'written'));
  }
  return matched;
}

/** True if anything matched. */
async function inRepository(remote: Remote, jobs: readonly Job[], run: Run): Promise<boolean> {
  const { directory = '.', dryRun, waiting = {}, env, warn, done } = run;
  const refresh =
    !dryRun && jobs.some((job) => job.environments.some((one) => one.refresh?.length)) && argoCdRefresher(env);
  let matched = false;
  await remote.init();
  const deliveries: Delivery[] = [];
  for (const job of jobs) {
    const branch = job.branch ?? (await remote.defaultBranch());
    const stage = async (): Promise<Changes> => {
      await remote.checkOut(branch);
      const checkout = new Changes(remote.dir);
      if (checkout.kind(directory) !== 'folder') throw new Error(`${directory}: there is no such folder on ${branch}.`);
      const staged = job.stage(join(checkout.root, checkout.resolve(directory)));
      matched ||= staged.matched;
      return staged.changes;
    };
    const delivery = { remote, job, branch, stage };
    if (job.pullRequest?.branch === branch)
      throw new InputError(`a pull request cannot come from its own base, ${branch}.`);
    if (job.pullRequest && !dryRun) pullRequestFor(delivery, job.pullRequest.branch);
    deliveries.push(delivery);
  }

  // Every edit is tried before anything is pushed, so that a mistake in the last environment stops the first.
  const problems = new Problems();
  for (const { job, branch, stage } of dryRun || jobs.length > 1 ? deliveries : []) {
    const changes = await stage().catch((error: unknown) => problems.add('', messageOf(error)));
    if (changes && dryRun) done({ ...outcomeOf(job, changes, 'planned'), branch });
  }
  problems.throwAny({ Kind: Error });

  for (const delivery of dryRun ? [] : deliveries) {
    const { pullRequest, environments } = delivery.job;
    const outcome = pullRequest ? await propose(delivery, pullRequest, waiting, run) : await push(delivery);
    done(outcome);
    if (!refresh || !['pushed', 'merged'].includes(outcome.status)) continue;
    for (const application of new Set(environments.flatMap((environment) => environment.refresh ?? []))) {
      // The commit has landed, and Argo CD finds it by itself within minutes.
      await refresh(application).catch((error: unknown) =>
        warn(`${application} was not refreshed: ${messageOf(error)}.`),
      );
    }
  }
  return matched;
}

/** The one engine: writes a release into the environments whose rules take it. */
export async function promote(
  rules: PromotionRules,
  release: Release,
  options: PromoteOptions = {},
): Promise<PromotionResult> {
  const { env = process.env, log = console.error } = options;
  const warned = new Set<string>();
  const warn = (line: string): void => {
    if (!warned.has(line)) log(`warning: ${line}`);
    warned.add(line);
  };
  const outcomes: Outcome[] = [];
  const done = (outcome: Outcome): void => {
    outcomes.push(outcome);
    log(describeOutcome(outcome));
  };
  const run: Run = { ...options, rules, env, log, warn, done };

  checkRelease(release);
  const jobs = planJobs(rules, chooseEnvironments(rules, release, options.only), release, warn);
  const [first] = jobs;
  if (!first) {
    warn(`no environment takes ${release.version}${release.branch ? ` from ${release.branch}` : ''}.`);
    return { matched: false, outcomes, variables: variablesOf(release) };
  }
  if (!rules.repository) return { matched: await inFolder(first, run), outcomes, variables: first.variables };

  const identity = {
    name: rules.committer?.name || DEFAULT_IDENTITY.name,
    email: rules.committer?.email || DEFAULT_IDENTITY.email,
  };
  const clone = temporaryFolder('promote');
  try {
    const remote = new Remote(rules.repository, identity, env, log, clone.dir);
    return { matched: await inRepository(remote, jobs, run), outcomes, variables: first.variables };
  } finally {
    clone.remove();
  }
}
