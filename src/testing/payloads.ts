import type { EventInput } from '../local/events/model.js';

/** What a builder returns. Its payload is open to changes. */
export interface BuiltEvent extends EventInput {
  readonly payload: Record<string, unknown>;
}

export interface GitHubEventOptions {
  /** @default 'acme/ledger' */
  readonly repository?: string;
  /** @default 'octocat' */
  readonly sender?: string;
}

export interface PushOptions extends GitHubEventOptions {
  /** @default 'Update the ledger' */
  readonly message?: string;
  /**
   * One per commit, oldest first.
   * @default [message]
   */
  readonly messages?: readonly string[];
  /**
   * A full ref, or the name of a branch.
   * @default 'refs/heads/main'
   */
  readonly ref?: string;
  /** @default - a made-up commit */
  readonly sha?: string;
  /**
   * The push deletes the ref.
   * @default false
   */
  readonly deleted?: boolean;
}

export interface PullRequestOptions extends GitHubEventOptions {
  /** @default 'Update the ledger' */
  readonly title?: string;
  /** @default null, as GitHub sends for an empty description */
  readonly body?: string;
  /** @default 'feature' */
  readonly branch?: string;
  /**
   * Where the branch is: `true` or `OWNER/REPO` for a fork, `'deleted'` for one that is gone.
   * @default false
   */
  readonly fork?: boolean | string;
  /** @default 'opened' */
  readonly action?: string;
  /** @default 1 */
  readonly number?: number;
  /** @default - a made-up commit */
  readonly sha?: string;
}

export interface GlyphRequestOptions extends GitHubEventOptions {
  /** @default [] */
  readonly glyphs?: readonly string[];
  /** @default - the default branch */
  readonly ref?: string;
  /** @default - not sent, which a hub reads as true */
  readonly rekor?: boolean;
  /**
   * Replaces the Mesh's targets.
   * @default - not sent
   */
  readonly targets?: readonly string[];
  /**
   * `OWNER/REPO@REF` of the hub that forwarded it.
   * @default - not sent
   */
  readonly from?: string;
}

const SHA = '5ea1ed0f1ed9e45c0de5ea1ed0f1ed9e45c0de42';
const NO_COMMIT = '0'.repeat(40);
const BASE_COMMIT = 'ba5e'.repeat(10);
const TITLE = 'Update the ledger';

const fullRef = (ref: string): string => (ref.startsWith('refs/') ? ref : `refs/heads/${ref}`);

function repositoryOf(fullName: string, id = 1001): Record<string, unknown> {
  const [login, name] = fullName.split('/');
  const url = `https://github.com/${fullName}`;
  const where = { html_url: url, clone_url: `${url}.git`, default_branch: 'main' };
  return { id, name, full_name: fullName, owner: { login }, private: false, fork: id !== 1001, ...where };
}

const common = ({ repository = 'acme/ledger', sender = 'octocat' }: GitHubEventOptions) => ({
  repository: repositoryOf(repository),
  sender: { login: sender, type: 'User' },
});

/** GitHub's `push`. */
export function push(options: PushOptions = {}): BuiltEvent {
  const { message = TITLE, messages = [message], ref = 'main', sha = SHA, deleted = false } = options;
  const shared = common(options);
  const commits = (deleted ? [] : messages).map((text, index) => ({
    id: index === messages.length - 1 ? sha : (index + 1).toString(16).padStart(40, 'c'),
    message: text,
    distinct: true,
    author: { name: shared.sender.login, username: shared.sender.login },
    added: [],
    removed: [],
    modified: [],
  }));
  const range = { ref: fullRef(ref), before: BASE_COMMIT, after: deleted ? NO_COMMIT : sha };
  const flags = { created: false, deleted, forced: false, pusher: { name: shared.sender.login } };
  return { type: 'push', payload: { ...range, ...flags, commits, head_commit: commits.at(-1) ?? null, ...shared } };
}

/** GitHub's `pull_request`. */
export function pullRequest(options: PullRequestOptions = {}): BuiltEvent {
  const { title = TITLE, body = null, branch = 'feature', fork = false, action = 'opened', number = 1 } = options;
  const shared = common(options);
  const forkName = fork === true ? `${shared.sender.login}/${String(shared.repository.name)}` : fork;
  const forked = forkName ? repositoryOf(forkName, 2002) : shared.repository;
  const head = { ref: branch, sha: options.sha ?? SHA, repo: fork === 'deleted' ? null : forked };
  const base = { ref: 'main', sha: BASE_COMMIT, repo: shared.repository };
  const state = action === 'closed' ? 'closed' : 'open';
  const pull = { number, state, title, body, draft: false, merged: false, labels: [], user: shared.sender, head, base };
  return { type: 'pull_request', payload: { action, number, pull_request: pull, ...shared } };
}

/** The fields that every kind of dispatch carries. */
export const glyphFields = ({ glyphs = [], rekor, targets, from }: GlyphRequestOptions): Record<string, unknown> => ({
  glyphs_csv: glyphs.join(','),
  ...(rekor !== undefined && { rekor }),
  ...(targets !== undefined && { mesh_targets: targets.join(',') }),
  ...(from !== undefined && { from }),
});

/** GitHub's `repository_dispatch`, as a GitHub App receives it. */
export function repositoryDispatch(options: GlyphRequestOptions = {}): BuiltEvent {
  const branch = (options.ref ?? 'main').replace(/^refs\/heads\//, '');
  const payload = { action: 'glyph', branch, client_payload: glyphFields(options), ...common(options) };
  return { type: 'repository_dispatch', payload };
}

/** GitHub's `workflow_dispatch`, whose inputs are all text. */
export function workflowDispatch(options: GlyphRequestOptions = {}): BuiltEvent {
  const inputs = Object.fromEntries(Object.entries(glyphFields(options)).map(([key, value]) => [key, String(value)]));
  const payload = { ref: fullRef(options.ref ?? 'main'), workflow: '.github/workflows/glyph.yml', inputs };
  return { type: 'workflow_dispatch', payload: { ...payload, ...common(options) } };
}

/** A request to a hub's bearer endpoint. Without `repository` it is for the hub's own. */
export function curl(options: GlyphRequestOptions = {}): BuiltEvent {
  const { repository, ref } = options;
  return { type: 'curl', payload: { ...glyphFields(options), ...(repository && { repository }), ...(ref && { ref }) } };
}

/** What GitHub sends when a webhook is created. */
export function ping(options: GitHubEventOptions = {}): BuiltEvent {
  return { type: 'ping', payload: { zen: 'Fail closed.', hook_id: 1, ...common(options) } };
}

/** A change of a Kubernetes object. It is an `UPDATE` if `old` is given, and else an `ADD`. */
export function resource(
  object: object,
  options: { type?: 'ADD' | 'UPDATE' | 'DELETE'; old?: object } = {},
): BuiltEvent {
  const { old, type = old ? 'UPDATE' : 'ADD' } = options;
  return { type: 'resource', payload: { type, body: object, oldBody: old } };
}

/** A tick of a calendar source. */
export const calendar = (time = new Date()): BuiltEvent => ({ type: 'calendar', payload: {}, time });
