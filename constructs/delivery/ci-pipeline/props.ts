import type { Duration, Size } from 'cdk8s';
import type { wf } from '../../api/index.js';
import type { ArgoObjectProps, NameOrObject, Permission, SecretKeyRef } from '../../core/index.js';
import type { EventSource } from '../../events/index.js';
import type { EnvValues, Runnable, WorkspaceProps } from '../../workflows/index.js';
import type { Promotion, PromotionAccess } from '../promotion/index.js';

export type CiStageName = 'clone' | 'deps' | 'build' | 'image' | 'config' | 'secret' | 'deploy';

/** What the `deps` and `build` stages run, in the checkout. */
export interface CiToolchain {
  readonly image: string;
  /** @default - none: there is no such stage */
  readonly deps?: readonly string[];
  /** @default - none: there is no such stage */
  readonly build?: readonly string[];
  /** @default - only the places of the caches */
  readonly env?: EnvValues;
}

/** How the `image` stage runs BuildKit. */
export interface CiBuilder {
  /**
   * A `kubernetes.io/dockerconfigjson` Secret that may push.
   * @default - none
   */
  readonly pushSecret?: NameOrObject;
  /**
   * A BuildKit daemon of your own, such as `tcp://buildkitd.build:1234`. With it, the pod is `restricted`.
   * @default - a rootless daemon in the stage's pod, which Pod Security admits only at the `privileged` level
   */
  readonly address?: string;
  /** @default '.' */
  readonly context?: string;
  /**
   * Its path from the top of the checkout.
   * @default - `Dockerfile` in the context
   */
  readonly dockerfile?: string;
  /**
   * More arguments for `buildctl build`, such as `--opt=target=release`.
   * @default - none
   */
  readonly args?: readonly string[];
  /** @default 'moby/buildkit:v0.34.2-rootless' */
  readonly image?: string;
}

/** A ConfigMap or Secret that the app reads. */
export interface CiAppObject<From> {
  readonly name: string;
  readonly from: From;
  /** @default - the Helm release's, or else the chart's */
  readonly namespace?: string;
}

export interface CiHelmRelease {
  readonly release: string;
  /** A path in the checkout, such as `./chart`, or an `oci://` reference. */
  readonly chart: string;
  /** It must exist, and should not be the pipeline's own: Helm can read every Secret in it. */
  readonly namespace: string;
  /**
   * Paths in the checkout.
   * @default - none
   */
  readonly valuesFiles?: readonly string[];
  /**
   * The keys of the values that take the image's name and tag.
   * @default { repository: 'image.repository', tag: 'image.tag' }
   */
  readonly imageValues?: { readonly repository: string; readonly tag: string };
  /**
   * More arguments for `helm upgrade`.
   * @default - none
   */
  readonly args?: readonly string[];
  /**
   * Rights in the namespace, for kinds beyond the usual ones of an app.
   * @default - none
   */
  readonly permissions?: readonly Permission[];
  /** @default 'alpine/helm:3.19.0' */
  readonly image?: string;
}

export interface CiPipelineProps extends Omit<PromotionAccess, 'argoCd'>, ArgoObjectProps<wf.WorkflowSpec> {
  /** `OWNER/REPO` on GitHub, or an HTTP or SSH URL. A public one needs no credentials. */
  readonly repository: string;
  /** Where images may go: each a registry, a folder in one, or an image, such as `ghcr.io/acme`. */
  readonly registries: readonly string[];
  /**
   * The whole branch must match.
   * @default - any
   */
  readonly branches?: RegExp;
  /**
   * The whole tag must match.
   * @default - any
   */
  readonly tags?: RegExp;
  /** @default - Node 22, with `npm ci` and `npm run build --if-present` */
  readonly toolchain?: CiToolchain;
  /** @default - the Dockerfile at the top, built without root and pushed without credentials */
  readonly builder?: CiBuilder;
  /**
   * A ConfigMap from a file or folder of the checkout. A file named `*.env` gives a key per line.
   * @default - none: there is no such stage
   */
  readonly config?: CiAppObject<string>;
  /**
   * A copy of a Secret of the pipeline's namespace.
   * @default - none: there is no such stage
   */
  readonly secret?: CiAppObject<NameOrObject>;
  /** @default - none: there is no such stage */
  readonly deploy?: Promotion | { readonly helm: CiHelmRelease };
  /**
   * Deploys `tag@digest`, so that a tag which is built again rolls out again.
   * @default false
   */
  readonly pinDigest?: boolean;
  /**
   * A step, Dag or WorkflowTemplate to run in place of a stage, or `false` to drop it.
   * @default - none
   */
  readonly stages?: Readonly<Partial<Record<CiStageName, Runnable | false>>>;
  /**
   * The claim that keeps downloads and image layers between runs.
   * @default - 10 GiB of the default storage class
   */
  readonly cache?: { readonly size?: Size; readonly storageClass?: string } | false;
  /** @default - 5 GiB of the default storage class */
  readonly workspace?: Pick<WorkspaceProps, 'size' | 'storageClass' | 'accessMode'>;
  /**
   * How long a run may take, with its wait for earlier runs.
   * @default Duration.hours(2)
   */
  readonly timeout?: Duration;
  /**
   * How long a finished run is kept.
   * @default Duration.days(7)
   */
  readonly ttl?: Duration;
}

/** Where an added stage goes. Each name is that of a built-in stage, even a dropped one, or of one added earlier. */
export interface CiStagePlace {
  readonly after: string | readonly string[];
  /** @default - the stages that follow those of `after` */
  readonly before?: string | readonly string[];
}

export interface CiEndpoint {
  readonly source: EventSource;
  /** The bare token, without `Bearer `. */
  readonly bearer: SecretKeyRef;
  /** @default '/trigger-workflow' */
  readonly path?: string;
}

export interface CiPushes {
  /** The image's name. Its tag is the commit. */
  readonly image: string;
  /** @default ['main'] */
  readonly branches?: readonly string[];
  /**
   * Follows the commit in the tag, such as `-dev`.
   * @default - none
   */
  readonly tagSuffix?: string;
}
