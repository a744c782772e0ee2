import type { SecretKeyRef } from '../../core/references.js';
import type { EnvValues } from '../../workflows/index.js';
import { hostOf, isKnownHosts, isSshUrl } from './names.js';
import type { PromotionRules } from './rules.js';

/** How a promotion reaches its repository, and the services around it. */
export interface PromotionAccess {
  /**
   * A token that may write to the repository, and to its pull requests if there are any.
   * @default - `githubApp` or `ssh`
   */
  readonly token?: SecretKeyRef;
  /**
   * A GitHub App that is installed on the repository.
   * @default - `token` or `ssh`
   */
  readonly githubApp?: {
    readonly id: string | number;
    readonly privateKey: SecretKeyRef;
    /** @default - looked up */
    readonly installationId?: string | number;
  };
  /**
   * For an SSH URL. `knownHosts` holds lines of a known_hosts file, and any other host key is refused.
   * @default - `token` or `githubApp`
   */
  readonly ssh?: { readonly privateKey: SecretKeyRef; readonly knownHosts: string | SecretKeyRef };
  /**
   * For GitHub Enterprise Server.
   * @default - github.com
   */
  readonly github?: { readonly serverUrl: string; readonly apiUrl: string };
  /**
   * For environments with `refresh`. The token needs `get` on those applications.
   * @default - none
   */
  readonly argoCd?: { readonly server: string; readonly token: SecretKeyRef };
}

const onGitHub = (repository: string, { github }: PromotionAccess): boolean =>
  [undefined, hostOf(github?.serverUrl ?? 'https://github.com')].includes(hostOf(repository));

/** Whatever would make the pod fail for want of access. */
export function accessProblems({ repository = '', environments }: PromotionRules, access: PromotionAccess): string[] {
  const { token, githubApp: app, ssh, argoCd } = access;
  const overSsh = isSshUrl(repository);
  const pullRequests = environments.some(({ pullRequest }) => pullRequest);
  return [
    !repository && '"repository" is required.',
    /^https?:\/\/[^/]*:[^/]*@/.test(repository) && 'the URL holds a password, which would end up in Git. Use "token".',
    /^(\.{0,2}\/|file:)/.test(repository) && 'a pod cannot reach a local path. Give OWNER/REPO or a URL.',
    token && app && 'give "token" or "githubApp", not both.',
    overSsh && !ssh && 'an SSH URL needs "ssh", with a key and the known hosts.',
    !overSsh && ssh && '"ssh" needs an SSH URL, such as git@github.com:acme/gitops.git.',
    typeof ssh?.knownHosts === 'string' &&
      !isKnownHosts(ssh.knownHosts) &&
      '"knownHosts" must hold lines of a known_hosts file, such as "github.com ssh-ed25519 AAAA…".',
    (!overSsh || pullRequests) &&
      !token &&
      !app &&
      `${overSsh ? 'a pull request' : 'pushing'} needs "token" or "githubApp".`,
    (pullRequests || app) &&
      !onGitHub(repository, access) &&
      `pull requests and Apps work only on GitHub. If ${hostOf(repository)} is one, set "github".`,
    environments.some(({ refresh }) => refresh?.length) && !argoCd && '"refresh" needs "argoCd".',
  ].filter((problem) => typeof problem === 'string');
}

/** The same variables that `glyphwork promote` reads. */
export function accessVariables(repository: string, access: PromotionAccess): EnvValues {
  const { token, githubApp: app, ssh, github, argoCd } = access;
  return {
    [onGitHub(repository, access) ? 'GH_TOKEN' : 'DEPLOY_REPO_TOKEN']: token,
    GH_APP_ID: app?.id,
    GH_APP_KEY: app?.privateKey,
    GH_APP_INSTALLATION_ID: app?.installationId,
    DEPLOY_SSH_PRIVATE_KEY: ssh?.privateKey,
    DEPLOY_SSH_KNOWN_HOSTS: ssh?.knownHosts,
    GITHUB_SERVER_URL: github?.serverUrl,
    GITHUB_API_URL: github?.apiUrl,
    ARGOCD_SERVER: argoCd?.server,
    ARGOCD_AUTH_TOKEN: argoCd?.token,
  };
}
