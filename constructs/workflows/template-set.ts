import { type ApiObject, Chart } from 'cdk8s';
import type { Construct, IConstruct } from 'constructs';
import type { wf } from '../api/index.js';
import { Account, type Permission } from '../core/account.js';
import { reportProblem } from '../core/hook.js';
import { settle } from '../core/json.js';
import { chartScopedName } from '../core/names.js';
import { silence } from '../core/objects.js';
import { catchInput } from '../core/problems.js';
import type { NameOrObject } from '../core/references.js';
import { claimName, labelOf } from './labels.js';
import type { Host, Runnable } from './runnable.js';
import { sharedIn } from './shared.js';
import type { Workspace } from './workspace.js';

/** What Argo's executor does in every pod. */
const REPORT_RESULTS: Permission = {
  apiGroup: 'argoproj.io',
  resources: ['workflowtaskresults'],
  verbs: ['create', 'patch'],
};

/** The templates of one WorkflowTemplate, collected by use, and what they need around them. */
export class TemplateSet implements Host {
  readonly templates: wf.Template[];
  readonly workspaces = new Set<Workspace>();
  /** The other WorkflowTemplates that are called. */
  readonly referenced = new Set<Runnable>();
  private readonly inlined = new Map<Runnable, string>();
  private readonly names: Set<string>;

  constructor(
    private readonly owner: ApiObject,
    readonly workspace: Workspace | undefined,
    entries: Readonly<Record<string, ((host: Host) => wf.Template) | undefined>>,
  ) {
    this.names = new Set(Object.keys(entries));
    const templates = Object.entries(entries).flatMap(([name, render]) =>
      render ? this.write(name, owner, render) : [],
    );
    // Rendering a DAG adds its callees, which this loop then reaches.
    for (const [callee, name] of this.inlined) templates.push(...this.write(name, callee, callee.definition.render));
    this.templates = settle(templates);
  }

  get namespace(): string | undefined {
    return this.owner.metadata.namespace;
  }

  private write(name: string, scope: IConstruct, render: (host: Host) => wf.Template): wf.Template[] {
    const template = catchInput(
      () => ({ name, ...render(this) }),
      (message) => this.problem(scope, message),
    );
    return template ? [template] : [];
  }

  call(callee: Runnable): Pick<wf.DAGTask, 'template' | 'templateRef'> {
    const { reference } = callee.definition;
    if (reference) {
      this.referenced.add(callee);
      return { templateRef: reference };
    }
    let template = this.inlined.get(callee);
    if (!template) this.inlined.set(callee, (template = claimName(labelOf(callee), this.names)));
    return { template };
  }

  useWorkspace(workspace: Workspace): void {
    this.workspaces.add(workspace);
  }

  /** The account of the steps that have no rights of their own. */
  executor(serviceAccount: NameOrObject | undefined): string {
    if (serviceAccount) return this.account(this.owner, [], serviceAccount);
    return this.shared('executor', (scope, namespace) =>
      new Account(scope, 'Default', { name: chartScopedName(scope, 'executor'), namespace }).grant(REPORT_RESULTS),
    ).name;
  }

  account(step: Construct, permissions: readonly Permission[], serviceAccount: NameOrObject | undefined): string {
    const { namespace } = this;
    const id = namespace === Chart.of(step).namespace ? 'Default' : `in-${namespace}`;
    const account = (step.node.tryFindChild(id) as Account) ?? new Account(step, id, { namespace, serviceAccount });
    return account.grant(REPORT_RESULTS, ...permissions).name;
  }

  shared<T>(key: string, create: (scope: Construct, namespace: string | undefined) => T): T {
    return sharedIn(this.owner.chart, this.namespace, key, create);
  }

  problem(scope: IConstruct, message: string): void {
    reportProblem(scope, message);
  }

  intend(rule: string): void {
    silence(this.owner, rule);
  }
}
