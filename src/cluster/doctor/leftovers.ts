import type { Manifest } from '../../../constructs/api/index.js';
import { ARGO, pathOf } from '../cluster.js';
import type { Examination } from './examination.js';
import { referencesIn } from './references.js';

const STEP_CODE = 'glyphwork.dev/step-code';
const USERS = ['workflows', 'workflowtemplates', 'cronworkflows'];

async function examineNamespace(exam: Examination, namespace: string): Promise<void> {
  const list = async (apiVersion: string, plural: string, labelSelector = ''): Promise<Manifest[]> =>
    (await exam.cluster.find<{ items: Manifest[] }>(pathOf(apiVersion, plural, namespace), { labelSelector }))?.items ??
    [];
  const old = (await list('v1', 'configmaps', STEP_CODE))
    .map(({ metadata }) => metadata?.name ?? '')
    .filter((name) => !exam.provided({ apiVersion: 'v1', kind: 'ConfigMap', namespace, name }));
  if (old.length === 0) return;

  // A Workflow keeps its own copy of each template, so whole objects are searched. Finished ones can be retried.
  const users = await Promise.all(USERS.map((plural) => list(ARGO, plural)));
  const used = new Set([...referencesIn(users, namespace)].map(({ name }) => name));
  const unused = old.filter((name) => !used.has(name));
  if (unused.length === 0) return;
  const message = `No run or template in ${namespace} uses ${unused.length} of the ConfigMaps with older step code.`;
  exam.warning('leftover', message, 'Delete them:', exam.kubectl(namespace, 'delete', 'configmap', ...unused));
}

/** Argo CD does not prune step code, so that runs in flight keep theirs. This finds what nothing needs any more. */
export async function examineLeftovers(exam: Examination): Promise<void> {
  const code = exam.manifests.filter(({ metadata }) => metadata?.labels?.[STEP_CODE] !== undefined);
  const namespaces = new Set(code.map((manifest) => exam.addressOf(manifest).namespace));
  await exam.each(namespaces, (namespace) => examineNamespace(exam, namespace));
}
