// Pull requests, checks and merges for the GitHub mock, after the REST API's description. Merges are real git merges.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type ApiRequest, isObject, refusal, Refused } from './http.js';
import type { GitHubMock } from './mock.js';
import { GIT_ENV, type Repository } from './repository.js';

export interface MockPull {
  readonly number: number;
  readonly repository: string;
  readonly head: string;
  readonly base: string;
  title: string;
  body: string;
  state: 'open' | 'closed';
  /** The commit on the base, once it is merged. */
  mergedAs?: string;
}

/** `kind: 'status'` is a commit status, the older form of a check. */
export interface MockCheck {
  readonly name: string;
  readonly result: 'pending' | 'success' | 'failure' | 'skipped' | 'neutral' | 'cancelled' | 'error';
  readonly kind?: 'status';
}

export interface Pulls {
  readonly all: MockPull[];
  /** The checks of a commit at the client's n-th look, counted from 1. */
  checks: (sha: string, look: number) => MockCheck[];
}

const fieldsOf = ({ json }: ApiRequest): Record<string, string | undefined> =>
  isObject(json) ? (json as Record<string, string>) : {};

function page<T>({ query }: ApiRequest, items: T[]): T[] {
  const size = Math.min(Number(query.get('per_page') ?? 30), 100);
  const start = (Number(query.get('page') ?? 1) - 1) * size;
  return items.slice(start, start + size);
}

/** Reads a loose ref without starting git, as a client that waits for checks asks many times. */
function headOf(repository: Repository, branch: string): string | undefined {
  try {
    return readFileSync(join(repository.dir, 'refs/heads', branch), 'utf8').trim();
  } catch {
    return repository.head(branch);
  }
}

/** Nothing if they conflict. `merge-tree --write-tree` does this in one step, but needs git 2.38. */
function merge(repository: Repository, ours: string, theirs: string): string | undefined {
  const cwd = mkdtempSync(join(repository.dir, 'merge-'));
  const env = { ...GIT_ENV, GIT_DIR: repository.dir, GIT_WORK_TREE: cwd, GIT_INDEX_FILE: join(cwd, '.index') };
  const git = (...args: string[]): string => `${execFileSync('git', args, { cwd, env, stdio: 'pipe' })}`.trim();
  try {
    git('read-tree', '-i', '-m', '--aggressive', git('merge-base', ours, theirs), ours, theirs);
    git('merge-index', 'git-merge-one-file', '-a');
    return git('write-tree');
  } catch {
    return undefined;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export function servePulls(github: GitHubMock): Pulls {
  const pulls: Pulls = { all: [], checks: () => [] };
  const looks = new Map<string, number>();
  const merges = new Map<string, string | undefined>();
  const mergedTree = (repository: Repository, pull: MockPull): string | undefined => {
    const [ours = '', theirs = ''] = [pull.base, pull.head].map((branch) => headOf(repository, branch));
    const key = `${repository.name} ${ours} ${theirs}`;
    if (!merges.has(key)) merges.set(key, merge(repository, ours, theirs));
    return merges.get(key);
  };
  const route = '/repos/:owner/:repo/pulls';
  const view = (repository: Repository, pull: MockPull) => ({
    ...pull,
    html_url: `${github.url}/${pull.repository}/pull/${pull.number}`,
    head: { ref: pull.head, sha: headOf(repository, pull.head) },
    base: { ref: pull.base },
    merged: pull.mergedAs !== undefined,
    merge_commit_sha: pull.mergedAs ?? null,
  });
  const open = (repository: Repository, head?: string | null, base?: string | null): MockPull[] =>
    pulls.all.filter(
      (pull) =>
        pull.repository === repository.name &&
        pull.state === 'open' &&
        (!head || pull.head === head) &&
        (!base || pull.base === base),
    );
  const one = (request: ApiRequest, access: 'read' | 'write'): [Repository, MockPull] => {
    const repository = github.authorize(request, access);
    const pull = pulls.all[Number(request.params.number) - 1];
    if (pull?.repository !== repository.name) throw new Refused(refusal(404, 'Not Found'));
    return [repository, pull];
  };

  github.route('GET', route, (request) => {
    const repository = github.authorize(request, 'read');
    // GitHub ignores a head filter that lacks its `owner:`.
    const found = open(repository, request.query.get('head')?.split(':')[1], request.query.get('base'));
    return { status: 200, body: page(request, found).map((pull) => view(repository, pull)) };
  });
  github.route('POST', route, (request) => {
    const repository = github.authorize(request, 'write');
    const { head = '', base = '', title = '', body = '' } = fieldsOf(request);
    const valid = title && head && base && headOf(repository, head) && headOf(repository, base);
    if (!valid || open(repository, head, base).length > 0) return refusal(422, 'Validation Failed');
    const pull: MockPull = {
      number: pulls.all.length + 1,
      repository: repository.name,
      head,
      base,
      title,
      body,
      state: 'open',
    };
    pulls.all.push(pull);
    return { status: 201, body: view(repository, pull) };
  });
  github.route('GET', `${route}/:number`, (request) => {
    const [repository, pull] = one(request, 'read');
    return {
      status: 200,
      body: { ...view(repository, pull), mergeable_state: mergedTree(repository, pull) ? 'clean' : 'dirty' },
    };
  });
  github.route('PATCH', `${route}/:number`, (request) => {
    const [repository, pull] = one(request, 'write');
    const { title = pull.title, body = pull.body } = fieldsOf(request);
    return { status: 200, body: view(repository, Object.assign(pull, { title, body })) };
  });
  // Like a repository without branch protection, this merges whatever the checks say.
  github.route('PUT', `${route}/:number/merge`, (request) => {
    const [repository, pull] = one(request, 'write');
    const { sha, merge_method: method = 'merge' } = fieldsOf(request);
    if (sha && sha !== headOf(repository, pull.head)) return refusal(409, 'Head branch was modified.');
    const tree = pull.state === 'open' && mergedTree(repository, pull);
    if (!tree) return refusal(405, 'Pull Request is not mergeable');
    const parents = ['-p', pull.base, ...(method === 'merge' ? ['-p', pull.head] : [])];
    pull.mergedAs = repository.git('commit-tree', tree, ...parents, '-m', `${pull.title} (#${pull.number})`);
    pull.state = 'closed';
    repository.git('update-ref', `refs/heads/${pull.base}`, pull.mergedAs);
    return { status: 200, body: { sha: pull.mergedAs, merged: true } };
  });

  github.route('GET', '/repos/:owner/:repo/commits/:sha/check-runs', (request) => {
    github.authorize(request, 'read');
    const { sha = '' } = request.params;
    if (Number(request.query.get('page') ?? 1) === 1) looks.set(sha, (looks.get(sha) ?? 0) + 1);
    const runs = pulls
      .checks(sha, looks.get(sha) ?? 1)
      .filter(({ kind }) => !kind)
      .map(({ name, result }) =>
        result === 'pending'
          ? { name, status: 'in_progress', conclusion: null }
          : { name, status: 'completed', conclusion: result },
      );
    return { status: 200, body: { total_count: runs.length, check_runs: page(request, runs) } };
  });
  github.route('GET', '/repos/:owner/:repo/commits/:sha/status', (request) => {
    github.authorize(request, 'read');
    const { sha = '' } = request.params;
    const statuses = pulls
      .checks(sha, looks.get(sha) ?? 1)
      .filter(({ kind }) => kind)
      .map(({ name, result }) => ({ context: name, state: result }));
    return { status: 200, body: { total_count: statuses.length, statuses: page(request, statuses) } };
  });
  return pulls;
}
