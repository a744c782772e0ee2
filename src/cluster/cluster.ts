import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { type KubeConfig, Watch } from '@kubernetes/client-node';
import pLimit from 'p-limit';
import { InputError, messageOf } from '../../constructs/text/input-error.js';
import { type ClusterOptions, loadKubeConfig } from './kubeconfig.js';

export const ARGO = 'argoproj.io/v1alpha1';
const TIMEOUT_SECONDS = 30;

export interface ApiResource {
  readonly name: string;
  readonly kind: string;
  readonly namespaced: boolean;
}

/** The API server's refusal. */
export class ApiError extends Error {
  override readonly name = 'ApiError';

  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const hasStatus = (error: unknown, ...statuses: number[]): error is ApiError =>
  error instanceof ApiError && statuses.includes(error.status);

export interface RequestOptions {
  readonly query?: Readonly<Record<string, string>>;
  readonly body?: unknown;
  /** @default 'application/json' */
  readonly contentType?: string;
}

const rootOf = (apiVersion: string): string =>
  apiVersion.includes('/') ? `/apis/${apiVersion}` : `/api/${apiVersion}`;

/** The path of an object, or without a name that of its collection. */
export const pathOf = (apiVersion: string, plural: string, namespace?: string, name?: string): string =>
  [
    rootOf(apiVersion),
    ...[namespace && 'namespaces', namespace, plural, name].flatMap((part) => (part ? encodeURIComponent(part) : [])),
  ].join('/');

function parsed(body: string): { message?: string } | undefined {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/**
 * Plain JSON to and from an API server, with the credentials of a kubeconfig. The library's typed clients drop the
 * fields that they do not know, so a dry run through them would not judge what the user wrote.
 */
export class Cluster {
  readonly server: string;
  readonly namespace: string;
  private readonly config: KubeConfig;
  private readonly limit = pLimit(8);
  private readonly discovered = new Map<string, Promise<{ resources: ApiResource[] } | undefined>>();
  /** Credentials may come from a plugin, which should run once and not once per parallel request. */
  private signing: Promise<unknown> = Promise.resolve();

  constructor(options: ClusterOptions) {
    this.config = loadKubeConfig(options);
    this.server = (this.config.getCurrentCluster()?.server ?? '').replace(/\/$/, '');
    this.namespace =
      options.namespace || this.config.getContextObject(this.config.currentContext)?.namespace || 'default';
  }

  request<T>(method: string, path: string, options: RequestOptions = {}): Promise<T> {
    return this.limit(async () => {
      const { status, body } = await this.send(method, path, options).catch((error: unknown) => {
        throw new InputError(`cannot reach the cluster at ${this.server} (${messageOf(error)}).`);
      });
      if (status === 401) throw new InputError(`the cluster at ${this.server} refuses your credentials. Log in again.`);
      const json = parsed(body);
      if (status >= 300) throw new ApiError(status, json?.message ?? `${method} ${path} was answered with ${status}`);
      if (!json) throw new InputError(`${this.server} does not answer as a Kubernetes API server does.`);
      return json as T;
    });
  }

  /** `undefined` if there is no such thing. */
  async find<T>(path: string, query?: RequestOptions['query']): Promise<T | undefined> {
    try {
      return await this.request<T>('GET', path, { query });
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  /** `undefined` if the cluster does not serve the kind. */
  async resource(apiVersion: string, kind: string): Promise<ApiResource | undefined> {
    if (!this.discovered.has(apiVersion)) this.discovered.set(apiVersion, this.find(rootOf(apiVersion)));
    const resources = (await this.discovered.get(apiVersion))?.resources;
    return resources?.find((resource) => resource.kind === kind && !resource.name.includes('/'));
  }

  /** Resolves when the server ends the watch or the connection breaks. */
  watch<T>(path: string, query: Record<string, string>, onEvent: (type: string, object: T) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      const done = (error?: { statusCode?: number }): void =>
        error?.statusCode === 403 ? reject(new ApiError(403, `you may not watch ${path}.`)) : resolve();
      new Watch(this.config).watch(path, query, onEvent, done).catch(reject);
    });
  }

  private async send(
    method: string,
    path: string,
    { query, body, contentType }: RequestOptions,
  ): Promise<{ status: number; body: string }> {
    const headers = {
      Accept: 'application/json',
      'Content-Type': contentType ?? 'application/json',
      'User-Agent': 'glyphwork',
    };
    const options: https.RequestOptions = { method, headers };
    await (this.signing = this.signing.catch(() => {}).then(() => this.config.applyToHTTPSOptions(options)));
    const url = new URL(`${this.server}${path}?${new URLSearchParams(query)}`);
    const request = (url.protocol === 'http:' ? http : https).request(url, {
      ...options,
      timeout: TIMEOUT_SECONDS * 1000,
    });
    request.on('timeout', () => request.destroy(new Error(`no answer in ${TIMEOUT_SECONDS} s`))).on('error', () => {});
    request.end(body === undefined ? undefined : JSON.stringify(body));
    const [response] = (await once(request, 'response')) as [http.IncomingMessage];
    return { status: response.statusCode ?? 0, body: await text(response) };
  }
}
