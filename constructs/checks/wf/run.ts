// Rules about a run as a whole, which may span several objects.
import type { wf } from '../../api/index.js';
import { nearest } from '../../text/nearest.js';
import type { FieldPath } from '../finding.js';
import { hasTag } from '../syntax/tags.js';
import { itemsOf, namesIn, quote, suggest } from '../values.js';
import type { World } from '../world.js';
import type { SpecContext } from './context.js';
import { type Call, type Callee, hooksOf, libraryKind, nodesIn, nodesOf, type Resolver, runsPod } from './model.js';
import { type Needs, needsOf } from './needs.js';
import { eachString } from './variables.js';

export interface Run {
  /** The spec that runs: the object's own, over that of its `workflowTemplateRef`. */
  readonly spec: wf.WorkflowSpec;
  /** The templates that can run. Among many objects that call each other, this is costly. */
  callees(): readonly Callee[];
}

function mergeByName<T extends { name: string }>(own: readonly T[] = [], base: readonly T[] = []): T[] {
  return [...own, ...base.filter(({ name }) => !own.some((item) => item.name === name))];
}

/** Nothing if the templates come from outside the given objects. */
export function runOf(own: wf.WorkflowSpec, resolver: Resolver): Run | undefined {
  const base = own.workflowTemplateRef ? resolver.library(own.workflowTemplateRef) : own;
  if (!base) return undefined;
  const spec: wf.WorkflowSpec =
    base === own
      ? own
      : {
          ...base,
          ...own,
          arguments: {
            parameters: mergeByName(own.arguments?.parameters, base.arguments?.parameters),
            artifacts: mergeByName(own.arguments?.artifacts, base.arguments?.artifacts),
          },
          hooks: { ...base.hooks, ...own.hooks },
          volumes: mergeByName(own.volumes, base.volumes),
        };
  const entries: Call[] = spec.entrypoint
    ? [{ template: spec.entrypoint }]
    : namesIn(base.templates).map((template) => ({ template }));
  let callees: Callee[] | undefined;
  return {
    spec,
    callees: () => (callees ??= resolver.reach([...entries, ...hooksOf(spec, []).map(([call]) => call)], base).callees),
  };
}

/** The WorkflowTemplates that a given object refers to, as `kind/name`. */
function referencedLibraries(world: World): Set<string> {
  const specs = [
    ...(['Workflow', 'WorkflowTemplate', 'ClusterWorkflowTemplate'] as const).flatMap((kind) =>
      world.all(kind).map(({ spec }) => spec),
    ),
    ...world.all('CronWorkflow').map(({ spec }) => spec.workflowSpec),
  ];
  const found = new Set<string>();
  const add = (ref: wf.WorkflowTemplateRef | undefined): unknown => ref && found.add(`${libraryKind(ref)}/${ref.name}`);
  for (const spec of specs) {
    add(spec?.workflowTemplateRef);
    for (const template of spec?.templates ?? []) for (const node of nodesIn(template)) add(node.templateRef);
  }
  // The objects in a Sensor's triggers may be of any shape.
  for (const { spec } of world.all('Sensor')) {
    eachString(spec.triggers, [], (name, at) => {
      if (at.at(-1) === 'name' && /[tT]emplateRef$/.test(String(at.at(-2))))
        for (const clusterScope of [false, true]) add({ name, clusterScope });
    });
  }
  return found;
}

/** Whether a given object runs this WorkflowTemplate, and so answers for what it needs. */
export const hasCaller = (library: string, world: World): boolean => world.derive(referencedLibraries).has(library);

/** The needs of templates that other objects call, of which there may be many. */
const sharedNeeds = (): Map<wf.Template, Needs> => new Map();

/** Where a template of this spec stands, or else the call that leads out to it. */
function locator(
  at: FieldPath,
  { spec, resolver }: SpecContext,
): (template: wf.Template, below: FieldPath) => FieldPath {
  const own = new Map(itemsOf(spec.templates, at, 'templates'));
  for (const [template, path] of own) {
    for (const [{ inline }, node] of nodesOf(template, path)) if (inline) own.set(inline, [...node, 'inline']);
  }
  return (template, below) => {
    const path = own.get(template);
    if (path) return [...path, ...below];
    if (spec.workflowTemplateRef) return [...at, 'workflowTemplateRef'];
    const nodes = [...own].flatMap(([each, place]) => nodesOf(each, place));
    const leadsThere = ([call]: [Call, FieldPath]): boolean =>
      call.templateRef !== undefined && resolver.reach([call], spec).callees.some((each) => each.template === template);
    return nodes.find(leadsThere)?.[1] ?? at;
  };
}

/** Checks that the run gives its templates the volumes and parameters that they use. `library` is its `kind/name`. */
export function checkRun(run: Run, at: FieldPath, context: SpecContext, library?: string): void {
  const { report, world } = context;
  const { spec } = run;
  // A WorkflowTemplate with no given caller is taken to run alone, if it can.
  if (library && (!spec.entrypoint || hasCaller(library, world))) return;
  const claims = (spec.volumeClaimTemplates ?? []).map(({ metadata }) => metadata?.name ?? '');
  const volumes = [...namesIn(spec.volumes), ...namesIn(spec.templateDefaults?.volumes), ...claims];
  const parameters = namesIn(spec.arguments?.parameters);
  const known = world.derive(sharedNeeds);
  let locate: ReturnType<typeof locator> | undefined;
  for (const { template, spec: home } of run.callees()) {
    const needs = known.get(template) ?? needsOf(template);
    if (home !== context.spec) known.set(template, needs);
    const place = (below: FieldPath): FieldPath => (locate ??= locator(at, context))(template, below);
    const who = template.name ? `The template ${quote(template.name)}` : 'An inline template';
    for (const [name, below] of volumes.some(hasTag) ? [] : needs.volumes) {
      if (volumes.includes(name)) continue;
      const rule = library && nearest(name, volumes, 2) === undefined ? 'caller-must-supply' : 'unknown-volume';
      const isLeftBehind = namesIn(home.volumes).includes(name);
      const fix = isLeftBehind
        ? 'Declare it here too: "templateRef" brings no volumes with it.'
        : suggest(name, volumes);
      report(rule, place(below), `${who} mounts the volume ${quote(name)}, which this spec does not declare.`, fix);
    }
    for (const [name, below] of needs.parameters) {
      if (parameters.includes(name) || (!library && home === context.spec)) continue;
      const message = `${who} reads the workflow parameter ${quote(name)}, which this spec does not declare.`;
      report(library ? 'caller-must-supply' : 'unknown-variable', place(below), message, suggest(name, parameters));
    }
    if (!runsPod(template) || library) continue;
    const mountsToken = template.automountServiceAccountToken ?? spec.automountServiceAccountToken;
    if (mountsToken === false && !executorOf(template, spec)) {
      report(
        'account-token',
        place([]),
        `${who} runs with no token, and names no account for Argo's executor.`,
        'Set "executor.serviceAccountName".',
      );
    }
  }
}

export const executorOf = (template: wf.Template, spec: wf.WorkflowSpec): string | undefined =>
  (template.executor ?? spec.templateDefaults?.executor ?? spec.executor)?.serviceAccountName;
