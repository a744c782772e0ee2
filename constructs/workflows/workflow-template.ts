import { ApiObject } from 'cdk8s';
import type { Construct } from 'constructs';
import type { wf } from '../api/index.js';
import { beforeSynth, perSynth, reportProblem } from '../core/hook.js';
import { nonEmpty } from '../core/json.js';
import { ArgoObject, type ArgoObjectProps } from '../core/objects.js';
import { renderLocks } from './controls.js';
import type { DagBuilder } from './dag-builder.js';
import { DagDefinition } from './dag-definition.js';
import { type DagBodyProps, type DagResults, type DagReturn, defineDag } from './dag.js';
import { outlivingStop } from './exit-handler.js';
import { inputRefs, type NoPorts, type ParameterInfo, parametersOf, type PortRefs, type Ports } from './ports.js';
import { Ref, variable } from './ref.js';
import { renderRunSettings, type RunProps } from './run-settings.js';
import { type Definition, type Host, inspect, type Reach, reachOf, type Runnable } from './runnable.js';
import { choicesOf } from './schemas.js';
import { TemplateSet } from './template-set.js';
import type { Workspace } from './workspace.js';

/** How the run went, for its exit handler. */
export interface RunOutcome {
  readonly status: Ref<'Succeeded' | 'Failed' | 'Error'>;
  /**
   * Argo's list of the failed nodes, in base64 because their messages could hold tags. Decoded, it is a JSON string
   * that holds JSON: `null`, or a list of `{ displayName, message, templateName, phase, podName, finishedAt }`.
   */
  readonly failures: Ref<string>;
}

export interface WorkflowTemplateProps<I extends Ports, R extends DagReturn>
  extends DagBodyProps<I, R>, RunProps<{ inputs: PortRefs<I> }>, ArgoObjectProps<wf.WorkflowSpec> {
  /**
   * What runs last, however the run went: a function that adds tasks, or a step or Dag that has no inputs. After
   * `argo stop`, only steps that wait for no other are sure to finish.
   * @default - nothing
   */
  readonly onExit?:
    Runnable<Record<string, never>> | ((dag: DagBuilder, inputs: PortRefs<I>, outcome: RunOutcome) => unknown);
  /**
   * A folder that is mounted in each of this template's steps, and is their working directory.
   * @default - none
   */
  readonly workspace?: Workspace;
  /**
   * Leaves out the entry point, so that the template can be run by other DAGs but not be submitted.
   * @default false
   */
  readonly library?: boolean;
}

const MAIN = 'main';
const ON_EXIT = 'on-exit';

function outcomeIn(scope: object): RunOutcome {
  const sources = [{ scope }];
  const expression = 'toBase64(workflow.failures)';
  return {
    status: new Ref(variable('workflow', 'status', sources)),
    failures: new Ref({ parts: [{ tag: `=${expression}` }], expression, sources }),
  };
}

