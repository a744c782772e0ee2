import type { wf } from '../../api/index.js';
import type { FieldPath } from '../finding.js';
import { ARTIFACT_STORES } from '../shape/workflow-constraints.js';
import { hasTag, replaceTags } from '../syntax/tags.js';
import { entriesOf, itemsOf } from '../values.js';
import type { World } from '../world.js';

export const TEMPLATE_TYPES = [
  'container',
  'containerSet',
  'steps',
  'dag',
  'script',
  'resource',
  'data',
  'suspend',
  'http',
  'plugin',
] as const;

/** A task of a DAG or a step of a steps template. */
export type Node = wf.DAGTask & wf.WorkflowStep;

/** Anything that runs a template. */
export type Call = Pick<Node, 'template' | 'templateRef' | 'inline' | 'arguments'>;

/** A template, with the spec in which the names that it uses are looked up. */
export interface Callee {
  readonly template: wf.Template;
  readonly spec: wf.WorkflowSpec;
}

export const typeOf = (template: wf.Template): (typeof TEMPLATE_TYPES)[number] | undefined =>
  TEMPLATE_TYPES.find((type) => template[type] !== undefined);

export const runsPod = ({ container, containerSet, script, resource, data }: wf.Template): boolean =>
  Boolean(container ?? containerSet ?? script ?? resource ?? data);

/** In Argo's sense, in which a suspend template is none. */
export const isLeaf = (template: wf.Template): boolean =>
  runsPod(template) || Boolean(template.http ?? template.plugin);

export const isLoop = ({ withItems, withParam, withSequence }: Node): boolean =>
  Boolean(withItems?.length || withParam || withSequence);

export function hasLocation(artifact: wf.Artifact): boolean {
  const { artifactory, azure, git, gcs, hdfs, http, oss, raw, s3, plugin } = artifact;
  const keys = [artifactory?.url, azure?.blob, git?.repo, gcs?.key, hdfs?.path ?? hdfs?.addresses?.[0], http?.url];
  const store = ARTIFACT_STORES.findIndex((name) => name in artifact);
  return Boolean([...keys, oss?.key, raw, s3?.key, plugin?.key][store]);
}

export const nodesIn = ({ dag, steps }: wf.Template): readonly Node[] => dag?.tasks ?? steps?.flat() ?? [];

/** The same with their paths. */
export function nodesOf(template: wf.Template, at: FieldPath): [Node, FieldPath][] {
  if (template.dag) return itemsOf(template.dag.tasks, at, 'dag', 'tasks');
  return itemsOf(template.steps, at, 'steps').flatMap(([group, path]) => itemsOf(group, path));
}

export function containersOf(template: wf.Template, at: FieldPath): [wf.UserContainer, FieldPath][] {
  const main: [wf.UserContainer, FieldPath][] = [];
  if (template.container) main.push([template.container, [...at, 'container']]);
  if (template.script) main.push([template.script, [...at, 'script']]);
  return main.concat(namedContainersOf(template, at));
}

/** All but the main one, which Argo names. */
export const namedContainersOf = (template: wf.Template, at: FieldPath): [wf.UserContainer, FieldPath][] =>
  itemsOf<wf.UserContainer>(template.containerSet?.containers, at, 'containerSet', 'containers').concat(
    itemsOf(template.initContainers, at, 'initContainers'),
    itemsOf(template.sidecars, at, 'sidecars'),
  );

/** The exit handler and the hooks of a node or of a spec. */
export function hooksOf({ onExit, hooks }: Pick<Node, 'onExit' | 'hooks'>, at: FieldPath): [Call, FieldPath][] {
  const calls = entriesOf(hooks, at, 'hooks').map(([, hook, path]): [Call, FieldPath] => [hook, path]);
  return onExit ? [[{ template: onExit }, [...at, 'onExit']], ...calls] : calls;
}

export const libraryKind = (ref: { clusterScope?: boolean }): 'ClusterWorkflowTemplate' | 'WorkflowTemplate' =>
  ref.clusterScope ? 'ClusterWorkflowTemplate' : 'WorkflowTemplate';

export const templateNamed = (spec: wf.WorkflowSpec, name: string | undefined): wf.Template | undefined =>
  name ? spec.templates?.find((template) => template.name === name) : undefined;

/** The text with the spec's own parameter values filled in, as Argo's validator sees it. */
export function withParameters(text: string, spec: wf.WorkflowSpec): string {
  if (!hasTag(text)) return text;
  return replaceTags(text, ({ body }) =>
    spec.arguments?.parameters?.find(({ name }) => body === `workflow.parameters.${name}`)?.value?.toString(),
  );
}

/** Follows calls among the given objects, from one namespace. */
export class Resolver {
  constructor(
    private readonly world: World,
    private readonly namespace: string | undefined,
  ) {}

  library(ref: wf.WorkflowTemplateRef): wf.WorkflowSpec | undefined {
    return this.world.find(libraryKind(ref), ref.name, ref.clusterScope ? undefined : this.namespace)?.spec;
  }

  /** Nothing if the template is missing, outside the given objects, or chosen at run time. */
  callee({ inline, templateRef, template: name }: Call, from: wf.WorkflowSpec): Callee | undefined {
    if (inline) return { template: inline, spec: from };
    const spec = templateRef ? this.library(templateRef) : from;
    const template = spec && templateNamed(spec, templateRef ? templateRef.template : withParameters(name ?? '', from));
    return spec && template && { template, spec };
  }

  /** All that can run from these calls on. `isWhole` is false if some call could not be followed. */
  reach(calls: readonly Call[], from: wf.WorkflowSpec): { callees: Callee[]; isWhole: boolean } {
    const found = new Map<wf.Template, Callee>();
    let isWhole = true;
    const visit = (call: Call, spec: wf.WorkflowSpec): void => {
      const callee = this.callee(call, spec);
      if (!callee) isWhole = false;
      else if (!found.has(callee.template)) found.set(callee.template, callee);
    };
    for (const call of calls) visit(call, from);
    for (const { template, spec } of found.values()) {
      for (const node of nodesIn(template)) {
        visit(node, spec);
        if (node.hooks ?? node.onExit) for (const [hook] of hooksOf(node, [])) visit(hook, spec);
      }
    }
    return { callees: [...found.values()], isWhole };
  }
}
