import { existsSync } from 'node:fs';
import { readGitOpsConfig } from '../../../../constructs/delivery/promotion/gitops-config.js';
import { pullRequestOf } from '../../../../constructs/delivery/promotion/read-rules.js';
import type { PromotionRules } from '../../../../constructs/delivery/promotion/rules.js';
import type { Env } from '../../../github/index.js';

/** The rules of the `GitOpsConfig` files that the variables of geode-io/gitops-tools name. */
export function gitOpsConfigRules(env: Env, warn: (line: string) => void): PromotionRules {
  const { GLOBAL_CONFIG: globalConfig, APP_NAME: appName, APP_CONFIG: named } = env;
  // A monorepo names every app's file, and most apps have none.
  const absent = globalConfig && named && !existsSync(named);
  if (absent) warn(`${named} does not exist, so only ${globalConfig} applies.`);
  const rules = readGitOpsConfig({ globalConfig, appName, appConfig: absent ? undefined : named });
  const text = { title: env.PR_TITLE, body: env.PR_BODY };
  return {
    ...rules,
    committer: { name: env.GIT_COMMIT_AUTHOR_NAME, email: env.GIT_COMMIT_AUTHOR_EMAIL },
    environments: rules.environments.map((one) => ({ ...one, pullRequest: { ...pullRequestOf(rules, one), ...text } })),
  };
}
