import { Chart } from 'cdk8s';
import { Construct } from 'constructs';
import { isDnsLabel } from '../checks/names.js';
import { compareText, dnsLabel } from './names.js';
import { PlainObject } from './objects.js';
import { nameOf, type NameOrObject } from './references.js';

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
   * Where the permission holds.
   * @default - the account's namespace
   */
  readonly namespace?: string;
}

export interface AccountProps {
  /**
   * The name of the ServiceAccount, its Role and their binding.
   * @default - the construct ids below the chart
   */
  readonly name?: string;
  /**
   * The account's namespace.
   * @default - the chart's
   */
  readonly namespace?: string;
  /**
   * An account of your own to grant the rights to, such as cdk8s-plus's `IServiceAccount`. It must mount its token.
   * @default - a new one
   */
  readonly serviceAccount?: NameOrObject;
}

const RBAC = 'rbac.authorization.k8s.io';
const sorted = (items: Iterable<string>): string[] => [...new Set(items)].toSorted(compareText);

/** One rule per resource and set of names, in an order that does not depend on the order of the grants. */
function rulesOf(permissions: readonly Permission[]): object[] {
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

/** A ServiceAccount with exactly the rights that were granted to it: one Role and RoleBinding per namespace. */
export class Account extends Construct {
  /** The ServiceAccount's name. */
  readonly name: string;
  private readonly roleName: string | undefined;
  private readonly namespace: string | undefined;
  private readonly grants = new Map<string | undefined, Permission[]>();

  constructor(scope: Construct, id: string, { name, namespace, serviceAccount }: AccountProps = {}) {
    super(scope, id);
    this.namespace = namespace ?? Chart.of(this).namespace;
    this.node.addValidation({ validate: () => this.problems(serviceAccount) });
    this.name = nameOf(
      serviceAccount ??
        new PlainObject(this, 'Resource', {
          apiVersion: 'v1',
          kind: 'ServiceAccount',
          name,
          metadata: { namespace },
          body: { automountServiceAccountToken: true },
        }),
    );
    this.roleName = serviceAccount ? name : this.name;
  }

  /** Adds rights. Granting the same again changes nothing. */
  grant(...permissions: readonly Permission[]): this {
    for (const permission of permissions) {
      const namespace = permission.namespace ?? this.namespace;
      (this.grants.get(namespace) ?? this.addRole(namespace)).push(permission);
    }
    return this;
  }

  private problems(own: NameOrObject | undefined): string[] {
    const problems: string[] = [];
    if (typeof own === 'object' && Reflect.get(own, 'automountToken') === false) {
      problems.push(`the account "${own.name}" mounts no token. Create it with automountToken: true.`);
    }
    for (const namespace of this.grants.keys()) {
      if (namespace !== undefined && namespace !== this.namespace && !isDnsLabel(namespace))
        problems.push(
          `"${namespace}" is not the name of a namespace. Use up to 63 lower-case letters, digits and "-".`,
        );
    }
    for (const namespace of this.namespace === undefined ? this.grants.keys() : []) {
      if (namespace)
        problems.push(`a right in "${namespace}" must name the account's namespace. Give the chart a namespace.`);
    }
    return problems;
  }

  private addRole(namespace: string | undefined): Permission[] {
    const permissions: Permission[] = [];
    this.grants.set(namespace, permissions);
    const foreign = namespace !== this.namespace;
    const shared = { apiVersion: `${RBAC}/v1`, metadata: { namespace } };
    const suffix = foreign ? `-${namespace}` : '';
    const role = new PlainObject(this, `role${suffix}`, {
      ...shared,
      kind: 'Role',
      // Accounts of the same name in two namespaces may both reach into a third.
      name: foreign ? dnsLabel(`${this.namespace}/${this.roleName ?? this.node.path}`) : this.roleName,
      body: () => ({ rules: rulesOf(permissions) }),
    });
    new PlainObject(this, `binding${suffix}`, {
      ...shared,
      kind: 'RoleBinding',
      name: role.name,
      body: {
        roleRef: { apiGroup: RBAC, kind: 'Role', name: role.name },
        subjects: [{ kind: 'ServiceAccount', name: this.name, namespace: this.namespace }],
      },
    });
    return permissions;
  }
}
