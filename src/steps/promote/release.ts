import { branchProblem } from '../../../constructs/delivery/promotion/names.js';
import { Problems } from '../../../constructs/delivery/promotion/problems.js';
import { TEMPLATE_VARIABLES, type Variables } from '../../../constructs/delivery/promotion/template.js';
import { looksLikeDigest, parseVersion } from '../../../constructs/delivery/promotion/version.js';

/** What is promoted. */
export interface Release {
  /** A tag, a digest, an image reference, or any other one-line value. */
  readonly version?: string;
  /** The branch that it was built from. */
  readonly branch?: string;
  readonly gitTag?: string;
  readonly message?: string;
}

/** `$NAME`, `${NAME}`, `$(NAME)` or `${{ name }}`: what a shell or a CI system should have replaced. */
export function unresolvedProblem(value: string): string | undefined {
  const found = /\$(?:[A-Za-z_]\w*|\{[^}\n]{0,80}\}+|\([^)\n]{0,80}\))/.exec(value)?.[0];
  return found && `it still holds ${found}. Set that variable, or check the quoting.`;
}

export function checkRelease({ version, branch, gitTag }: Release): void {
  const problems = new Problems();
  for (const [name, value] of Object.entries({ version, 'source branch': branch, 'git tag': gitTag })) {
    if (value === undefined) continue;
    const problem = /[\p{Cc}\u2028\u2029]/u.test(value)
      ? 'it holds a line break or control character.'
      : unresolvedProblem(value);
    if (problem) problems.add(name, problem);
    else if (name === 'source branch' && branchProblem(value)) problems.add(name, branchProblem(value) ?? '');
  }
  if (version && looksLikeDigest(version.slice(version.lastIndexOf('@') + 1)) && !parseVersion(version).digest) {
    problems.add('version', `"${version}" is not a whole digest. sha256 has 64 lower-case hex digits.`);
  }
  problems.throwAny();
}

/** The names that templates, mappings and regexes know a release by. A declared `tag` or `version` keeps its value. */
export function variablesOf({ version, branch, gitTag, message }: Release, declared: Variables = {}): Variables {
  return {
    ...Object.fromEntries(TEMPLATE_VARIABLES.map((name) => [name, undefined])),
    ...(version !== undefined && parseVersion(version)),
    branch,
    ...declared,
    docker_image_tag: version ?? declared.docker_image_tag,
    git_branch: branch ?? declared.git_branch,
    git_tag: gitTag ?? declared.git_tag,
    commit_message: message ?? declared.commit_message,
    __always__: '1',
    __true__: '1',
  };
}
