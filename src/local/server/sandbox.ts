import { createPublicKey, randomBytes, type KeyObject } from 'node:crypto';
import { mkdtempSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isRepository } from '../../../constructs/policy/repository.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { newKeyPair, pemOf } from '../../steps/ledger/sigstore/keys.js';
import type { Dispatch } from '../dashboard/model.js';
import type { Values } from '../workflows/model.js';
import type { RunOptions, Secrets, StepCall } from '../workflows/options.js';
import { removeFolder } from '../workflows/paths.js';
import { GitHost } from './git-host.js';
import { listen, type Listener } from './http.js';
import { Outbox, type Destinations } from './outbox.js';
import { throwAwaySecrets } from './secrets.js';

export interface SandboxOptions extends Destinations {
  /** The folder that every checkout gets a copy of. @default - the sample ledger */
  readonly repo?: string;
  /** The endpoints' bearer token and webhook secret. @default - a random one */
  readonly token?: string;
  /** The signing key. @default - a new one */
  readonly key?: KeyObject;
  /** Real values for some Secrets. @default - none */
  readonly secrets?: Secrets;
  /** Variables for the ledger steps, such as `IPFS_API_URL`. @default - no service is configured */
  readonly services?: Values;
}

const SAMPLE = fileURLToPath(new URL('../../sample', import.meta.url));

const notInCopy = (revision: string): string =>
  `${JSON.stringify(revision)} is not in the local copy, so its working tree is used.\n`;

/** Whether the manifest gives a step a way to sign, with a key or without. */
export const signs = ({ env }: StepCall): boolean => Boolean(env.SIGNING_KEY || env.SIGNING_KEY_FILE || env.FULCIO_URL);

/** The world outside the cluster, as throw-away copies: a git host, GitHub's API, the Secrets and a signing key. */
export class Sandbox {
  readonly dir = realpathSync(mkdtempSync(join(tmpdir(), 'glyphwork-dev-')));
  readonly token: string;
  readonly outbox: Outbox;
  private readonly options: SandboxOptions;
  private readonly key: KeyObject;
  private readonly host: GitHost;
  private readonly placeholder = `dev${randomBytes(12).toString('hex')}`;
  private readonly secretsByVersion = new WeakMap<readonly object[], Secrets>();
  /** For a process that leaves without closing. */
  private readonly sweep = (): void => rmSync(this.dir, { recursive: true, force: true, maxRetries: 3 });
  private api?: Listener;

  private constructor(options: SandboxOptions) {
    this.options = options;
    this.token = options.token ?? randomBytes(12).toString('hex');
    this.key = options.key ?? newKeyPair().privateKey;
    this.host = new GitHost(this.dir, resolve(options.repo ?? SAMPLE));
    this.outbox = new Outbox(options);
    process.on('exit', this.sweep);
  }

  static async create(options: SandboxOptions = {}): Promise<Sandbox> {
    if (options.repo !== undefined && !statSync(options.repo, { throwIfNoEntry: false })?.isDirectory()) {
      throw new InputError(`${options.repo}: no such folder. Name a checkout to copy.`);
    }
    const sandbox = new Sandbox(options);
    sandbox.api = await listen(0, (request, response) =>
      sandbox.outbox.serveGitHub(request, response, sandbox.placeholder),
    );
    return sandbox;
  }

  /** What steps and triggers sent out, oldest first. */
  get requests(): readonly Dispatch[] {
    return this.outbox.requests;
  }

  /** Verifies this sandbox's seals. */
  get publicKey(): string {
    return pemOf(createPublicKey(this.key));
  }

  secrets(manifests: readonly object[]): Secrets {
    const secrets =
      this.secretsByVersion.get(manifests) ??
      throwAwaySecrets(manifests, this.token, this.placeholder, this.options.secrets);
    this.secretsByVersion.set(manifests, secrets);
    return secrets;
  }

  /** The options for one run. `ledgerEnv` is set in its ledger steps. */
  runOptions(manifests: readonly object[], run = 'run', ledgerEnv: Values = {}): RunOptions {
    let snapshot: Promise<string> | undefined;
    const env = async (step: StepCall, log: (text: string) => void): Promise<Values> => ({
      GITHUB_SERVER_URL: this.host.url,
      GITHUB_API_URL: `${this.api?.url}/${run}`,
      ...(step.env.GITHUB_REPOSITORY && (await this.checkoutEnv(step, await (snapshot ??= this.host.snapshot()), log))),
      ...(step.program === 'ci' && (await this.cloneEnv(step, await (snapshot ??= this.host.snapshot()), log))),
      ...(step.program === 'ledger' && { ...this.options.services, ...ledgerEnv }),
      ...(step.program === 'ledger' &&
        signs(step) && { SIGNING_KEY: `${this.key.export({ type: 'pkcs8', format: 'pem' })}`, SIGNING_KEY_FILE: '' }),
    });
    return { manifests, secrets: this.secrets(manifests), env };
  }

  async close(): Promise<void> {
    this.outbox.close();
    await this.api?.close();
    await removeFolder(this.dir);
    process.off('exit', this.sweep);
  }

  /** A pipeline may name any server, so its clone is pointed at the copy, which takes no credentials. */
  private async cloneEnv({ env }: StepCall, head: string, log: (text: string) => void): Promise<Values> {
    const [repository, revision] = ['local/copy', env.COMMIT || `refs/heads/${env.BRANCH}`];
    this.host.serveAs(repository);
    const commit = await this.host.resolve(revision);
    if (!commit) log(notInCopy(revision));
    return {
      REPOSITORY: repository,
      COMMIT: commit ?? head,
      GH_TOKEN: '',
      GH_APP_ID: '',
      GH_APP_KEY: '',
      GH_APP_INSTALLATION_ID: '',
    };
  }

  /** A sample payload names a commit or a branch that the copy does not have. The working tree stands in for it. */
  private async checkoutEnv({ env }: StepCall, head: string, log: (text: string) => void): Promise<Values> {
    const { GITHUB_REPOSITORY: repository = '', GITHUB_SHA: sha, REF_BASE64: ref = '', CHECKOUT_DIR: checksOut } = env;
    if (isRepository(repository)) this.host.serveAs(repository);
    const revision = sha || (checksOut && Buffer.from(ref, 'base64').toString());
    if (!revision || revision === head || (await this.host.resolve(revision))) return {};
    if (checksOut) log(notInCopy(revision));
    return { GITHUB_SHA: head };
  }
}
