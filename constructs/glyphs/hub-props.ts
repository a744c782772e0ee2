import type { Duration } from 'cdk8s';
import type { NameOrObject, SecretKeyRef } from '../core/references.js';
import type { IEventBus } from '../events/bus.js';
import type { ExposureProps } from '../events/exposure.js';
import type { RunProps } from '../workflows/run-settings.js';
import type { WorkspaceProps } from '../workflows/workspace.js';
import type { Glyph } from './glyph.js';

/** One key of a Secret, or a Secret that holds the value under the key that the prop names. */
export type SecretOrKey = SecretKeyRef | NameOrObject;

export interface GitHubAppCredentials {
  readonly id: number;
  /** The App's private key, under `private-key`. */
  readonly key: SecretOrKey;
  /** @default - looked up for each repository */
  readonly installationId?: number;
}

export interface GitHubCredentials {
  /**
   * Holds `Bearer <token>`, under `token`. The token needs Contents: write.
   * @default - the Secret `glyphwork-github`; for a Mesh, the hub's credentials
   */
  readonly token?: SecretOrKey;
  /**
   * A GitHub App, in place of a token.
   * @default - none
   */
  readonly app?: GitHubAppCredentials;
}

export interface HubGitHubProps extends GitHubCredentials {
  /** The webhook's secret, under `webhook-secret`. The pod that faces the internet mounts this Secret whole. */
  readonly secret: SecretOrKey;
  /** @default 'https://api.github.com' */
  readonly apiUrl?: string;
  /**
   * Where repositories are cloned from.
   * @default 'https://github.com'
   */
  readonly serverUrl?: string;
}

/** A P-256 key in PEM, under `key`; or a certificate from Fulcio for the pod's own identity. */
export type SignerProps =
  | { readonly key: SecretOrKey }
  | {
      readonly keyless: {
        /** @default 'https://fulcio.sigstore.dev' */
        readonly fulcioUrl?: string;
        /**
         * An RFC 3161 authority. Rekor v2 needs one.
         * @default - none
         */
        readonly timestampUrl?: string;
      };
    };

export interface RekorProps {
  /** @default 'https://rekor.sigstore.dev' */
  readonly url?: string;
  /** @default 1 */
  readonly apiVersion?: 1 | 2;
  /**
   * The log's public key, in PEM. A v2 log needs it.
   * @default - built in for the public log, and asked of a private v1 log
   */
  readonly publicKey?: string;
  /** @default - that of the first glyph that signs */
  readonly signer?: SignerProps;
}

export interface HubProps extends ExposureProps, Pick<RunProps<unknown>, 'imagePullSecrets'> {
  readonly glyphs: readonly Glyph[];
  readonly github: HubGitHubProps;
  /**
   * What the names of the hub's objects and runs start with. At most 16 characters.
   * @default - the construct ids below the chart
   */
  readonly name?: string;
  /**
   * The hub's own repository, for a `curl` that names none.
   * @default - none: each `curl` must name one
   */
  readonly repository?: string;
  /**
   * The bearer token of `POST /glyph`, under `curl-token`; or `false` for no such endpoint.
   * @default - in the Secret of `github.secret`
   */
  readonly curlToken?: SecretOrKey | false;
  /**
   * The tokens that the hub knows. Others are logged as unknown. One that is no glyph here can still be forwarded.
   * @default - its glyphs
   */
  readonly triggerTokens?: readonly string[];
  /**
   * Denies known tokens that are not on a repository's allowlist.
   * @default true
   */
  readonly strict?: boolean;
  /**
   * One denial runs no glyph, forwards nothing and leaves a failed run.
   * @default false
   */
  readonly failOnDeny?: boolean;
  /**
   * Where glyphs' reports are logged, or `false` for nowhere.
   * @default - the public log, if a glyph signs
   */
  readonly rekor?: RekorProps | false;
  /**
   * The folder of scrolls in a repository.
   * @default 'truthlock/out/ΔLEDGER'
   */
  readonly ledgerDir?: string;
  /**
   * The folder that glyphs write to, and that is kept after a run.
   * @default 'truthlock/out'
   */
  readonly outputDir?: string;
  /**
   * Where a run's outputs are kept: on a branch of the event's repository, or in Argo's artifact repository.
   * Pushes to that branch ask for no glyph, so keep no code on it.
   * @default { branch: 'glyphwork/results' }
   */
  readonly results?: { readonly branch: string } | 'artifacts';
  /**
   * Further runs wait. One that waits for an approval counts.
   * @default 10
   */
  readonly maxConcurrentRuns?: number;
  /**
   * How long a finished run is kept. Until then a redelivery starts no second run.
   * @default - 7 days, the longest that GitHub offers to redeliver
   */
  readonly ttl?: Duration;
  /**
   * When finished pods are deleted. Those that are left go with their run.
   * @default 'OnWorkflowSuccess'
   */
  readonly podGC?: RunProps<unknown>['podGC'];
  /**
   * The volume that holds a run's checkouts, one for each glyph.
   * @default - 5 GiB of the default storage class
   */
  readonly workspace?: Pick<WorkspaceProps, 'size' | 'storageClass' | 'accessMode'>;
  /** @default - a new one */
  readonly bus?: IEventBus;
}
