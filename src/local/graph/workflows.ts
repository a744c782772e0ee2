import { isKind, type Manifest, type wf } from '../../../constructs/api/index.js';
import { checkShape } from '../../../constructs/checks/shape/check-shape.js';
import { dependsTerms } from '../../../constructs/checks/syntax/depends.js';
import { DEFAULT_VERSION } from '../../../constructs/checks/versions.js';
import type { Drawing } from './drawing.js';

/** An object that holds templates. */
interface Owner {
  readonly id: string;
  readonly label: string;
  readonly spec: wf.WorkflowSpec;
}

type Call = Pick<
  wf.DAGTask,
  'name' | 'template' | 'templateRef' | 'inline' | 'when' | 'withItems' | 'withParam' | 'withSequence'
>;

/** Steps are tasks that wait for the whole group before them. */
function tasksOf({ dag, steps = [] }: wf.Template): { call: Call; after: readonly string[] }[] {
  const inDag = (dag?.tasks ?? []).map((call) => {
    const after = [...(call.dependencies ?? []), ...dependsTerms(call.depends ?? '').map(({ task }) => task)];
    return { call, after };
  });
  const inSteps = steps.flatMap((calls, index) =>
    calls.map((call) => ({ call, after: steps[index - 1]?.map(({ name }) => name) ?? [] })),
  );
  return [...inDag, ...inSteps];
}

const typeOf = (template: wf.Template | undefined): string | undefined =>
  template &&
  (
    ['container', 'script', 'resource', 'suspend', 'http', 'containerSet', 'data', 'plugin', 'dag', 'steps'] as const
  ).find((type) => template[type]);

/** Draws each DAG once, however many call it. Each function gives the nodes that a caller points to. */
export class Workflows {
  private readonly drawn = new Map<string, string[]>();
  private readonly used = new Set<string>();

  constructor(
    private readonly drawing: Drawing,
    private readonly manifests: readonly Manifest[],
  ) {}

  /** An object that a trigger creates. `id` tells it apart, as it may have no name. */
  draw(written: Manifest, id: string): string[] {
    const object = checkShape(written, [], DEFAULT_VERSION, () => {});
    if (!object) return [];
    const name = object.metadata.name ?? object.metadata.generateName ?? '';
    const own = { id, label: `${object.kind} ${name}` };
    if (isKind(object, 'Workflow')) return this.start({ ...own, spec: object.spec });
    if (isKind(object, 'CronWorkflow')) return this.start({ ...own, spec: object.spec.workflowSpec ?? {} });
    if (!object.kind.endsWith('WorkflowTemplate')) return [];
    return this.start({
      ...own,
      spec: { workflowTemplateRef: { name, clusterScope: object.kind !== 'WorkflowTemplate' } },
    });
  }

  /** An object of the manifests themselves, unless something that is drawn already uses it. */
  drawAlone(manifest: Manifest, id: string): void {
    if (this.used.has(`${manifest.kind} ${manifest.metadata?.name}`)) return;
    const targets = this.draw(manifest, id);
    if (!isKind(manifest, 'CronWorkflow')) return;
    const detail = manifest.spec?.schedules?.join(', ');
    this.drawing.node({ id, label: manifest.metadata?.name ?? '', detail, className: 'event' });
    for (const to of targets) this.drawing.edge({ from: id, to });
  }

  private library({ name, clusterScope }: wf.WorkflowTemplateRef): Owner | string {
    const kind = clusterScope ? 'ClusterWorkflowTemplate' : 'WorkflowTemplate';
    const id = `${kind} ${name}`;
    this.used.add(id);
    const found = this.manifests
      .filter((manifest) => isKind(manifest, kind))
      .find(({ metadata }) => metadata?.name === name);
    return found ? { id, label: id, spec: found.spec ?? {} } : id;
  }

  private missing(label: string): string[] {
    return [this.drawing.node({ id: label, label, detail: 'not in these files', className: 'missing' })];
  }

  private start(workflow: Owner): string[] {
    const { workflowTemplateRef: ref } = workflow.spec;
    const owner = ref ? this.library(ref) : workflow;
    if (typeof owner === 'string') return this.missing(owner);
    const { entrypoint, onExit, hooks, templates = [] } = { ...owner.spec, ...workflow.spec };
    if (!entrypoint) return templates.flatMap(({ name = '' }) => this.template(owner, name));
    const exit = onExit ?? hooks?.exit?.template;
    const handler = exit ? this.template(owner, exit, 'on exit') : [];
    const roots = this.template(owner, entrypoint);
    const [from] = roots;
    for (const to of handler) if (from) this.drawing.edge({ from, to, label: 'on exit', className: 'aside' });
    return roots;
  }

  private template(owner: Owner, name: string, role?: string): string[] {
    const id = `${owner.id}/${name}`;
    const template = owner.spec.templates?.find((each) => each.name === name);
    if (!template) return this.missing(`${owner.label}: ${name}`);
    const known = this.drawn.get(id);
    if (known) return known;

    const tasks = tasksOf(template);
    const suffix = role ?? (name === (owner.spec.entrypoint ?? 'main') ? undefined : name);
    const group = this.drawing.group(suffix ? `${owner.label}: ${suffix}` : owner.label, id);
    const nodeOf = (task: string): string => `${id}/task/${task}`;
    if (tasks.length === 0) tasks.push({ call: { name, inline: template }, after: [] });
    const roots = tasks.filter(({ after }) => after.length === 0).map(({ call }) => nodeOf(call.name));
    // Recorded before the tasks are drawn, as a template may call itself.
    this.drawn.set(id, roots);

    for (const { call, after } of tasks) {
      const callee = call.templateRef ? this.library(call.templateRef) : owner;
      const calleeName = call.templateRef?.template ?? call.template ?? '';
      const called =
        call.inline ??
        (typeof callee === 'string' ? undefined : callee.spec.templates?.find((each) => each.name === calleeName));
      const notes = [
        typeOf(called) ?? calleeName,
        call.when && 'when',
        (call.withItems ?? call.withParam ?? call.withSequence) && 'loop',
      ];
      const to = this.drawing.node({
        id: nodeOf(call.name),
        label: call.name,
        detail: notes.filter(Boolean).join(', '),
        className: called ? 'task' : 'missing',
        group,
      });
      for (const task of after) this.drawing.edge({ from: nodeOf(task), to });
      // A DAG of one task would add a box and say nothing.
      if (typeof callee === 'string' || call.inline || !called || tasksOf(called).length < 2) continue;
      for (const root of this.template(callee, calleeName))
        this.drawing.edge({ from: to, to: root, className: 'aside' });
    }
    return roots;
  }
}
