import { neededRights } from '../../../constructs/checks/engine.js';
import { pathOf } from '../cluster.js';
import type { Examination } from './examination.js';

interface Right {
  readonly account: string;
  readonly home: string;
  readonly group: string;
  readonly resource: string;
  readonly verb: string;
  /** Unset means the whole cluster. */
  readonly namespace: string | undefined;
}

async function isAllowed(
  { cluster }: Examination,
  { account, home, resource: path, ...right }: Right,
): Promise<boolean> {
  const [resource, subresource] = path.split('/');
  const spec = {
    user: `system:serviceaccount:${home}:${account}`,
    groups: ['system:authenticated', 'system:serviceaccounts', `system:serviceaccounts:${home}`],
    resourceAttributes: { ...right, resource, subresource },
  };
  const reviews = pathOf('authorization.k8s.io/v1', 'subjectaccessreviews');
  return (await cluster.request<{ status: { allowed: boolean } }>('POST', reviews, { body: { spec } })).status.allowed;
}

/** What the manifests' own roles do not grant, the cluster has to. Once they are applied, it has to grant it all. */
export async function examineRights(exam: Examination): Promise<void> {
  const rights = new Map<string, [right: Right, neededBy: string, isGiven: boolean]>();
  for (const { account, group, resource, verbs, missing, neededBy, ...need } of neededRights(exam.manifests)) {
    const home = need.home ?? exam.cluster.namespace;
    const namespace = need.namespace === '*' ? undefined : (need.namespace ?? home);
    for (const verb of resource === '' ? [] : verbs) {
      const right = { account, home, group, resource, verb, namespace };
      rights.set(JSON.stringify(right), [right, neededBy, !missing.includes(verb)]);
    }
  }
  await exam.each(rights.values(), async ([right, neededBy, isGiven]) => {
    const { account, home, group, resource, verb, namespace } = right;
    const address = { apiVersion: 'v1', kind: 'ServiceAccount', namespace: home, name: account };
    if ((isGiven && !(await exam.live(address))) || (await isAllowed(exam, right))) return;
    const where = namespace ? `in ${namespace}` : 'across the cluster';
    const message = `ServiceAccount ${home}/${account} may not ${verb} ${resource} ${where}, which ${neededBy} needs.`;
    const bind = `Bind it to a role with that verb on "${resource}" in the API group "${group}".`;
    exam.error(
      'rights',
      message,
      isGiven ? 'The manifests grant this, but the cluster differs from them. Sync.' : bind,
    );
  });
}
