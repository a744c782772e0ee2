import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gitHubName, hostOf, isKnownHosts, isSshUrl } from '../../../constructs/delivery/promotion/names.js';
import { readText } from '../../../constructs/text/decode.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { Git, GitError, type GitOptions, type Identity, keyOrFile, withoutUserInfo } from '../../git/index.js';
import { bareToken, cloneUrl, type Env, GitHub, serverUrl } from '../../github/index.js';

function urlOf(repository: string, env: Env): string {
  if (/^[\w-]+\/[\w.-]+$/.test(repository)) return cloneUrl(gitHubName(repository) ?? repository, env);
  return repository.includes('://') || isSshUrl(repository) ? repository : resolve(repository);
}

function sshAuth(env: Env): GitOptions['ssh'] {
  const [key, hosts] = [env.DEPLOY_SSH_PRIVATE_KEY?.trim(), env.DEPLOY_SSH_KNOWN_HOSTS?.trim()];
  if (!key && !hosts && (env.GIT_SSH_COMMAND || env.GIT_SSH)) return undefined;
  return {
    privateKey: key && keyOrFile(key, 'DEPLOY_SSH_PRIVATE_KEY'),
    knownHosts: hosts && (isKnownHosts(hosts) ? hosts : readText(hosts)),
  };
}

const HINTS: [RegExp, string][] = [
  [
    /Host key verification failed/,
    "Put the server's true host key in DEPLOY_SSH_KNOWN_HOSTS, as a line of known_hosts.",
  ],
  [/Permission denied \(/, 'Set DEPLOY_SSH_PRIVATE_KEY to a key, without passphrase, that may write there.'],
  [/could not read (Username|Password)/, 'Set GITHUB_TOKEN (it goes only to GITHUB_SERVER_URL) or DEPLOY_REPO_TOKEN.'],
  [/couldn't find remote ref/, 'Create that branch first, or name one that exists.'],
  [/protected branch|GH006|GH013/i, 'The branch is protected. Promote through a pull request.'],
];

/** A repository on a server, and a shallow checkout of it in `dir`. */
export class Remote {
  readonly url: string;
  readonly dir: string;
  /** Present if the repository is on the GitHub that the credentials are for. */
  readonly github?: { readonly client: GitHub; readonly repository: string };
  readonly #env: Env;
  readonly #identity: Identity | undefined;
  readonly #options: Pick<GitOptions, 'http' | 'ssh'> = {};
  #defaultBranch?: string;

  constructor(repository: string, identity: Identity | undefined, env: Env, log: (line: string) => void, dir: string) {
    const given = urlOf(repository, env);
    const url = (this.url = withoutUserInfo(given));
    this.#env = env;
    this.#identity = identity;
    const name = hostOf(url) === hostOf(serverUrl(env)) ? gitHubName(url.replace(`${serverUrl(env)}/`, '')) : undefined;
    const hasApi = env.GITHUB_API_URL || /^https?:/.test(serverUrl(env));
    const client = name && hasApi ? GitHub.ifConfigured(env, { log }) : undefined;
    if (name && client) this.github = { client, repository: name };

    if (isSshUrl(url)) this.#options = { ssh: sshAuth(env) };
    else if (/^https?:/.test(url)) {
      if (!URL.canParse(given)) throw new InputError("the repository's URL is not valid.");
      const [user, password] = [new URL(given).username, new URL(given).password].map(decodeURIComponent);
      const own = env.DEPLOY_REPO_TOKEN?.trim();
      const token = password || (own ? bareToken(own, 'DEPLOY_REPO_TOKEN') : user);
      const username = (token !== user && user) || env.DEPLOY_REPO_USERNAME || undefined;
      if (token) this.#options = { http: { url, token, username } };
    }
    this.dir = dir;
  }

  async git(args: readonly string[], input?: string): Promise<string> {
    const { url, github } = this;
    const useGitHub = github && !this.#options.http && url.startsWith(`${serverUrl(this.#env)}/`);
    const http = useGitHub ? { url, token: await github.client.token(github.repository) } : this.#options.http;
    const config = { 'core.hooksPath': '/dev/null', 'maintenance.auto': 'false', 'gc.auto': '0' };
    try {
      return await new Git(this.dir, { ...this.#options, http, config, identity: this.#identity, env: this.#env }).run(
        args,
        input,
      );
    } catch (error) {
      if (error instanceof GitError)
        error.message += HINTS.flatMap(([sign, hint]) => (sign.test(error.message) ? `\n${hint}` : [])).join('');
      throw error;
    }
  }

  async init(): Promise<void> {
    await this.git(['init', '--quiet', '--template=']);
    // Files are checked out and committed byte for byte, whatever the repository's own attributes say.
    mkdirSync(join(this.dir, '.git/info'));
    writeFileSync(join(this.dir, '.git/info/attributes'), '* -text -eol -filter -ident -working-tree-encoding\n');
  }

  async defaultBranch(): Promise<string> {
    this.#defaultBranch ??= /^ref: refs\/heads\/(\S+)/.exec(
      await this.git(['ls-remote', '--symref', '--', this.url, 'HEAD']),
    )?.[1];
    if (!this.#defaultBranch) throw new Error(`${this.url} has no default branch. Name the branch.`);
    return this.#defaultBranch;
  }

  /** The commit that a branch is at on the server, if it exists. */
  async head(branch: string): Promise<string | undefined> {
    const lines = (await this.git(['ls-remote', '--', this.url, `refs/heads/${branch}`])).split('\n');
    return lines.map((line) => line.split('\t')).find(([, ref]) => ref === `refs/heads/${branch}`)?.[0];
  }

  /** Leaves the branch's newest commit in FETCH_HEAD. */
  async fetch(branch: string, depth = 1): Promise<void> {
    await this.git(['fetch', '--quiet', '--no-tags', `--depth=${depth}`, '--', this.url, `refs/heads/${branch}`]);
  }

  async checkOut(branch: string): Promise<void> {
    await this.fetch(branch);
    await this.git(['checkout', '--quiet', '--force', '--detach', 'FETCH_HEAD']);
  }

  async commit(files: readonly string[], message: string): Promise<string> {
    await this.git(['add', '--force', '--', ...files]);
    await this.git(['commit', '--quiet', '--cleanup=whitespace', '--file=-'], message);
    return this.git(['rev-parse', 'HEAD']);
  }

  async push(branch: string, ...flags: string[]): Promise<void> {
    await this.git(['push', '--quiet', ...flags, '--', this.url, `HEAD:refs/heads/${branch}`]);
  }
}
