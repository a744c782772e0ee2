import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { githubHeaders } from '../../../../src/local/events/requests.js';
import type { BuiltEvent } from '../../../../src/testing/payloads.js';
import { HUB_SETTINGS, LEDGER_FILES, REPOSITORY, SATELLITES } from '../../../cases/ledger.js';
import { type Dispatch, type Files, GitHubMock, type Repository } from '../../../support/github/index.js';
import { eventsReady, HOST, type Namespace, peers, type Run, useNamespace } from '../scenario/index.js';
import { type Manifests, readManifests } from '../scenario/namespace.js';
import { synthesize } from './example-app.js';

export interface HubOptions {
  /** Added to `HUB_SETTINGS`. */
  readonly settings?: Readonly<Record<string, string>>;
  /** @default - the output of the example app */
  readonly manifests?: (hub: DeployedHub) => Manifests | Promise<Manifests>;
  /** Whether the repository needs a token. @default true */
  readonly private?: boolean;
}

export interface SendOptions {
  readonly delivery?: string;
  /** The webhook's secret or the bearer token. With `''` there is none. @default the right one */
  readonly secret?: string;
}

const RESULTS = 'glyphwork/results';

/** A hub in its own namespace, with its Secrets, its repository and its satellites. */
export class DeployedHub {
  github!: GitHubMock;
  repository!: Repository;
  /** The public half of the seal key. */
  readonly keyFile = join(mkdtempSync(join(tmpdir(), 'key-')), 'seal.pub');

  private readonly secrets = { 'webhook-secret': randomUUID(), 'curl-token': randomUUID() };
  private prunable: string[] = [];

  constructor(
    readonly ns: Namespace,
    private readonly options: HubOptions,
  ) {}

  get settings(): Record<string, string> {
    const { ipfsUrl, rekorUrl, rekorKeyFile } = peers();
    return {
      ...HUB_SETTINGS,
      NAMESPACE: this.ns.name,
      GITHUB_API_URL: this.github.apiUrl,
      GITHUB_SERVER_URL: this.github.url,
      IPFS_API_URL: ipfsUrl,
      REKOR_URL: rekorUrl,
      REKOR_API_VERSION: '2',
      REKOR_PUBLIC_KEY_FILE: rekorKeyFile,
      ...this.options.settings,
    };
  }

  async start(): Promise<void> {
    const { ns, options } = this;
    this.github = await GitHubMock.start({ host: HOST });
    this.repository = this.github.createRepository(REPOSITORY, {
      files: LEDGER_FILES,
      private: options.private ?? true,
    });
    for (const name of SATELLITES) this.github.createRepository(name);
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    writeFileSync(this.keyFile, publicKey.export({ type: 'spki', format: 'pem' }));
    await ns.secret('glyphwork-seal', { key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString() });
    await ns.secret('glyphwork-github', { token: `Bearer ${this.github.token()}` });
    await ns.secret('glyphwork-webhooks', this.secrets);
    await this.sync(await (options.manifests?.(this) ?? synthesize(this.settings)));
    await eventsReady(ns);
  }

  /** Applies a version, and prunes what only earlier ones had, as Argo CD would. */
  async sync(source: Manifests): Promise<void> {
    const manifests = readManifests(source);
    const paths = await this.ns.apply(manifests);
    for (const path of this.prunable) if (!paths.includes(path)) await this.ns.kube.call('DELETE', path);
    const options = manifests.map(({ metadata }) => metadata?.annotations?.['argocd.argoproj.io/sync-options']);
    this.prunable = paths.filter((_, index) => !options[index]?.includes('Prune=false'));
  }

  /** Makes a commit at a ref of its own, by which its runs and dispatches are found. */
  commit(ref: string, files: Files = {}): { ref: string; sha: string } {
    const branch = randomUUID();
    const sha = this.repository.commit(files, { branch, message: branch });
    this.repository.git('update-ref', ref, sha);
    return { ref, sha };
  }

  /** Sends as GitHub does, or as `curl -d` does with no content type of its own. Returns the status. */
  async send({ type, payload }: BuiltEvent, { delivery, secret }: SendOptions = {}): Promise<number> {
    const body = JSON.stringify(payload);
    const token = secret ?? this.secrets['curl-token'];
    const [port, path, headers] =
      type === 'curl'
        ? [
            12001,
            '/glyph',
            { 'content-type': 'application/x-www-form-urlencoded', ...(token && { authorization: `Bearer ${token}` }) },
          ]
        : [12000, '/github', githubHeaders(type, body, secret ?? this.secrets['webhook-secret'], delivery)];
    const response = await fetch((await this.ns.url('hub-eventsource-svc', port)) + path, {
      method: 'POST',
      headers,
      body,
    });
    await response.arrayBuffer();
    return response.status;
  }

  /** Waits for the run of a ref to finish. */
  finished(ref: string): Promise<Run> {
    return this.ns.finished(isAt(ref));
  }

  /** The accepted dispatches that name this ref, by target. */
  dispatches(ref: string): Dispatch[] {
    return this.github.dispatches
      .filter(({ client_payload }) => String(client_payload?.from).endsWith(`@${ref}`))
      .toSorted((a, b) => a.repository.localeCompare(b.repository));
  }

  /** Makes every checkout wait until the returned function is called. `waiting` counts them. */
  holdCheckouts(): { readonly waiting: () => number; readonly release: () => void } {
    let waiting = 0;
    let release = (): void => {};
    const released = new Promise<void>((resolve) => (release = resolve));
    this.github.failAlways(/^GET .*\/info\/refs$/, () => (waiting++, released));
    return { waiting: () => waiting, release };
  }

  /** A copy of what a run left on the results branch, or nothing. */
  kept(run: Run): string | undefined {
    const folder = `runs/${run.workflow.metadata.creationTimestamp?.slice(0, 10)}/${run.name}`;
    if (!this.repository.head(RESULTS) || !this.repository.git('ls-tree', RESULTS, folder)) return undefined;
    const copy = mkdtempSync(join(tmpdir(), 'kept-'));
    this.repository.checkout(copy, `${RESULTS}:${folder}`);
    return copy;
  }
}

export const isAt =
  (ref: string) =>
  ({ parameters }: Run): boolean =>
    parameters['ref-base64'] === Buffer.from(ref).toString('base64');

export const isDeadLetter = ({ workflow }: Run): boolean =>
  workflow.metadata.labels?.['glyphwork.dev/role'] === 'dead-letter';

export const summaryOf = ({ workflow }: Run): string =>
  String(workflow.status?.outputs?.parameters?.find(({ name }) => name === 'summary')?.value);

/** A hub for the tests of this file or block. */
export function useHub(prefix: string, options: HubOptions = {}): DeployedHub {
  const hub = new DeployedHub(useNamespace(prefix), options);
  beforeAll(() => hub.start());
  afterAll(() => hub.github.stop());
  return hub;
}
