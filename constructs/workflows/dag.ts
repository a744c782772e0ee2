import type { Construct } from 'constructs';
import type { wf } from '../api/index.js';
import { applyOverrides, type Overrides } from '../core/overrides.js';
import { type LockProps, renderLocks, renderRetry, type RetryOptions } from './controls.js';
import type { DagBuilder } from './dag-builder.js';
import { DagDefinition } from './dag-definition.js';
import { inputRefs, type NoPorts, type PortRefs, type Ports, renderInputs } from './ports.js';
import { type Definition, InlineRunnable, type Results } from './runnable.js';
import type { Task } from './task.js';

/** What a DAG's function may return: its outputs by name, or nothing that counts. */
export type DagReturn = Results | Task<unknown> | readonly Task<unknown>[] | void;

/** The outputs of a DAG whose function returns `R`. */
export type DagResults<R> = [R] extends [Results] ? R : [Results] extends [R] ? Results : NoPorts;

export interface DagBodyProps<I extends Ports, R extends DagReturn> extends LockProps<{ inputs: PortRefs<I> }> {
  /**
   * A zod schema, or `artifact()`, for each input.
   * @default - none
   */
  readonly inputs?: I;
  /** Adds the tasks, and may return outputs by name. It is called at synth, perhaps more than once. */
  readonly dag: (dag: DagBuilder, inputs: PortRefs<I>) => R;
  /**
   * How many of its tasks may run at once.
   * @default - no bound
   */
  readonly parallelism?: number;
}

export interface DagProps<I extends Ports, R extends DagReturn> extends DagBodyProps<I, R> {
  /**
   * Runs the whole DAG again when it fails. A number is the limit.
   * @default - no retries
   */
  readonly retry?: number | RetryOptions;
  /**
   * The escape hatch: any of the fields of Argo's template, merged last.
   * @default - none
   */
  readonly overrides?: Overrides<wf.Template>;
}

/** The definition that a Dag and a WorkflowTemplate's entry point have in common. */
export function defineDag<I extends Ports, R extends DagReturn>(
  owner: Construct,
  props: DagProps<I, R>,
): Definition<DagResults<R>> {
  const ports = props.inputs ?? {};
  const refsIn = (scope: object) => inputRefs(ports, scope) as PortRefs<I>;
  const body = new DagDefinition(owner, (dag, scope) => props.dag(dag, refsIn(scope)));
  return {
    outputs: body.outputs,
    render: (host) => {
      const template = {
        inputs: renderInputs(ports),
        ...body.render(host),
        parallelism: props.parallelism,
        retryStrategy: renderRetry(props.retry),
        synchronization: renderLocks(props, { inputs: refsIn(owner) }, owner, host.namespace),
      };
      return applyOverrides<wf.Template>(template, props.overrides);
    },
  };
}

/** A DAG to run inside other DAGs. */
export class Dag<I extends Ports = NoPorts, R extends DagReturn = void> extends InlineRunnable<I, DagResults<R>> {
  /** @internal */
  readonly definition: Definition<DagResults<R>>;

  constructor(scope: Construct, id: string, props: DagProps<I, R>) {
    super(scope, id, props.inputs);
    this.definition = defineDag(this, props);
  }
}
