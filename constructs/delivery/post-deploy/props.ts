import type { Duration } from 'cdk8s';
import type { IEventBus } from '../../events/index.js';
import type { Runnable } from '../../workflows/index.js';
import type { PromotionAccess } from '../promotion/index.js';

/** A `repository_dispatch` with the resource in `client_payload.resource`. It needs `token` or `githubApp`. */
export interface PostDeployDispatch extends Pick<PromotionAccess, 'token' | 'githubApp'> {
  /** `owner/name` */
  readonly repository: string;
  /**
   * The event type for resources without the label `actions.github.com/name`.
   * @default - none: such resources are not dispatched
   */
  readonly eventType?: string;
  /** @default 'https://api.github.com' */
  readonly apiUrl?: string;
}

export interface PostDeployProps {
  readonly bus: IEventBus;
  /**
   * The namespace to watch. It grants `list` and `watch`, and nothing else.
   * @default - the chart's
   */
  readonly namespace?: string;
  /**
   * Labels that a Deployment, or with `'new-replica-set'` a ReplicaSet, must have.
   * @default - none
   */
  readonly labels?: Readonly<Record<string, string>>;
  /**
   * The Deployments to act on, by name.
   * @default - all
   */
  readonly deployments?: readonly string[];
  /**
   * `'new-replica-set'` acts before any pod is ready, and misses rollbacks, which reuse an old ReplicaSet.
   * @default 'complete'
   */
  readonly moment?: 'complete' | 'new-replica-set';
  /** @default - none; then `run` is required */
  readonly dispatch?: PostDeployDispatch;
  /**
   * A step, Dag or WorkflowTemplate. It is given those that it declares of the inputs `name`, `namespace`,
   * `revision`, `image` and `resource-base64`.
   * @default - none; then `dispatch` is required
   */
  readonly run?: Runnable;
  /**
   * Annotations to leave in the resource. Tools copy whole manifests into annotations, env values included.
   * @default - only those of the Deployment controller
   */
  readonly keepAnnotations?: readonly string[];
  /**
   * How long to wait for a rollout to complete.
   * @default Duration.hours(24)
   */
  readonly patience?: Duration;
  /**
   * How long a finished run is kept.
   * @default Duration.days(7)
   */
  readonly ttl?: Duration;
}
