import { readFileSync } from 'node:fs';
import type { V1Role, V1RoleBinding } from '@kubernetes/client-node';
import { AUDIT_LOG } from '../harness/layout.js';
import type { Namespace } from './namespace.js';

export interface ApiRequest {
  readonly account: string;
  readonly verb: string;
  readonly group: string;
  /** With its subresource, as a Role names it. */
  readonly resource: string;
  readonly name: string | undefined;
  readonly allowed: boolean;
}

interface AuditEvent {
  readonly verb: string;
  readonly user: { readonly username: string };
  readonly objectRef?: { apiGroup?: string; resource: string; subresource?: string; name?: string };
  readonly annotations?: Record<string, string>;
}

/** Every request for a resource that the namespace's accounts have made, from the API server's audit log. */
export function apiRequests(namespace: Namespace): ApiRequest[] {
  const prefix = `system:serviceaccount:${namespace.name}:`;
  const lines = readFileSync(AUDIT_LOG, 'utf8').split('\n').slice(0, -1);
  return lines.flatMap((line) => {
    if (!line.includes(prefix)) return [];
    const { verb, user, objectRef, annotations } = JSON.parse(line) as AuditEvent;
    if (!objectRef) return [];
    const { apiGroup: group = '', resource, subresource, name } = objectRef;
    const allowed = annotations?.['authorization.k8s.io/decision'] === 'allow';
    const account = user.username.slice(prefix.length);
    return { account, verb, group, resource: subresource ? `${resource}/${subresource}` : resource, name, allowed };
  });
}

/** Each right that a Role of the namespace gives to an account which never used it, as `account: verb resource`. */
export async function unusedRights(namespace: Namespace): Promise<string[]> {
  const used = new Set(apiRequests(namespace).map((r) => `${r.account}: ${r.verb} ${r.resource}.${r.group}`));
  const bindings = await namespace.list<V1RoleBinding>('RoleBinding');
  const granted = (await namespace.list<V1Role>('Role')).flatMap(({ metadata, rules = [] }) => {
    const accounts = bindings.filter(({ roleRef }) => roleRef.name === metadata?.name).flatMap((b) => b.subjects ?? []);
    const rights = rules.flatMap(({ verbs, resources = [], apiGroups = [] }) =>
      verbs.flatMap((verb) =>
        resources.flatMap((resource) => apiGroups.map((group) => `${verb} ${resource}.${group}`)),
      ),
    );
    return (accounts.length > 0 ? accounts : [{ name: 'nobody' }]).flatMap(({ name }) =>
      rights.map((right) => `${name}: ${right}`),
    );
  });
  return granted.filter((right) => !used.has(right));
}
