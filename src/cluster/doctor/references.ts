// `check` lets a reference leave the given files. Here it has to arrive somewhere.
import type { Manifest } from '../../../constructs/api/index.js';
import { isRecord } from '../../../constructs/text/record.js';
import { ARGO, pathOf } from '../cluster.js';
import { type Address, type Examination, label } from './examination.js';

type Target = Omit<Address, 'namespace'>;

function targetOf(field: string, value: unknown): Partial<Target> & { name?: unknown } {
  if (field === 'serviceAccountName') return { apiVersion: 'v1', kind: 'ServiceAccount', name: value as string };
  if (field === 'claimName') return { apiVersion: 'v1', kind: 'PersistentVolumeClaim', name: value as string };
  if (field === 'storageClassName')
    return { apiVersion: 'storage.k8s.io/v1', kind: 'StorageClass', name: value as string };
  if (!isRecord(value) || value.optional === true) return {};
  const name = value.name as string;
  if (/^configMap(Ref|KeyRef)?$/.test(field)) return { apiVersion: 'v1', kind: 'ConfigMap', name };
  if (!/^(workflowT|t)emplateRef$/.test(field)) return {};
  return { apiVersion: ARGO, kind: value.clusterScope ? 'ClusterWorkflowTemplate' : 'WorkflowTemplate', name };
}

/** What is named below `value`. A trigger's Workflow may be for another namespace. */
export function* referencesIn(value: unknown, home: string): Iterable<Address> {
  if (typeof value !== 'object' || value === null) return;
  const inner = value as Manifest;
  const namespace = (inner.kind && inner.metadata?.namespace) || home;
  for (const [field, child] of Object.entries(value)) {
    // Argo makes the ConfigMap of a memoized step by itself.
    if (field === 'memoize') continue;
    const { apiVersion, kind, name } = targetOf(field, child);
    if (apiVersion && kind && typeof name === 'string' && name !== '' && !name.includes('{{')) {
      yield { apiVersion, kind, name, namespace: /^(Cluster|Storage)/.test(kind) ? undefined : namespace };
    }
    yield* referencesIn(child, namespace);
  }
}

function needsDefaultStorage({ spec }: Manifest): boolean {
  const claims = isRecord(spec) && Array.isArray(spec.volumeClaimTemplates) ? spec.volumeClaimTemplates : [];
  return claims.some((claim: { spec?: { storageClassName?: string } }) => claim.spec?.storageClassName === undefined);
}

async function examineStorage(exam: Examination, manifest: Manifest): Promise<void> {
  const classes = await exam.cluster.request<{ items: Manifest[] }>(
    'GET',
    pathOf('storage.k8s.io/v1', 'storageclasses'),
  );
  const isDefault = ({ metadata }: Manifest): boolean =>
    metadata?.annotations?.['storageclass.kubernetes.io/is-default-class'] === 'true';
  if (classes.items.some(isDefault)) return;
  const message = `${label(exam.addressOf(manifest))} claims a volume, but the cluster has no default StorageClass.`;
  exam.warning('reference', message, 'Make one the default, or name one for the workspace.');
}

export async function examineReferences(exam: Examination): Promise<void> {
  const wanted = new Map<string, [Address, string]>();
  for (const manifest of exam.manifests) {
    const user = exam.addressOf(manifest);
    for (const address of referencesIn(manifest.spec, user.namespace)) {
      if (!exam.provided(address)) wanted.set(label(address), [address, label(user)]);
    }
  }
  await exam.each(wanted.values(), async ([address, user]) => {
    if (await exam.live(address)) return;
    const message = `${user} refers to ${label(address)}, which is in neither the manifests nor the cluster.`;
    exam.error('reference', message, 'Create it, or correct the name.');
  });
  await exam.each(exam.manifests.filter(needsDefaultStorage).slice(0, 1), (manifest) => examineStorage(exam, manifest));
}
