import type { Duration } from 'cdk8s';
import type { Construct } from 'constructs';
import type { wf } from '../api/index.js';
import type { Permission } from '../core/account.js';
import type { Overrides } from '../core/overrides.js';
import type { NameOrObject } from '../core/references.js';
import { ArtifactPort } from './artifacts.js';
import { type LockProps, renderLocks, renderRetry, renderTimeout, type RetryOptions } from './controls.js';
import type { Ports } from './ports.js';
import type { Host, OutputInfo } from './runnable.js';

/** What every step that starts a pod can be given. */
export interface PodStepProps<I extends Ports, O extends Ports, Context> extends LockProps<Context> {
  /**
   * A zod schema, or `artifact()`, for each input.
   * @default - none
   */
  readonly inputs?: I;
  /**
   * A zod schema, `outputParameter()` or `artifact()` for each output. One with a `.default()` may be left unwritten.
   * @default - none
   */
  readonly outputs?: O;
  /**
   * Tries again after a failure. A number is the limit.
   * @default - no retries
   */
  readonly retry?: number | RetryOptions;
  /**
   * How long one attempt may run before it fails.
   * @default - no limit
   */
  readonly timeout?: Duration;
  /**
   * What the step may do in the cluster. It gets an account of its own with these rights.
   * @default - none: it shares an account that can only report results to Argo
   */
  readonly permissions?: readonly Permission[];
  /**
   * An account of your own to run as. It is granted `permissions`, and the right to report results.
   * @default - one that is made for it
   */
  readonly serviceAccount?: NameOrObject;
  /**
   * The escape hatch: any of the fields of Argo's template, merged last.
   * @default - none
   */
  readonly overrides?: Overrides<wf.Template>;
}

export const outputInfos = (outputs: Ports = {}): Map<string, OutputInfo> =>
  new Map(
    Object.entries(outputs).map(([name, port]) => [
      name,
      port instanceof ArtifactPort ? { artifact: true, optional: port.options.optional } : { schema: port },
    ]),
  );

/** The template's fields that say how its pod is run, whatever it does. */
export function podControls<Context>(
  step: Construct,
  props: PodStepProps<Ports, Ports, Context>,
  context: Context,
  host: Host,
): wf.Template {
  const { permissions = [], serviceAccount, timeout } = props;
  const ownAccount = permissions.length > 0 || serviceAccount !== undefined;
  return {
    serviceAccountName: ownAccount ? host.account(step, permissions, serviceAccount) : undefined,
    activeDeadlineSeconds: renderTimeout(timeout),
    retryStrategy: renderRetry(props.retry),
    synchronization: renderLocks(props, context, step, host.namespace),
  };
}
