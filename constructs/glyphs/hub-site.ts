import { posix } from 'node:path';
import { Duration, Size } from 'cdk8s';
import type { Construct } from 'constructs';
import { Account } from '../core/account.js';
import { reportProblem } from '../core/hook.js';
import { defaultName } from '../core/names.js';
import { GITHUB_API_URL } from '../events/triggers/github-dispatch.js';
import { STEP_SUMMARY } from '../policy/hub-config.js';
import type { EnvValues } from '../workflows/container.js';
import { Workspace } from '../workflows/workspace.js';
import type { GlyphSite } from './glyph-definition.js';
import type { HubProps, SignerProps } from './hub-props.js';
import { hubProblems, MAX_NAME, nameProblems } from './prop-problems.js';

const folder = (path: string): string => posix.normalize(path).replace(/\/$/, '');
const baseUrl = (url: string): string => url.replace(/\/+$/, '');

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
    const name = props.name ?? defaultName(scope, 'Default', MAX_NAME);
    const misnamed = nameProblems(name);
    for (const problem of [...misnamed, ...hubProblems(props)]) reportProblem(scope, problem);
    // Every part would report a bad name again.
    this.name = misnamed.length > 0 ? 'hub' : name;
    this.workspace = new Workspace({ size: Size.gibibytes(5), ...props.workspace });
    this.ttl = props.ttl ?? Duration.days(7);

    this.outputDir = folder(props.outputDir ?? 'truthlock/out');
    this.ledgerDir = folder(props.ledgerDir ?? 'truthlock/out/ΔLEDGER');
    this.env = { LEDGER_DIR: this.ledgerDir, OUTPUT_DIR: this.outputDir, STEP_SUMMARY };
    this.resultsBranch = results === 'artifacts' ? undefined : results.branch;

    this.apiUrl = baseUrl(github.apiUrl ?? GITHUB_API_URL);
    const serverUrl = baseUrl(github.serverUrl ?? 'https://github.com');
    this.githubUrls = { GITHUB_API_URL: this.apiUrl, GITHUB_SERVER_URL: serverUrl };

    const signers = props.glyphs.map(({ definition }) => definition.signer);
    this.rekorSigner = rekor ? (rekor.signer ?? signers.find(Boolean)) : undefined;
    this.rekorEnv =
      rekor && this.rekorSigner
        ? {
            REKOR_URL: baseUrl(rekor.url ?? 'https://rekor.sigstore.dev'),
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
}
