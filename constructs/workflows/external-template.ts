import { Construct } from 'constructs';
import type { wf } from '../api/index.js';
import { outputInfos } from './pod-step.js';
import { type NoPorts, type ParameterInfo, parametersOf, type PortRefs, type Ports } from './ports.js';
import type { Definition } from './runnable.js';
import type { WorkflowTemplateOf } from './workflow-template.js';

export interface ExternalWorkflowTemplateProps<I extends Ports, O extends Ports> {
  /** Its name in the cluster. */
  readonly name: string;
  /**
   * The one of its templates that a DAG calls.
   * @default 'main'
   */
  readonly template?: string;
  /**
   * Whether it is a ClusterWorkflowTemplate.
   * @default false
   */
  readonly clusterScope?: boolean;
  /**
   * The inputs that it takes.
   * @default - none
   */
  readonly inputs?: I;
  /**
   * The outputs that it gives.
   * @default - none
   */
  readonly outputs?: O;
}

/** Gives types to a WorkflowTemplate that is defined elsewhere, so that it can be run, scheduled and triggered. */
export class ExternalWorkflowTemplate<I extends Ports = NoPorts, O extends Ports = NoPorts>
  extends Construct
  implements WorkflowTemplateOf<I>
{
  readonly name: string;
  readonly inputs: I;
  readonly ref: wf.WorkflowTemplateRef;
  readonly metadata: WorkflowTemplateOf['metadata'] = {};
  readonly library = false;
  /** Nothing is known of what it holds, so it is taken to hold both. */
  readonly usesSecrets = true;
  readonly hasPermissions = true;
  /** @internal */
  readonly definition: Definition<PortRefs<O>>;

  constructor(scope: Construct, id: string, props: ExternalWorkflowTemplateProps<I, O>) {
    super(scope, id);
    const { name, template = 'main', clusterScope } = props;
    this.name = name;
    this.inputs = props.inputs ?? ({} as I);
    this.ref = clusterScope ? { name, clusterScope } : { name };
    this.definition = {
      reference: { ...this.ref, template },
      outputs: () => outputInfos(props.outputs),
      render: () => ({}),
    };
  }

  get parameters(): readonly ParameterInfo[] {
    return parametersOf(this.inputs);
  }
}
