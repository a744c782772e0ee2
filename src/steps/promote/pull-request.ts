import { setTimeout as sleep } from 'node:timers/promises';
import type { PromotionPullRequest } from '../../../constructs/delivery/promotion/rules.js';
import { type GitHub, GitHubError } from '../../github/index.js';

export interface Pull {
  readonly number: number;
  readonly html_url: string;
  readonly title: string;
  readonly body: string | null;
  readonly state: 'open' | 'closed';
  readonly merged?: boolean;
  readonly mergeable_state?: string;
  readonly merge_commit_sha?: string;
  readonly head: { readonly sha: string };
}

export interface Waiting {
  /** @default 1800000 */
  readonly timeoutMs?: number;
  /** @default 10000 */
  readonly intervalMs?: number;
}

interface Check {
  readonly name: string;
  readonly state: 'passed' | 'pending' | 'failed';
}

const PAGE = 100;

/** After this many looks without any check, none is coming. */
const LOOKS_FOR_CHECKS = 12;

/** The pull request from one branch into another. */
export class PullRequest {
  readonly #call: <T>(route: Parameters<GitHub['request']>[1], parameters?: Record<string, unknown>) => Promise<T>;
  readonly #owner: string;
  readonly #branches: { readonly head: string; readonly base: string };

  constructor(client: GitHub, repository: string, branches: { head: string; base: string }) {
    this.#call = (route, parameters) => client.request(repository, route, parameters);
    this.#owner = repository.slice(0, repository.indexOf('/'));
    this.#branches = branches;
  }

  async find(): Promise<Pull | undefined> {
    const { head, base } = this.#branches;
    return (await this.#call<Pull[]>('GET /pulls', { state: 'open', head: `${this.#owner}:${head}`, base }))[0];
  }

  /** Opens it, or brings the text of the open one up to date. */
  async open(title: string, body: string): Promise<Pull> {
    let pull = await this.find();
    try {
      pull ??= await this.#call<Pull>('POST /pulls', { ...this.#branches, title, body });
    } catch (error) {
      // Another run opened it meanwhile, or the reply to an earlier attempt was lost.
      pull = error instanceof GitHubError && error.status === 422 ? await this.find() : undefined;
      if (!pull) throw error;
    }
    const current = pull.title === title && (pull.body ?? '') === body;
    return current ? pull : this.#call('PATCH /pulls/{number}', { number: pull.number, title, body });
  }

  /** Merges exactly the commit `sha` once all its checks have passed. Gives the commit on the base branch. */
  async mergeWhenChecked(
    { number, html_url: url }: Pull,
    sha: string,
    { mergeMethod = 'squash', allowNoChecks }: PromotionPullRequest,
    { timeoutMs = 1_800_000, intervalMs = 10_000 }: Waiting,
    branchHead: () => Promise<string | undefined>,
  ): Promise<string> {
    const stop = (why: string): Error => new Error(`${url} was not merged: ${why}`);
    const deadline = Date.now() + timeoutMs;
    for (let look = 1, passedBefore = -1; ; look++) {
      const pull = await this.#call<Pull>('GET /pulls/{number}', { number });
      if (pull.merged && pull.head.sha === sha) return pull.merge_commit_sha ?? sha;
      // GitHub shows a push on the pull request a little later, so the branch decides.
      if (pull.head.sha !== sha && (await branchHead()) !== sha) throw stop('another push has replaced this version.');
      if (pull.state === 'closed') throw stop('it was closed.');
      if (pull.head.sha === sha && pull.mergeable_state === 'dirty')
        throw stop('it conflicts. Run the promotion again.');

      const checks = await this.#checks(sha);
      const named = (state: Check['state']): string =>
        checks.flatMap((check) => (check.state === state ? check.name : [])).join(', ');
      if (named('failed')) throw stop(`these checks failed: ${named('failed')}.`);
      const noneComing = checks.length === 0 && look >= LOOKS_FOR_CHECKS;
      if (noneComing && !allowNoChecks) throw stop('no check ran on it. Add one, or allow merging without checks.');

      let waitingFor = named('pending') || 'a check to start';
      const passed = checks.length > 0 && !named('pending');
      // Checks register one by one, so a quick one must not speak for those still to come.
      if (noneComing || (passed && passedBefore === checks.length)) {
        try {
          const parameters = { number, sha, merge_method: mergeMethod };
          return (await this.#call<{ sha: string }>('PUT /pulls/{number}/merge', parameters)).sha;
        } catch (error) {
          if (!(error instanceof GitHubError) || ![405, 409].includes(error.status)) throw error;
          waitingFor = `GitHub to allow it (${error.message})`;
        }
      }
      passedBefore = passed ? checks.length : -1;
      if (Date.now() >= deadline) throw stop(`after ${timeoutMs / 1000} s it is still waiting for ${waitingFor}.`);
      await sleep(intervalMs);
    }
  }

  /** Check runs, and the older commit statuses. */
  async #checks(sha: string): Promise<Check[]> {
    type Run = { name: string; status: string; conclusion: string | null };
    const runs = await this.#pages<Run>('GET /commits/{sha}/check-runs', sha, 'check_runs');
    const statuses = await this.#pages<{ context: string; state: string }>(
      'GET /commits/{sha}/status',
      sha,
      'statuses',
    );
    const check = (name: string, result: string | null): Check => {
      if (result === null || result === 'pending') return { name, state: 'pending' };
      return { name, state: ['success', 'neutral', 'skipped'].includes(result) ? 'passed' : 'failed' };
    };
    return [
      ...runs.map(({ name, status, conclusion }) => check(name, status === 'completed' ? conclusion : null)),
      ...statuses.map(({ context, state }) => check(context, state)),
    ];
  }

  async #pages<T>(route: `GET /${string}`, sha: string, key: string): Promise<T[]> {
    const all: T[] = [];
    for (let page = 1; all.length === (page - 1) * PAGE; page++) {
      all.push(...((await this.#call<Record<string, T[]>>(route, { sha, page, per_page: PAGE }))[key] ?? []));
    }
    return all;
  }
}
