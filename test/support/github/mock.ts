import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Apps, type GitHubApp } from './apps.js';
import { type Dispatch, readDispatch } from './dispatches.js';
import { GIT_PATH, serveGit } from './git-http.js';
import { type ApiRequest, type Handler, parseJson, refusal, Refused, type Reply, tokenOf } from './http.js';
import { Repository, type RepositoryOptions } from './repository.js';
import { type Access, type Grant, Tokens } from './tokens.js';

export interface GitHubMockOptions {
  /** The address to listen on. @default '127.0.0.1' */
  readonly host?: string;
}

export interface RecordedRequest extends ApiRequest {
  /** 0 if the connection was dropped. */
  readonly status: number;
  /** Of its arrival, in milliseconds since the epoch. */
  readonly time: number;
}

/** A status, a whole reply, a dropped connection, or a handler, which may return nothing to let the request through. */
export type Fault = number | Reply | 'drop' | ((request: ApiRequest) => Reply | void | Promise<Reply | void>);

interface Script {
  readonly matches: (request: ApiRequest) => boolean;
  readonly next: () => Fault | undefined;
}

/** GitHub Enterprise's layout on one port: the API under /api/v3 (GraphQL at /api/graphql), git at /OWNER/REPO. */
export class GitHubMock {
  static async start({ host = '127.0.0.1' }: GitHubMockOptions = {}): Promise<GitHubMock> {
    const github = new GitHubMock();
    // Closing an idle connection just as a client reuses it would be a fault that no test asked for.
    github.server.keepAliveTimeout = 0;
    await once(github.server.listen(0, host), 'listening');
    return github;
  }

  /** Every answered request, git's included. */
  readonly requests: RecordedRequest[] = [];
  /** Every accepted repository dispatch. */
  readonly dispatches: Dispatch[] = [];

  private readonly server = createServer((request, response) => {
    this.serve(request, response).catch(() => response.destroy());
  });
  private readonly root = mkdtempSync(join(tmpdir(), 'glyphwork-github-'));
  private readonly repositories = new Map<string, Repository>();
  private readonly routes: { method: string; pattern: RegExp; handler: Handler }[] = [];
  private readonly scripts = new Set<Script>();
  private readonly tokens = new Tokens();
  private readonly apps = new Apps(this);

  private constructor() {
    this.route('POST', '/repos/:owner/:repo/dispatches', (request) => {
      this.dispatches.push(readDispatch(this.authorize(request, 'write').name, request));
      return { status: 204 };
    });
  }

  /** GITHUB_SERVER_URL */
  get url(): string {
    const { address, port } = this.server.address() as AddressInfo;
    return `http://${address}:${port}`;
  }

  /** GITHUB_API_URL */
  get apiUrl(): string {
    return `${this.url}/api/v3`;
  }

  createRepository(name: string, options?: RepositoryOptions): Repository {
    if (this.findRepository(name)) throw new Error(`${name} exists already`);
    const repository = new Repository(name, join(this.root, `${name}.git`), `${this.url}/${name}.git`, options);
    this.repositories.set(name.toLowerCase(), repository);
    return repository;
  }

  findRepository(name: string): Repository | undefined {
    return this.repositories.get(name.toLowerCase());
  }

  token(grant: Grant = {}, value?: string): string {
    return this.tokens.issue(grant, value);
  }

  revoke(token: string): void {
    this.tokens.revoke(token);
  }

  installApp(grant: Grant = {}): GitHubApp {
    return this.apps.install(grant);
  }

  /** Adds an API route such as `/repos/:owner/:repo/pulls`; `*name` takes slashes too. Later routes win. */
  route(method: string, path: string, handler: Handler): void {
    const source = path.replaceAll(/\*(\w+)/g, '(?<$1>.+)').replaceAll(/:(\w+)/g, '(?<$1>[^/]+)');
    this.routes.unshift({ method, pattern: new RegExp(`^${source}$`), handler });
  }

