import type { Duration } from 'cdk8s';
import type { Construct } from 'constructs';
import type { z } from 'zod';
import type { wf } from '../api/index.js';
import { applyOverrides, type Overrides } from '../core/overrides.js';
import { goDuration } from '../core/units.js';
import { Dag } from './dag.js';
import type { NoPorts, PortRefs, Ports } from './ports.js';
import { Ref } from './ref.js';
import { type Definition, InlineRunnable } from './runnable.js';

export interface SuspendStepProps {
  /**
   * How long to wait. The step then succeeds.
   * @default - until the Workflow is resumed
   */
  readonly duration?: Duration;
  /**
   * The escape hatch: any of the fields of Argo's template, merged last.
   * @default - none
   */
  readonly overrides?: Overrides<wf.Template>;
}

/** Waits, without a pod. To wait for a person's decision, use Approval. */
export class SuspendStep extends InlineRunnable<NoPorts, NoPorts> {
  /** @internal */
  readonly definition: Definition<NoPorts>;

  constructor(scope: Construct, id: string, { duration, overrides }: SuspendStepProps = {}) {
    super(scope, id, {});
    this.definition = {
      outputs: () => new Map(),
      render: () => applyOverrides<wf.Template>({ suspend: { duration: duration && goDuration(duration) } }, overrides),
    };
  }
}

export interface ApprovalProps<I extends Ports> {
  /**
   * Values for the person to see on the approval's node.
   * @default - none
   */
  readonly inputs?: I;
  /**
   * How long to wait for a decision. The step then fails.
   * @default - no limit
   */
  readonly timeout?: Duration;
  /**
   * The escape hatch: any of the fields of Argo's template, merged last.
   * @default - none
   */
  readonly overrides?: Overrides<wf.Template>;
}

/** The output parameter that approving supplies. A waiting node that expects it is an Approval. */
export const APPROVAL_OUTPUT = 'approved-by';

/** Waits for a name, and for as long as it is told to. Argo's UI offers a field for an output that is also an input. */
class ApprovalWait extends InlineRunnable<NoPorts, PortRefs<{ [APPROVAL_OUTPUT]: z.ZodString }>> {
  readonly definition: Definition<PortRefs<{ [APPROVAL_OUTPUT]: z.ZodString }>>;

  constructor(scope: Construct, timeout: Duration | undefined) {
    super(scope, 'wait-for-approval', {});
    this.definition = {
      outputs: () => new Map([[APPROVAL_OUTPUT, {}]]),
      render: () => ({
        inputs: { parameters: [{ name: APPROVAL_OUTPUT, default: '' }] },
        suspend: { duration: timeout && goDuration(timeout) },
        outputs: { parameters: [{ name: APPROVAL_OUTPUT, valueFrom: { supplied: {}, default: '' } }] },
      }),
    };
  }
}

const WAITED = `get(tasks.wait, 'outputs')`;
const NAMELESS = `${WAITED} == nil || ${WAITED}.parameters['${APPROVAL_OUTPUT}'] == ''`;

/**
 * When the time is up, Argo lets the wait succeed: with an empty name, or in 3.6 with no output. This condition is then
 * no boolean, which is the one way to fail a task without a pod. Otherwise it skips its task.
 */
const FAILS_UNLESS_APPROVED = new Ref<boolean>({
  test: `tasks.wait.status == 'Succeeded' && (${NAMELESS}) ? 'nobody approved' : false`,
  parts: [],
  expression: '',
  sources: [],
});

/** Waits, without a pod, until a person approves or rejects. Running out of time never counts as approval. */
export class Approval<I extends Ports = NoPorts> extends Dag<I, { approvedBy: Ref<string> }> {
  constructor(scope: Construct, id: string, { timeout, ...props }: ApprovalProps<I> = {}) {
    super(scope, id, {
      ...props,
      dag: (dag) => {
        const waited = dag.run(wait, {}, { name: 'wait' });
        dag.run(wait, {}, { name: 'verify', after: waited.succeeded, when: FAILS_UNLESS_APPROVED });
        return { approvedBy: waited.outputs[APPROVAL_OUTPUT] };
      },
    });
    const wait = new ApprovalWait(this, timeout);
  }
}
