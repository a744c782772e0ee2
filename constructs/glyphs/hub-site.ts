import { posix } from 'node:path';
import { Duration, Size } from 'cdk8s';
import type { Construct } from 'constructs';
import { Account } from '../core/account.js';
import { reportProblem } from '../core/hook.js';
import { defaultName } from '../core/names.js';
import { GITHUB_API_URL } from '../events/triggers/github-dispatch.js';
import { STEP_SUMMARY } from '../policy/hub-config.js';
import { Patterns } from '../events/patterns.js';
import type { EnvValues } from '../workflows/container.js';
import { Workspace } from '../workflows/workspace.js';
import type { GlyphSite } from './glyph-definition.js';
import type { HubProps, SignerProps } from './hub-props.js';

/** A run's name is the hub's, a UUID and six digits, and must fit in 63 characters. */
const MAX_NAME = 19;

export const ROLE_LABEL = 'glyphwork.dev/role';
export const HUB_LABEL = 'glyphwork.dev/hub';

/** A hub's settings with their defaults filled in, for all of its parts. */
export class HubSite implements GlyphSite {
  readonly name: string;
  readonly workspace: Workspace;
  readonly outputDir: string;
  readonly ledgerDir: string;
  readonly env: EnvValues;
  readonly apiUrl: string;
  readonly githubUrls: EnvValues;
  /** Who signs for Rekor. Undefined if the hub logs nowhere. */
  readonly rekorSigner: SignerProps | undefined;
  readonly rekorEnv: EnvValues;
  readonly resultsBranch: string | undefined;
  readonly ttl: Duration;
  private signer: Account | undefined;

  constructor(
    readonly scope: Construct,
    readonly props: HubProps,
  ) {
    const { github, rekor = {}, results = { branch: 'glyphwork/results' } } = props;
    this.name = props.name ?? defaultName(scope, 'Default', MAX_NAME);
    if (this.name.length > MAX_NAME) reportProblem(scope, `the name may have ${MAX_NAME} characters. Shorten it.`);
    this.workspace = new Workspace({ size: Size.gibibytes(5), ...props.workspace });
    this.ttl = props.ttl ?? Duration.days(7);

    this.outputDir = this.folder('outputDir', 'truthlock/out');
    this.ledgerDir = this.folder('ledgerDir', 'truthlock/out/ΔLEDGER');
    this.env = { LEDGER_DIR: this.ledgerDir, OUTPUT_DIR: this.outputDir, STEP_SUMMARY };
    this.resultsBranch = results === 'artifacts' ? undefined : results.branch;
    if (results !== 'artifacts' && !Patterns.ref.test(results.branch)) {
      reportProblem(scope, `${JSON.stringify(results.branch)} cannot name the results branch.`);
    }

    this.apiUrl = this.url('github.apiUrl', github.apiUrl ?? GITHUB_API_URL);
    const serverUrl = this.url('github.serverUrl', github.serverUrl ?? 'https://github.com');
    this.githubUrls = { GITHUB_API_URL: this.apiUrl, GITHUB_SERVER_URL: serverUrl };

    const signers = props.glyphs.map(({ definition }) => definition.signer);
    this.rekorSigner = rekor ? (rekor.signer ?? signers.find(Boolean)) : undefined;
    if (props.rekor && !this.rekorSigner) reportProblem(scope, 'Rekor takes only signed entries. Set rekor.signer.');
    if (rekor && rekor.apiVersion === 2 && rekor.url === undefined) {
      reportProblem(scope, "the default log speaks Rekor v1. Set rekor.url to a v2 log's address.");
    }
    this.rekorEnv =
      rekor && this.rekorSigner
        ? {
            REKOR_URL: this.url('rekor.url', rekor.url ?? 'https://rekor.sigstore.dev'),
            REKOR_API_VERSION: rekor.apiVersion ?? 1,
            REKOR_PUBLIC_KEY: rekor.publicKey?.replaceAll('\r\n', '\n'),
          }
        : {};
  }

  labels(role: string): Record<string, string> {
    return { [HUB_LABEL]: this.name, [ROLE_LABEL]: role };
  }

  signerAccount(signer: SignerProps): string | undefined {
    if ('key' in signer) return undefined;
    return (this.signer ??= new Account(this.scope, 'signer', { name: `${this.name}-signer` })).name;
  }

  private folder(prop: 'outputDir' | 'ledgerDir', fallback: string): string {
    const path = posix.normalize(this.props[prop] ?? fallback).replace(/\/$/, '');
    if (/^(?:\/|$|\.\.?(?:\/|$))/.test(path))
      reportProblem(this.scope, `${prop} must be a folder inside the repository.`);
    return path;
  }

  private url(prop: string, url: string): string {
    if (!/^https?:\/\/[^@\s]+$/.test(url) || !URL.canParse(url)) {
      reportProblem(this.scope, `${prop} must be an http(s) URL without credentials.`);
    }
    return url.replace(/\/+$/, '');
  }
}
