import { Chart } from 'cdk8s';
import { Construct } from 'constructs';
import { isDnsLabel } from '../checks/names.js';
import { dnsLabel } from './names.js';
import { PlainObject } from './objects.js';
import { isClusterScoped, type Permission, permissionProblems, rulesOf, WHOLE_CLUSTER } from './permissions.js';
import { nameOf, type NameOrObject } from './references.js';

export type { Permission, RbacVerb } from './permissions.js';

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
      for (const resource of permission.resources) {
        const isWide = isClusterScoped(resource, permission.apiGroup);
        const namespace = isWide ? WHOLE_CLUSTER : (permission.namespace ?? this.namespace);
        (this.grants.get(namespace) ?? this.addRole(namespace)).push({ ...permission, resources: [resource] });
      }
    }
    return this;
  }

  private problems(own: NameOrObject | undefined): string[] {
    const problems = [...this.grants.values()].flat().flatMap(permissionProblems);
    if (typeof own === 'object' && Reflect.get(own, 'automountToken') === false) {
      problems.push(`the account "${own.name}" mounts no token. Create it with automountToken: true.`);
    }
    for (const namespace of this.grants.keys()) {
      if (
        namespace !== undefined &&
        namespace !== this.namespace &&
        namespace !== WHOLE_CLUSTER &&
        !isDnsLabel(namespace)
      )
        problems.push(
          `"${namespace}" is not the name of a namespace. Use up to 63 lower-case letters, digits and "-".`,
        );
    }
    for (const namespace of this.namespace === undefined ? this.grants.keys() : []) {
      const where = namespace === WHOLE_CLUSTER ? 'the whole cluster' : `"${namespace}"`;
      if (namespace)
        problems.push(`a right in ${where} must name the account's namespace. Give the chart a namespace.`);
    }
    return problems;
  }

  private addRole(namespace: string | undefined): Permission[] {
    const permissions: Permission[] = [];
    this.grants.set(namespace, permissions);
    const foreign = namespace !== this.namespace;
    const kind = namespace === WHOLE_CLUSTER ? 'ClusterRole' : 'Role';
    const shared = { apiVersion: `${RBAC}/v1`, metadata: kind === 'Role' ? { namespace } : {} };
    const suffix = foreign ? `-${namespace}` : '';
    const role = new PlainObject(this, `role${suffix}`, {
      ...shared,
      kind,
      // Accounts of the same name in two namespaces may both reach into a third.
      name: foreign ? dnsLabel(`${this.namespace}/${this.roleName ?? this.node.path}`) : this.roleName,
      body: () => ({ rules: rulesOf(permissions) }),
    });
    new PlainObject(this, `binding${suffix}`, {
      ...shared,
      kind: `${kind}Binding`,
      name: role.name,
      body: {
        roleRef: { apiGroup: RBAC, kind, name: role.name },
        subjects: [{ kind: 'ServiceAccount', name: this.name, namespace: this.namespace }],
      },
    });
    return permissions;
  }
}
