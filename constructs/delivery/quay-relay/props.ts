import type { NameOrObject, SecretKeyRef } from '../../core/index.js';
import type { ExposureProps, IEventBus } from '../../events/index.js';
import type { Promotion } from '../promotion/index.js';

/** A GitHub repository to dispatch to, as `owner/name`, or a Promotion to start. */
export type QuayTarget =
  | string
  | Promotion
  | {
      readonly promotion: Promotion;
      /** The first of the build's tags that matches is promoted. Without this pattern, the first other than `latest`. */
      readonly tags: RegExp;
    };

export interface QuayClientCertificate {
  /** The authorities, in PEM, to which Quay's certificate must chain. */
  readonly ca: SecretKeyRef;
  /** The DNS name in Quay's certificate, letter for letter: `*.quay.io` stands for that text alone. */
  readonly name: string;
  /** A `kubernetes.io/tls` Secret with the proxy's own certificate. */
  readonly serverSecret: NameOrObject;
}

export interface QuayRelayProps extends ExposureProps {
  readonly bus: IEventBus;
  /** What each Quay repository, as `namespace/name`, starts. Any other starts nothing. */
  readonly repositories: Readonly<Record<string, QuayTarget>>;
  /**
   * At least 16 characters, which Quay must send unless there is a `clientCertificate`. It also guards the
   * EventSource behind the proxy.
   */
  readonly secret: SecretKeyRef;
  /**
   * Has the proxy serve TLS, and know Quay by its certificate.
   * @default - Quay sends the secret
   */
  readonly clientCertificate?: QuayClientCertificate;
  /**
   * Holds `Bearer <token>`, for dispatches. The token needs Contents: write on each repository.
   * @default - none
   */
  readonly token?: SecretKeyRef;
  /** @default 'QUAY_BUILD_SUCCESS' */
  readonly eventType?: string;
  /** @default 'https://api.github.com' */
  readonly apiUrl?: string;
  /** @default '/quay' */
  readonly path?: string;
  /** @default 'ClusterIP' */
  readonly serviceType?: 'ClusterIP' | 'NodePort' | 'LoadBalancer';
  /**
   * Of the proxy and of its EventSource. Each proxy knows only the repeats that it has seen itself.
   * @default 1
   */
  readonly replicas?: number;
}
