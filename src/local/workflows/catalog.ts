import { isKind, type k8s, type Manifest, type wf } from '../../../constructs/api/index.js';
import { didYouMean } from '../../../constructs/text/nearest.js';
import type { Values } from './model.js';

interface ConfigMap {
  readonly data?: Values;
  readonly binaryData?: Values;
}

interface Binding extends Manifest {
  readonly subjects?: readonly { readonly kind?: string; readonly name?: string }[];
  readonly roleRef?: { readonly kind?: string; readonly name?: string };
}

interface Role extends Manifest {
  readonly rules?: readonly { readonly resources?: readonly string[] }[];
}

/** A template with the spec in which the names that it uses are looked up. */
export interface Located {
  readonly template: wf.Template;
  readonly owner: wf.WorkflowSpec;
}

/** One group of `steps` with no outputs, as exit handlers are written, is a DAG with no edges. */
function asDag(template: wf.Template): wf.Template {
  const { steps, ...rest } = template;
  const [tasks] = steps ?? [];
  return tasks && steps?.length === 1 && !template.outputs ? { ...rest, dag: { tasks } } : template;
}

/** The objects that a Workflow in one namespace can see. An object without a namespace is seen from all. */
export class Catalog {
  private readonly objects: readonly Manifest[];
  private readonly visible: readonly Manifest[];

  constructor(manifests: readonly Manifest[], namespace: string | undefined) {
    this.objects = manifests;
    this.visible = manifests.filter(({ metadata }) => !namespace || (metadata?.namespace ?? namespace) === namespace);
  }

  spec({ name = '', clusterScope }: wf.WorkflowTemplateRef): wf.WorkflowSpec {
    const kind = clusterScope ? 'ClusterWorkflowTemplate' : 'WorkflowTemplate';
    const candidates = (clusterScope ? this.objects : this.visible).filter((object) => isKind(object, kind));
    const found = candidates.find(({ metadata }) => metadata.name === name);
    if (found) return found.spec;
    const names = candidates.flatMap(({ metadata }) => metadata.name ?? []);
    throw new Error(`${kind} "${name}" is not in the manifests.${didYouMean(name, names)}`);
  }

  template(call: Pick<wf.DAGTask, 'template' | 'templateRef' | 'inline'>, from: wf.WorkflowSpec): Located {
    if (call.inline) return { template: call.inline, owner: from };
    const owner = call.templateRef ? this.spec(call.templateRef) : from;
    const name = call.templateRef?.template ?? call.template ?? '';
    const template = owner.templates?.find((candidate) => candidate.name === name);
    if (template) return { template: asDag(template), owner };
    const names = owner.templates?.flatMap((candidate) => candidate.name ?? []) ?? [];
    throw new Error(`there is no template "${name}".${didYouMean(name, names)}`);
  }

  /** A ConfigMap's files. */
  configMap(name = ''): Record<string, Buffer> | undefined {
    const found = this.visible.find(({ kind, metadata }) => kind === 'ConfigMap' && metadata?.name === name);
    if (!found) return undefined;
    const { data = {}, binaryData = {} } = found as ConfigMap;
    return Object.fromEntries([
      ...Object.entries(data).map(([key, text]) => [key, Buffer.from(text)]),
      ...Object.entries(binaryData).map(([key, text]) => [key, Buffer.from(text, 'base64')]),
    ]);
  }

  configValue({ name, key, optional }: k8s.ConfigMapKeySelector): string | undefined {
    const value = this.configMap(name)?.[key ?? '']?.toString();
    if (value === undefined && !optional)
      throw new Error(`no ConfigMap "${name}" with key "${key}" is in the manifests.`);
    return value;
  }

  /** What an account may touch, beyond reporting its own task's result. */
  rightsOf(account: string): string[] {
    const bindings: Binding[] = this.objects.filter(({ kind }) => kind?.endsWith('RoleBinding'));
    return bindings
      .filter(({ subjects }) => subjects?.some(({ kind, name }) => kind === 'ServiceAccount' && name === account))
      .flatMap(({ roleRef }) => {
        const role: Role | undefined = this.objects.find(
          ({ kind, metadata }) => kind === roleRef?.kind && metadata?.name === roleRef?.name,
        );
        return role ? (role.rules ?? []).flatMap((rule) => rule.resources ?? []) : `${roleRef?.kind} ${roleRef?.name}`;
      })
      .filter((resource) => resource !== 'workflowtaskresults');
  }
}
