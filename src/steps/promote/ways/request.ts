// Turns the flags and variables of each way in into the same two things: rules and a release.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { branchProblem, pathProblem, repositoryProblem } from '../../../../constructs/delivery/promotion/names.js';
import { Fields, Problems } from '../../../../constructs/delivery/promotion/problems.js';
import { applicationCheck, pullRequestOf, readRules } from '../../../../constructs/delivery/promotion/read-rules.js';
import type { PromotionEnvironment, PromotionRules } from '../../../../constructs/delivery/promotion/rules.js';
import { readSettings } from '../../../../constructs/delivery/promotion/settings-file.js';
import { InputError } from '../../../../constructs/text/input-error.js';
import type { Env } from '../../../github/index.js';
import type { Release } from '../release.js';
import { deployScriptRules } from './deploy-script.js';
import { readDispatch } from './dispatch.js';
import { gitOpsConfigRules } from './gitops-config.js';
import { type MappingFlags, mappingsEdit } from './mappings.js';

export interface RequestFlags extends MappingFlags {
  readonly version?: string;
  readonly gitBranch?: string;
  readonly gitTag?: string;
  readonly message?: string;
  readonly event?: string;
  readonly rules?: string;
  readonly globalConfig?: string;
  readonly appConfig?: string;
  readonly appName?: string;
  readonly environment?: readonly string[];
  readonly repo?: string;
  readonly branch?: string;
  readonly local?: boolean;
  readonly directory?: string;
  readonly commit?: boolean;
  readonly commitTemplate?: string;
  readonly committerName?: string;
  readonly committerEmail?: string;
  readonly allowNoChecks?: boolean;
  readonly refresh?: readonly string[];
}

export interface Request {
  readonly rules: PromotionRules;
  readonly release: Release;
  readonly only?: readonly string[];
}

/** Without its blank values. The others lose the whitespace around them, such as a Secret's last newline. */
const present = <T extends object>(values: T): { [Key in keyof T]?: string } =>
  Object.fromEntries(
    Object.entries(values).flatMap(([name, value]: [string, string?]) => (value?.trim() ? [[name, value.trim()]] : [])),
  ) as { [Key in keyof T]?: string };

/** Flags come first, then the event, then the variables. */
export function readRelease(flags: RequestFlags, env: Env, versionVariable = 'DOCKER_IMAGE_TAG'): Release {
  const file = flags.event ?? (env.GITHUB_EVENT_NAME === 'repository_dispatch' ? env.GITHUB_EVENT_PATH : undefined);
  return {
    ...present({ version: env[versionVariable], branch: env.GIT_BRANCH, gitTag: env.GIT_TAG }),
    ...(file && present(readDispatch(file, flags.event !== undefined))),
    ...present({ version: flags.version, branch: flags.gitBranch, gitTag: flags.gitTag, message: flags.message }),
  };
}

/** `remotes/gitops.git` also reads as OWNER/REPO, but git takes it for the folder if there is one. */
const asFolder = (repository: string | undefined): string | undefined =>
  repository && /\.git\/?$/.test(repository) && existsSync(repository) ? resolve(repository) : repository;

type Way = 'rules' | 'mappings' | 'config' | 'script';

function chooseWay(flags: RequestFlags, env: Env): Way {
  const byFlag = { rules: flags.rules, mappings: flags.mappings, config: flags.globalConfig ?? flags.appConfig };
  const byVariable = {
    config: env.GLOBAL_CONFIG ?? env.APP_CONFIG,
    script: env.KUSTOMIZE_IMAGE_NAME ?? env.KUSTOMIZE_DIR ?? env.DEPLOY_REPO_URL,
  };
  const candidates = [byFlag, byVariable].map((ways) =>
    Object.entries(ways).filter(([, value]) => value !== undefined),
  );
  const [first, second] = candidates.find((ways) => ways.length > 0) ?? [];
  if (first && !second) return first[0] as Way;
  const ways = '--rules FILE, --mappings TEXT, GitOpsConfig files (GLOBAL_CONFIG, APP_CONFIG) or KUSTOMIZE_IMAGE_NAME';
  throw new InputError(`say what to change with ${first ? 'only ' : ''}one of: ${ways}.`);
}

function override(rules: PromotionRules, flags: RequestFlags): PromotionRules {
  const problems = new Problems();
  const fields = new Fields({ '--repo': asFolder(flags.repo), '--branch': flags.branch }, '', problems);
  const [repository, branch] = [fields.text('--repo', repositoryProblem), fields.text('--branch', branchProblem)];
  for (const name of flags.refresh ?? [])
    new Fields({ '--refresh': name }, '', problems).text('--refresh', applicationCheck);
  const target = flags.local ? undefined : (repository ?? rules.repository);
  if (!target && (branch || flags.refresh)) problems.add('', '--branch and --refresh need a repository. Give --repo.');
  const hint = 'To edit a folder on this machine, add --local.';
  const outside = target && flags.directory !== undefined && pathProblem(flags.directory);
  if (outside) problems.add('--directory', `${outside} ${hint}`);
  if (target && !repository && flags.commit) {
    problems.add('--commit', `the settings name a repository, so the commit would be pushed there. ${hint}`);
  }
  problems.throwAny();
  const environment = (one: PromotionEnvironment): PromotionEnvironment => ({
    ...one,
    branch: branch ?? one.branch,
    refresh: [...(one.refresh ?? []), ...(flags.refresh ?? [])],
    ...(flags.allowNoChecks &&
      one.pullRequest && { pullRequest: { ...pullRequestOf(rules, one), allowNoChecks: true } }),
  });
  return {
    ...rules,
    repository: target,
    commitTemplate: flags.commitTemplate || rules.commitTemplate,
    committer: { ...rules.committer, ...present({ name: flags.committerName, email: flags.committerEmail }) },
    environments: rules.environments.map(environment),
  };
}

export function readRequest(flags: RequestFlags, processEnv: Env, warn: (line: string) => void): Request {
  const env: Env = present(processEnv);
  const way = chooseWay(flags, env);
  const versionVariable = { rules: undefined, mappings: undefined, config: 'VALUE', script: 'DEPLOY_TAG' }[way];
  const release = readRelease(flags, env, versionVariable);
  const read: Record<Way, () => PromotionRules> = {
    rules: () => readRules(readSettings(flags.rules ?? ''), flags.rules ?? ''),
    mappings: () => ({ environments: [{ name: '', edits: [mappingsEdit(flags, processEnv)] }] }),
    config: () => {
      const named = { GLOBAL_CONFIG: flags.globalConfig, APP_CONFIG: flags.appConfig, APP_NAME: flags.appName };
      return gitOpsConfigRules({ ...env, ...present(named) }, warn);
    },
    script: () => {
      const given = { DEPLOY_TAG: release.version, DEPLOY_REPO_URL: asFolder(flags.repo ?? env.DEPLOY_REPO_URL) };
      return deployScriptRules({ ...env, ...present(given) }, flags);
    },
  };
  const rules = override(read[way](), flags);
  if (way !== 'mappings' && release.version === undefined) {
    throw new InputError(`give the version as an argument, or in ${versionVariable ?? 'DOCKER_IMAGE_TAG'}.`);
  }
  const stacks = way === 'config' ? env.TARGET_STACK?.match(/[^\s,]+/g) : undefined;
  return { rules, release, only: flags.environment ?? stacks ?? undefined };
}
