import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { Agent, request } from 'node:https';
import { text } from 'node:stream/consumers';
import {
  KubeConfig,
  type KubernetesObject,
  makeInformer,
  type V1APIResource,
  type V1APIResourceList,
  type V1Status,
} from '@kubernetes/client-node';
import type { Manifest } from '../../../../constructs/api/index.js';
import { KUBECONFIG, TLS } from './layout.js';

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** For `catch`: the object is gone, which is fine. */
export function ignoreMissing(error: unknown): undefined {
  if (error instanceof ApiError && error.status === 404) return undefined;
  throw error;
}

const groupPath = (apiVersion: string): string => (apiVersion === 'v1' ? '/api/v1' : `/apis/${apiVersion}`);

/**
 * The API server, as its administrator. Requests carry plain JSON: the library's typed clients drop the fields that
 * they do not know, and a manifest must arrive as it was written.
 */
export class Kube {
  private readonly config = new KubeConfig();
  private readonly agent = new Agent({ keepAlive: true, timeout: 30_000, ca: readFileSync(TLS.cert) });
  private readonly resources = new Map<string, V1APIResource>();

  constructor() {
    this.config.loadFromFile(KUBECONFIG);
  }

  async call<T>(method: string, path: string, body?: unknown, type = 'application/json'): Promise<T> {
    const bytes = Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body) ?? '');
    const authorization = `Bearer ${this.config.getCurrentUser()?.token}`;
    const headers = { authorization, 'content-type': type, 'content-length': bytes.length };
    const call = request(`${this.config.getCurrentCluster()?.server}${path}`, { method, headers, agent: this.agent });
    const [response] = (await once(call.end(bytes), 'response')) as [IncomingMessage];
    const answer = await text(response);
    const isJson = response.headers['content-type']?.startsWith('application/json');
    const { statusCode = 500 } = response;
    if (statusCode < 300) return (isJson ? JSON.parse(answer) : answer) as T;
    throw new ApiError(statusCode, `${method} ${path}: ${isJson ? (JSON.parse(answer) as V1Status).message : answer}`);
  }

  /** The path of a kind's collection. The namespace is ignored for kinds that have none. */
  async collection(apiVersion: string, kind: string, namespace?: string): Promise<string> {
    if (!this.resources.has(`${apiVersion} ${kind}`)) {
      const { resources } = await this.call<V1APIResourceList>('GET', groupPath(apiVersion));
      for (const each of resources)
        if (!each.name.includes('/')) this.resources.set(`${apiVersion} ${each.kind}`, each);
    }
    const resource = this.resources.get(`${apiVersion} ${kind}`);
    if (!resource) throw new Error(`The cluster has no kind ${kind} in ${apiVersion}`);
    return `${groupPath(apiVersion)}${resource.namespaced ? `/namespaces/${namespace}` : ''}/${resource.name}`;
  }

  /** Server-side apply that refuses unknown fields. Returns the object's path. */
  async apply(manifest: object, namespace?: string): Promise<string> {
    const { apiVersion = '', kind = '', metadata }: Manifest = manifest;
    const path = `${await this.collection(apiVersion, kind, metadata?.namespace ?? namespace)}/${metadata?.name}`;
    const query = 'fieldManager=test&force=true&fieldValidation=Strict';
    await this.call('PATCH', `${path}?${query}`, manifest, 'application/apply-patch+yaml');
    return path;
  }

  /** Reports every object of a collection and each change to one, until the returned function is called. */
  async watch<T>(path: string, listener: (object: T, gone: boolean) => void): Promise<() => Promise<void>> {
    const informer = makeInformer<T & KubernetesObject>(this.config, path, () => this.call('GET', path));
    let stopped = false;
    informer.on('add', (object) => listener(object, false));
    informer.on('update', (object) => listener(object, false));
    informer.on('delete', (object) => listener(object, true));
    informer.on('error', () => setTimeout(() => stopped || informer.start(), 500).unref());
    await informer.start();
    return () => {
      stopped = true;
      return informer.stop();
    };
  }
}
