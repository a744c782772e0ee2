import { Duration, type Size } from 'cdk8s';
import type { Construct } from 'constructs';
import { z } from 'zod';
import { BundledStep, type BundledStepProps } from '../../workflows/bundled-step.js';
import type { ContainerProps, EnvValues } from '../../workflows/container.js';
import type { NoPorts, Ports } from '../../workflows/ports.js';
import { secretKey, signing } from '../credentials.js';
import type { GlyphDefinition, GlyphOptions, GlyphSite } from '../glyph-definition.js';
import type { SecretOrKey, SignerProps } from '../hub-props.js';
import { secretProblems, urlProblems } from '../prop-problems.js';

export interface LedgerGlyphProps extends GlyphOptions, Pick<ContainerProps<NoPorts, NoPorts>, 'resources'> {
  /** @default - 1 hour */
  readonly timeout?: Duration;
}

export interface PinProps {
  /**
   * Kubo's RPC address, such as `http://kubo:5001`, and the whole Authorization header under `authorization`.
   * @default - none. With no service at all, pins are reported as pending
   */
  readonly ipfs?: string | { readonly url: string; readonly authorization?: SecretOrKey };
  /**
   * Used if Kubo is not set or fails. The JWT is under `jwt`.
   * @default - none
   */
  readonly pinata?: { readonly jwt: SecretOrKey; readonly url?: string };
  /**
   * Pins the scrolls that have no valid CID, and writes it into the run's copy of them.
   * @default false
   */
  readonly resolveMissing?: boolean;
  /**
   * The largest scroll to pin.
   * @default - 10 MiB
   */
  readonly maxSize?: Size;
  /**
   * Globs for the scrolls to pin, on the path in the repository.
   * @default - all
   */
  readonly allow?: readonly string[];
  /**
   * Globs for the scrolls never to pin. They win over `allow`.
   * @default - none
   */
  readonly deny?: readonly string[];
}

export type SealGlyphProps = LedgerGlyphProps & SignerProps;
export type PinGlyphProps = LedgerGlyphProps & PinProps;
export type Run135GlyphProps = SealGlyphProps &
  PinProps & {
    /**
     * With `false` it only plans.
     * @default true
     */
    readonly execute?: boolean;
    /**
     * The initiator in its reports.
     * @default - the event's sender
     */
    readonly identity?: string;
  };

const kuboOf = (ipfs: PinProps['ipfs']) => (typeof ipfs === 'string' ? { url: ipfs } : ipfs);

const pinProblems = ({ ipfs, pinata }: PinProps): string[] => [
  ...urlProblems('ipfs', kuboOf(ipfs)?.url || undefined),
  ...secretProblems('ipfs.authorization', kuboOf(ipfs)?.authorization),
  ...urlProblems('pinata.url', pinata?.url),
  ...secretProblems('pinata.jwt', pinata?.jwt),
];

function pinEnv({ ipfs, pinata, resolveMissing = false, maxSize, allow, deny }: PinProps): EnvValues {
  const kubo = kuboOf(ipfs);
  return {
    IPFS_API_URL: kubo?.url ?? '',
    IPFS_API_AUTHORIZATION: kubo?.authorization && secretKey(kubo.authorization, 'authorization'),
    PINATA_JWT: pinata && secretKey(pinata.jwt, 'jwt'),
    PINATA_URL: pinata?.url,
    RESOLVE_MISSING: resolveMissing,
    RESOLVER_MAX_BYTES: maxSize && maxSize.toKibibytes() * 1024,
    RESOLVER_ALLOW: allow?.join(','),
    RESOLVER_DENY: deny?.join(','),
  };
}

/** A step of the ledger program. Each can be repeated on the same checkout, so a lost pod is retried. */
export function ledgerStep<I extends Ports>(
  scope: Construct,
  site: GlyphSite,
  signer: SignerProps | undefined,
  props: Omit<BundledStepProps<I, NoPorts>, 'program' | 'env'> & {
    readonly env: Extract<BundledStepProps<I, NoPorts>['env'], (context: never) => unknown>;
  },
): BundledStep<I> {
  const keys = signer && signing(signer);
  return new BundledStep(scope, props.step, {
    ...props,
    program: 'ledger',
    env: (context) => ({ ...site.env, ...keys?.env, ...props.env(context) }),
    mounts: keys?.mounts,
    serviceAccount: signer && site.signerAccount(signer),
    timeout: props.timeout ?? Duration.hours(1),
    retry: { limit: 2, on: 'error' },
  });
}

const SOURCE = { repository: z.string(), commit: z.string() };

function ledgerGlyph(
  definition: Pick<GlyphDefinition, 'token' | 'forks' | 'report' | 'signer'>,
  step: string,
  { approval, timeout, resources }: LedgerGlyphProps,
  env: EnvValues = {},
): GlyphDefinition {
  const create: GlyphDefinition['create'] = (scope, site) =>
    ledgerStep(scope, site, definition.signer, {
      step,
      timeout,
      resources,
      inputs: SOURCE,
      env: ({ inputs }) => ({ GITHUB_REPOSITORY: inputs.repository, GITHUB_SHA: inputs.commit, ...env }),
    });
  return { ...definition, approval, create };
}

export const scanGlyph = (props: LedgerGlyphProps): GlyphDefinition =>
  ledgerGlyph({ token: 'ΔSCAN_LAUNCH', forks: true, report: 'ΔSCAN_REPORT.json' }, 'scan', props);

export const sealGlyph = (props: SealGlyphProps): GlyphDefinition =>
  ledgerGlyph({ token: 'ΔSEAL_ALL', forks: false, report: 'ΔLEDGER_SEAL.json', signer: props }, 'seal', props);

export const pinGlyph = (props: PinGlyphProps): GlyphDefinition => ({
  ...ledgerGlyph({ token: 'ΔPIN_IPFS', forks: false, report: 'ΔPIN_REPORT.json' }, 'pin', props, pinEnv(props)),
  problems: pinProblems(props),
});

/** It logs its own seal and report, in the order that leaves nothing to rewrite, so no Rekor task follows it. */
export const run135Glyph = (props: Run135GlyphProps): GlyphDefinition => ({
  token: 'Δ135_RUN',
  forks: false,
  signer: props,
  approval: props.approval,
  problems: pinProblems(props),
  create: (scope, site) =>
    ledgerStep(scope, site, props, {
      step: 'run135',
      timeout: props.timeout,
      resources: props.resources,
      inputs: { ...SOURCE, sender: z.string(), rekor: z.boolean() },
      env: ({ inputs }) => ({
        GITHUB_REPOSITORY: inputs.repository,
        GITHUB_SHA: inputs.commit,
        GODKEY_IDENTITY: props.identity,
        EVENT_SENDER: inputs.sender,
        RUN135_EXECUTE: props.execute ?? true,
        RUN135_PIN: true,
        RUN135_REKOR: inputs.rekor,
        ...pinEnv(props),
        ...site.rekorEnv,
      }),
    }),
});