  /** For handlers: the repository of the request, if its token may use it so. Otherwise ends with GitHub's refusal. */
  authorize(request: ApiRequest, access: Access, name = `${request.params.owner}/${request.params.repo}`): Repository {
    return this.tokens.authorize(request.token, this.findRepository(name), access);
  }

  /** The next requests that match `METHOD /path` meet these faults, one each. */
  failNext(match: string | RegExp, ...faults: Fault[]): void {
    this.script(match, () => faults.shift());
  }

  /** Every request that matches `METHOD /path` meets this fault, until the returned function is called. */
  failAlways(match: string | RegExp, fault: Fault): () => void {
    return this.script(match, () => fault);
  }

  requestsTo(match: string | RegExp): RecordedRequest[] {
    return this.requests.filter(matcher(match));
  }

  async stop(): Promise<void> {
    const closed = once(this.server.close(), 'close');
    this.server.closeAllConnections();
    await closed;
    rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }

  private script(match: string | RegExp, next: Script['next']): () => void {
    const script = { matches: matcher(match), next };
    this.scripts.add(script);
    return () => void this.scripts.delete(script);
  }

  private async serve(message: IncomingMessage, response: ServerResponse): Promise<void> {
    const time = Date.now();
    const { pathname, searchParams: query } = new URL(message.url ?? '', this.url);
    const { method = '', headers } = message;
    const body = await buffer(message);
    const path = pathname.replace(/^\/api(\/v3|(?=\/graphql$))/, '');
    const token = tokenOf(headers.authorization);
    const request = { method, path, query, params: {}, headers, body, json: parseJson(body), token };
    const reply = await this.answer(request, path !== pathname).catch((error: unknown) =>
      error instanceof Refused ? error.reply : refusal(500, `The mock failed: ${String(error)}`),
    );
    this.requests.push({ ...request, time, status: reply === 'drop' ? 0 : reply.status });
    if (reply === 'drop') return void response.destroy();
    const isJson = reply.body !== undefined && !Buffer.isBuffer(reply.body);
    response.writeHead(reply.status, { ...(isJson && { 'content-type': 'application/json' }), ...reply.headers });
    response.end(isJson ? JSON.stringify(reply.body) : reply.body);
  }

  private async answer(request: ApiRequest, isApi: boolean): Promise<Reply | 'drop'> {
    for (const script of this.scripts) {
      const fault = script.matches(request) ? script.next() : undefined;
      const reply = typeof fault === 'function' ? await fault(request) : fault;
      if (reply) return typeof reply === 'number' ? refusal(reply, `Scripted ${reply}`) : reply;
    }
    return isApi ? this.answerApi(request) : this.answerGit(request);
  }

  private answerApi(request: ApiRequest): Reply | Promise<Reply> {
    if (!request.headers['user-agent']) return refusal(403, 'A User-Agent header is required');
    for (const { method, pattern, handler } of this.routes) {
      const match = method === request.method && pattern.exec(request.path);
      if (!match) continue;
      const params = Object.entries(match.groups ?? {}).map(([name, value]) => [name, decodeURIComponent(value)]);
      return handler({ ...request, params: Object.fromEntries(params) });
    }
    return refusal(404, 'Not Found');
  }

  private async answerGit(request: ApiRequest): Promise<Reply> {
    const [, name, endpoint] = GIT_PATH.exec(request.path) ?? [];
    if (!name || !endpoint) return refusal(404, 'Not Found');
    const access = (request.query.get('service') ?? endpoint).endsWith('git-receive-pack') ? 'write' : 'read';
    try {
      return await serveGit(this.authorize(request, access, name), endpoint, request);
    } catch (error) {
      // git sends its credentials only when it is asked for them.
      if (!(error instanceof Refused) || (request.token !== undefined && error.reply.status !== 401)) throw error;
      return refusal(401, 'Authentication required', { 'www-authenticate': 'Basic realm="GitHub"' });
    }
  }
}

const matcher =
  (match: string | RegExp) =>
  ({ method, path }: ApiRequest): boolean =>
    typeof match === 'string' ? `${method} ${path}` === match : match.test(`${method} ${path}`);
