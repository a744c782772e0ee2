import { isRecord } from '../text/record.js';
import type { Context } from './context.js';
import type { FieldPath } from './finding.js';
import { listOf, quote, recordsIn } from './values.js';
import { mayShareNamespace, type OtherObject, type World } from './world.js';

export interface Need {
  readonly account: string;
  /** The account's own namespace. */
  readonly home: string | undefined;
  /** Whether the pod relies on the account to mount its token. */
  readonly needsToken: boolean;
  readonly group: string;
  readonly resource: string;
  readonly verbs: readonly string[];
  /** Where the account must have the right. `*` is the whole cluster. */
  readonly namespace: string | undefined;
  /** Completes "which … needs". */
  readonly neededBy: string;
  readonly at: FieldPath;
}

const allBindings = (world: World): OtherObject[] => [...world.all('RoleBinding'), ...world.all('ClusterRoleBinding')];

const covers = (list: unknown, value: string): boolean =>
  Array.isArray(list) && (list.includes(value) || list.includes('*'));

function bindsAccount(binding: OtherObject, account: string, namespace: string | undefined): boolean {
  return recordsIn(binding.subjects).some(({ kind, name, namespace: home }) =>
    kind === 'ServiceAccount'
      ? name === account && mayShareNamespace(home, namespace)
      : typeof name === 'string' && /^system:(?:serviceaccount|authenticated)/.test(name),
  );
}

/** The rules that a binding grants, or nothing if they are not all in the given objects. */
function rulesOf({ roleRef, metadata }: OtherObject, world: World): Record<string, unknown>[] | undefined {
  if (!isRecord(roleRef) || typeof roleRef.name !== 'string') return undefined;
  const role =
    roleRef.kind === 'Role'
      ? world.find('Role', roleRef.name, metadata?.namespace)
      : world.find('ClusterRole', roleRef.name);
  return role && !role.aggregationRule ? recordsIn(role.rules) : undefined;
}

export interface Grant {
  /** The verbs that no given role grants. */
  readonly missing: readonly string[];
  readonly isBound: boolean;
  /** False if the account is also bound to a role that is not given. */
  readonly isWhole: boolean;
}

/** What the given roles and bindings do for a need. */
export function grantFor({ account, home, group, resource, verbs, namespace }: Need, world: World): Grant {
  const bindings = world.derive(allBindings).filter((binding) => bindsAccount(binding, account, home));
  const applies = ({ kind, metadata }: OtherObject): boolean =>
    kind === 'ClusterRoleBinding' || (namespace !== '*' && mayShareNamespace(metadata?.namespace, namespace));
  const granted = bindings.filter(applies).map((binding) => rulesOf(binding, world));
  const rules = granted
    .flatMap((each) => each ?? [])
    .filter((rule) => covers(rule.apiGroups, group) && covers(rule.resources, resource));
  const missing = verbs.filter((verb) => !rules.some((rule) => covers(rule.verbs, verb)));
  return { missing, isBound: bindings.length > 0, isWhole: !granted.includes(undefined) };
}

/** Argo's pods call the API server, and never ask for a token themselves. */
export function checkToken(account: string, at: FieldPath, { world, namespace, report }: Context): void {
  if (world.find('ServiceAccount', account, namespace)?.automountServiceAccountToken === false) {
    report('account-token', at, `The account ${quote(account)} mounts no token, and the pod needs one to start.`);
  }
}

/** Speaks only of an account that is given, and whose roles are all given too. */
export function checkRights(need: Need, context: Context): void {
  const { account, home, group, resource, namespace, at } = need;
  if (context.world.candidates('ServiceAccount', account, home).length === 0) return;
  if (need.needsToken) checkToken(account, at, { ...context, namespace: home });
  const { missing, isBound, isWhole } = grantFor(need, context.world);
  if (missing.length === 0 || !isWhole || resource === '') return;
  const where = namespace === '*' ? ' across the cluster' : namespace ? ` in ${quote(namespace)}` : '';
  context.report(
    isBound ? 'missing-rights' : 'unbound-account',
    at,
    `The account ${quote(account)} is not given ${listOf(missing)} on ${resource}${where}, which ${need.neededBy} needs.`,
    `Bind it to a role with these verbs on ${quote(resource)} in the API group ${quote(group)}.`,
  );
}
