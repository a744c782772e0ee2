import { setTimeout as sleep } from 'node:timers/promises';
import { request } from '@octokit/request';
import { RequestError } from '@octokit/request-error';
import appJwt from 'universal-github-app-jwt';
import { InputError } from '../../constructs/text/input-error.js';
import { type AppCredentials, bareToken, type Credentials, credentialsFromEnv, type Env } from './credentials.js';
import { checkDispatch, checkRepositoryName, type ClientPayload } from './dispatch.js';
import { backoff, rateLimitWait } from './retry.js';
import { apiUrl } from './urls.js';

export interface GitHubOptions {
  /** @default 'https://api.github.com' */
  readonly apiUrl?: string;
  /** For one attempt. @default 30000 */
  readonly timeoutMs?: number;
  /** @default 5 */
  readonly attempts?: number;
  /** The most that one request waits between its attempts, in all. @default 300000 */
  readonly maxWaitMs?: number;
  /** Told about each wait. @default - standard error */
  readonly log?: (line: string) => void;
  /** @default - a timer */
  readonly sleep?: (ms: number) => Promise<unknown>;
}

/** A request that failed for good. `status` is 0 if no reply came. It holds no credential. */
export class GitHubError extends Error {
  override readonly name = 'GitHubError';
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

type Route = `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} /${string}`;
type Parameters = Readonly<Record<string, unknown>>;

interface InstallationToken {
  readonly token: string;
  readonly expires_at: string;
}

/** A token this close to its end is replaced, so that it outlasts a clone or a push. */
const RENEW_MS = 5 * 60_000;

const HINTS: Record<number, string> = {
  401: 'The credentials are wrong or have expired.',
  403: 'Check the permissions of the token or App.',
  404: 'GitHub also says this when the credentials cannot see the repository.',
};

export class GitHub {
  /** From the variables of {@link credentialsFromEnv} and `GITHUB_API_URL`. Throws if there are no credentials. */
  static fromEnv(env: Env = process.env, options: GitHubOptions = {}): GitHub {
    const github = GitHub.ifConfigured(env, options);
    if (!github) throw new InputError('no GitHub credentials. Set GITHUB_TOKEN, or GH_APP_ID and GH_APP_KEY.');
    return github;
  }

  /** Like {@link fromEnv}, for callers that can do without. */
  static ifConfigured(env: Env = process.env, options: GitHubOptions = {}): GitHub | undefined {
    const credentials = credentialsFromEnv(env);
    return credentials && new GitHub(credentials, { apiUrl: apiUrl(env), ...options });
  }

  readonly apiUrl: string;
  readonly #credentials: Credentials;
  readonly #options: GitHubOptions;
  readonly #tokens = new Map<string, Promise<InstallationToken>>();

  constructor(credentials: Credentials, options: GitHubOptions = {}) {
    this.#credentials = 'token' in credentials ? { token: bareToken(credentials.token) } : credentials;
    this.#options = options;
    this.apiUrl = (options.apiUrl || 'https://api.github.com').replace(/\/+$/, '');
    if (!/^https?:\/\/[^@]+$/.test(this.apiUrl) || !URL.canParse(this.apiUrl)) {
      throw new InputError('GITHUB_API_URL must be an http(s) URL without credentials.');
    }
  }

  /** A token for this repository, good for the API and for git. An App's token opens no other repository. */
  async token(repository: string): Promise<string> {
    if ('token' in this.#credentials) return this.#credentials.token;
    checkRepositoryName(repository);
    const key = repository.toLowerCase();
    const pending = this.#tokens.get(key);
    const cached = pending && (await pending);
    if (cached && Date.parse(cached.expires_at) - Date.now() > RENEW_MS) return cached.token;
    const fresh = this.#installationToken(this.#credentials, repository);
    this.#tokens.set(key, fresh);
    fresh.catch(() => this.#tokens.delete(key));
    return (await fresh).token;
  }

  /** Calls a route below `/repos/OWNER/REPO`, such as `GET /pulls/{number}`, and gives the reply's body. */
  async request<T>(repository: string, route: Route, parameters: Parameters = {}): Promise<T> {
    checkRepositoryName(repository);
    const full = route.replace(' ', ` /repos/${repository}`).replace(/\/$/, '');
    return this.#send<T>(full, parameters, () => this.token(repository));
  }

  /** Sends a `repository_dispatch`. GitHub has no idempotency key, so a retry after a lost reply delivers twice. */
  async dispatch(repository: string, eventType: string, clientPayload: ClientPayload = {}): Promise<void> {
    checkDispatch(repository, eventType, clientPayload);
    const data = JSON.stringify({ event_type: eventType, client_payload: clientPayload });
    await this.request(repository, 'POST /dispatches', { data });
  }

  async #installationToken(app: AppCredentials, repository: string): Promise<InstallationToken> {
    const jwt = async (): Promise<string> => (await appJwt({ id: app.appId, privateKey: app.privateKey })).token;
    const id =
      app.installationId ?? (await this.#send<{ id: number }>(`GET /repos/${repository}/installation`, {}, jwt)).id;
    const repositories = repository.split('/').slice(1);
    return this.#send('POST /app/installations/{id}/access_tokens', { id, repositories }, jwt);
  }

  async #send<T>(route: string, parameters: Parameters, token: () => Promise<string>): Promise<T> {
    const { timeoutMs = 30_000, attempts = 5, maxWaitMs = 300_000, log = console.error } = this.#options;
    const { method, url } = request.endpoint(route, { ...parameters, baseUrl: this.apiUrl });
    for (let attempt = 1, waited = 0; ; attempt++) {
      const secret = await token();
      try {
        const reply = await request(route, {
          ...parameters,
          baseUrl: this.apiUrl,
          headers: {
            accept: 'application/vnd.github+json',
            authorization: `Bearer ${secret}`,
            'content-type': 'application/json',
            'user-agent': 'glyphwork',
            'x-github-api-version': '2022-11-28',
          },
          request: { signal: AbortSignal.timeout(timeoutMs) },
        });
        return reply.data as T;
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
        const status = error.response?.status ?? 0;
        const said = error.message.replaceAll(secret, '***').replace(/\s+/g, ' ').slice(0, 500);
        const what = `${method} ${url}: ${status || 'no reply:'} ${said.replace(/\.$/, '')}.`;
        const limited = rateLimitWait(error, attempt);
        const wait = limited ?? (status === 0 || status >= 500 ? backoff(attempt) : undefined);
        if (wait === undefined) throw new GitHubError(`${what} ${HINTS[status] ?? ''}`.trim(), status);
        const seconds = Math.ceil(wait / 1000);
        waited += wait;
        if (attempt >= attempts || waited > maxWaitMs) {
          const end = limited === undefined ? `Gave up after ${attempt} attempts.` : `Try again in ${seconds} s.`;
          throw new GitHubError(`${what} ${end}`, status);
        }
        log(`${what} Trying again in ${seconds} s.`);
        await (this.#options.sleep ?? sleep)(wait);
      }
    }
  }
}
