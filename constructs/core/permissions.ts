import { compareText } from './names.js';

export type RbacVerb = 'get' | 'list' | 'watch' | 'create' | 'update' | 'patch' | 'delete' | 'deletecollection';

/** Something that an account may do. */
export interface Permission {
  /**
   * Such as `apps` or `argoproj.io`.
   * @default - the core group
   */
  readonly apiGroup?: string;
  /** Plural names, such as `configmaps` or `pods/log`. */
  readonly resources: readonly string[];
  readonly verbs: readonly RbacVerb[];
  /**
   * Limits the permission to these objects. Kubernetes cannot limit `create` this way.
   * @default - all objects
   */
  readonly resourceNames?: readonly string[];
  /**
   * Where the permission holds, or `*` for the whole cluster, as a custom resource without a namespace needs.
   * @default - the account's namespace; `*` for those of Kubernetes' resources that have none, such as `nodes`
   */
  readonly namespace?: string;
}

const sorted = (items: Iterable<string>): string[] => [...new Set(items)].toSorted(compareText);

/** One rule per resource and set of names, in an order that does not depend on the order of the grants. */
export function rulesOf(permissions: readonly Permission[]): object[] {
  const rules = new Map<
    string,
    { apiGroups: string[]; resources: string[]; resourceNames?: string[]; verbs: string[] }
  >();
  for (const { apiGroup = '', resources, resourceNames: names, verbs } of permissions) {
    // Kubernetes reads an empty list of names as all names.
    if (names?.length === 0) continue;
    const resourceNames = names && sorted(names);
    for (const resource of resources) {
      const key = [apiGroup, resource, resourceNames].join(' ');
      const allVerbs = sorted([...(rules.get(key)?.verbs ?? []), ...verbs]);
      rules.set(key, { apiGroups: [apiGroup], resources: [resource], resourceNames, verbs: allVerbs });
    }
  }
  return sorted(rules.keys()).flatMap((key) => rules.get(key) ?? []);
}

export const WHOLE_CLUSTER = '*';

/** Kubernetes' own resources without a namespace, by group. No Role can give a right on them. */
const CLUSTER_SCOPED: Readonly<Record<string, readonly string[]>> = {
  '': ['namespaces', 'nodes', 'persistentvolumes'],
  'admissionregistration.k8s.io': ['mutatingwebhookconfigurations', 'validatingwebhookconfigurations'],
  'apiextensions.k8s.io': ['customresourcedefinitions'],
  'argoproj.io': ['clusterworkflowtemplates'],
  'certificates.k8s.io': ['certificatesigningrequests'],
  'networking.k8s.io': ['ingressclasses'],
  'node.k8s.io': ['runtimeclasses'],
  'rbac.authorization.k8s.io': ['clusterrolebindings', 'clusterroles'],
  'scheduling.k8s.io': ['priorityclasses'],
  'storage.k8s.io': ['storageclasses', 'volumeattachments'],
};

/** The groups of the resources that are most often taken for the core group's. */
const GROUPS: Readonly<Record<string, readonly string[]>> = {
  apps: ['daemonsets', 'deployments', 'replicasets', 'statefulsets'],
  'argoproj.io': ['cronworkflows', 'workflows', 'workflowtemplates'],
  batch: ['cronjobs', 'jobs'],
  'networking.k8s.io': ['ingresses', 'networkpolicies'],
};

const withoutSubresource = (resource: string): string => resource.replace(/\/.*/, '');

export const isClusterScoped = (resource: string, apiGroup = ''): boolean =>
  CLUSTER_SCOPED[apiGroup]?.includes(withoutSubresource(resource)) ?? false;

/** Kubernetes stores a rule that matches nothing, and the pod is refused only when it asks. */
export function permissionProblems({ apiGroup = '', resources, verbs }: Permission): string[] {
  const problems: string[] = [];
  if (verbs.length === 0) problems.push(`the permission on "${resources.join(', ')}" has no verbs. Name one.`);
  if (/\/|^(?:core|v1)$/.test(apiGroup)) {
    const group = apiGroup.replace(/\/.*/, '').replace(/^(?:core|v1)$/, '');
    problems.push(`"${apiGroup}" is not an API group. ${group ? `Write "${group}".` : 'Leave apiGroup out.'}`);
  }
  for (const name of resources.map(withoutSubresource)) {
    const group = apiGroup === '' && Object.keys(GROUPS).find((each) => GROUPS[each]?.includes(name));
    if (group) problems.push(`the core group has no "${name}". Add apiGroup: '${group}'.`);
    if (/[A-Z]/.test(name)) problems.push(`"${name}" is not a resource. Write its plural in lower case, as in "pods".`);
  }
  return problems;
}
