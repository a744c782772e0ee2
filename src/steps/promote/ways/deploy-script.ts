import { branchProblem, pathProblem, repositoryProblem } from '../../../../constructs/delivery/promotion/names.js';
import { Fields, Problems } from '../../../../constructs/delivery/promotion/problems.js';
import { readRules } from '../../../../constructs/delivery/promotion/read-rules.js';
import type { PromotionRules } from '../../../../constructs/delivery/promotion/rules.js';
import type { Env } from '../../../github/index.js';
import { unresolvedProblem } from '../release.js';
import { tagProblem } from './dispatch.js';

/** The rules of a script that runs `kustomize edit set image "$KUSTOMIZE_IMAGE_NAME:$DEPLOY_TAG"` and pushes. */
export function deployScriptRules(env: Env, { local = false } = {}): PromotionRules {
  const problems = new Problems();
  const variables = new Fields(env, '', problems);
  const resolved = (check?: (text: string) => unknown) => (text: string) => unresolvedProblem(text) ?? check?.(text);
  const [image = '', newName] = variables.required('KUSTOMIZE_IMAGE_NAME', resolved()).split(/=(.*)/s);
  const kustomize = variables.text('KUSTOMIZE_DIR', resolved(pathProblem)) ?? '.';
  const rules = {
    repository: local ? undefined : variables.required('DEPLOY_REPO_URL', resolved(repositoryProblem)),
    branch: variables.text('DEPLOY_REPO_BRANCH', resolved(branchProblem)),
    committer: {
      name: variables.text('GITOPS_COMMITTER_NAME', resolved()),
      email: variables.text('GITOPS_COMMITTER_EMAIL', resolved()),
    },
  };
  variables.required('DEPLOY_TAG', resolved(tagProblem));
  for (const name of ['DEPLOY_SSH_PRIVATE_KEY', 'DEPLOY_SSH_KNOWN_HOSTS', 'DEPLOY_REPO_TOKEN']) {
    variables.text(name, (text) => (text.startsWith('$') ? unresolvedProblem(text) : undefined));
  }
  problems.throwAny();
  const edits = [{ kustomize, image, newName }];
  readRules({ environments: [{ name: 'deploy', edits }] }, 'KUSTOMIZE_IMAGE_NAME');
  return { ...rules, app: image, environments: [{ name: kustomize === '.' ? '' : kustomize, edits }] };
}