/** A workflow that can be submitted, triggered, scheduled, or run as a task of another DAG. */
export class WorkflowTemplate<I extends Ports = NoPorts, R extends DagReturn = void>
  extends ArgoObject<wf.WorkflowSpec>
  implements Runnable<I, DagResults<R>>
{
  protected static readonly kind: string = 'WorkflowTemplate';

  readonly inputs: I;
  /** Whether it lacks an entry point, and so can only be run by other DAGs. */
  readonly library: boolean;
  /** What a Workflow's `workflowTemplateRef` holds to run it. */
  readonly ref: wf.WorkflowTemplateRef;
  /** @internal */
  readonly definition: Definition<DagResults<R>>;
  private readonly settings: WorkflowTemplateProps<Ports, DagReturn>;
  private readonly renderExit: ((host: Host) => wf.Template) | undefined;
  private readonly collect: () => TemplateSet;

  constructor(scope: Construct, id: string, props: WorkflowTemplateProps<I, R>) {
    super(scope, id, { kind: new.target.kind }, props);
    const { inputs, dag, parallelism, mutex, semaphore, onExit, library = false } = props;
    this.settings = props as unknown as WorkflowTemplateProps<Ports, DagReturn>;
    this.inputs = inputs ?? ({} as I);
    this.library = library;
    this.ref = this.kind === 'WorkflowTemplate' ? { name: this.name } : { name: this.name, clusterScope: true };
    // A submitted run takes its locks before anything is made for it. A library is never submitted, so its DAG does.
    const main = defineDag(this, { inputs, dag, parallelism, ...(library && { mutex, semaphore }) });
    this.definition = { ...main, reference: { ...this.ref, template: MAIN } };
    const exit =
      onExit &&
      new DagDefinition(this, (tasks, within) => {
        if (typeof onExit === 'function') onExit(tasks, this.runInputs(within) as PortRefs<I>, outcomeIn(within));
        else tasks.run(onExit, {});
      });
    this.renderExit = exit && ((host) => outlivingStop(exit.render(host)));
    const entries = { [MAIN]: main.render, [ON_EXIT]: this.renderExit };
    this.collect = perSynth(this, () => new TemplateSet(this, props.workspace, entries));
    // Collecting makes the accounts and ConfigMaps, which must exist before objects are rendered.
    beforeSynth(this, () => this.collect().executor(props.serviceAccount));
    if (library && onExit) reportProblem(this, 'a library is never submitted, so its onExit would never run.');
  }

  get parameters(): readonly ParameterInfo[] {
    return parametersOf(this.inputs);
  }

  get usesSecrets(): boolean {
    return this.reach().secrets;
  }

  get hasPermissions(): boolean {
    return this.reach().permissions || this.settings.serviceAccount !== undefined;
  }

  private reach(): Reach {
    return inspect(this.settings.overrides ?? {}, reachOf(this.definition.render, this.renderExit ?? (() => ({}))));
  }

  private runInputs(scope: object): PortRefs<Ports> {
    return inputRefs(this.inputs, scope, 'workflow.parameters');
  }

  /** Argo's templateRef brings the template and nothing of its spec. Claims are carried over; the rest is refused. */
  private workspacesOfRun(): Workspace[] {
    for (const callee of this.callees()) this.checkCall(callee);
    const all = new Set([this as unknown as WorkflowTemplate]);
    for (const caller of all) for (const callee of caller.callees()) all.add(callee);
    return [...all].flatMap((each) => [...each.collect().workspaces]);
  }

  private callees(): WorkflowTemplate[] {
    const all: unknown[] = [...this.collect().referenced];
    // An ExternalWorkflowTemplate is no object of this app.
    return all.filter((callee): callee is WorkflowTemplate => ApiObject.isApiObject(callee));
  }

  private checkCall(callee: WorkflowTemplate): void {
    const lost = (['onExit', 'mutex', 'semaphore'] as const).find((key) => callee.settings[key] !== undefined);
    if (lost && !callee.library) {
      const advice = lost === 'onExit' ? "Run its clean-up `after` a task's `finished`" : 'Make it a `library`';
      reportProblem(this, `runs "${callee.name}" as a task, where Argo would ignore its ${lost}. ${advice}.`);
    }
    const [here, there] = [this.metadata.namespace, callee.metadata.namespace];
    if (!callee.ref.clusterScope && here && there && here !== there) {
      reportProblem(this, `runs "${callee.name}" of the namespace "${there}", but Argo looks for it in "${here}".`);
    }
  }

  protected renderSpec(): wf.WorkflowSpec {
    const set = this.collect();
    const context = { inputs: this.runInputs(this) };
    const parameters = this.parameters.map(({ name, schema, default: value }) => ({
      name,
      description: schema.description,
      value,
      enum: choicesOf(schema),
    }));
    const entry = {
      entrypoint: MAIN,
      onExit: this.renderExit && ON_EXIT,
      arguments: nonEmpty(parameters) && { parameters },
      synchronization: renderLocks(this.settings, context, this, set.namespace),
    };
    return {
      ...(!this.library && entry),
      templates: set.templates,
      serviceAccountName: set.executor(this.settings.serviceAccount),
      ...renderRunSettings(this.settings, context, this, this.workspacesOfRun()),
    };
  }
}

/**
 * A WorkflowTemplate that every namespace can use. Its accounts and ConfigMaps are made in its chart's namespace only:
 * other namespaces need their own of the same names.
 */
export class ClusterWorkflowTemplate<I extends Ports = NoPorts, R extends DagReturn = void> extends WorkflowTemplate<
  I,
  R
> {
  protected static override readonly kind = 'ClusterWorkflowTemplate';
}

/** Any WorkflowTemplate that takes these inputs, whatever it gives back. For what submits or schedules one. */
export interface WorkflowTemplateOf<I extends Ports = Ports> extends Runnable<I, unknown> {
  readonly name: string;
  readonly metadata: { readonly namespace?: string };
  readonly library: boolean;
  readonly ref: wf.WorkflowTemplateRef;
}
