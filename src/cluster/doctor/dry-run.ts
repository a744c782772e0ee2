import type { Manifest } from '../../../constructs/api/index.js';
import { ApiError, hasStatus, pathOf } from '../cluster.js';
import { type Examination, label } from './examination.js';

const INSTALLS: readonly (readonly [RegExp, string])[] = [
  [/^(EventBus|EventSource|Sensor)$/, 'Argo Events'],
  [/Workflow/, 'Argo Workflows'],
  [/^(Application|AppProject)$/, 'Argo CD'],
  [/^HTTPRoute$/, 'the Gateway API'],
];

const QUERY = { dryRun: 'All', fieldManager: 'glyphwork-doctor', fieldValidation: 'Strict' };

function missingKind(exam: Examination, { apiVersion, kind = '' }: Manifest): void {
  const product = INSTALLS.find(([pattern]) => pattern.test(kind))?.[1] ?? 'its CRD';
  exam.error('crd', `The cluster does not serve ${kind} (${apiVersion}).`, `Install ${product}.`);
}

function missingNamespace(exam: Examination, name: string): void {
  const message = `Namespace ${name} does not exist, so its objects had no dry run.`;
  const report = exam.provided({ apiVersion: 'v1', kind: 'Namespace', name }) ? exam.warning : exam.error;
  report.call(exam, 'namespace', message, 'Create it:', exam.kubectl(undefined, 'create', 'namespace', name));
}

async function dryRun(exam: Examination, manifest: Manifest): Promise<void> {
  const { apiVersion, kind, name, namespace: home } = exam.addressOf(manifest);
  const resource = await exam.cluster.resource(apiVersion, kind);
  if (!resource) return missingKind(exam, manifest);
  const namespace = resource.namespaced ? home : undefined;
  const path = pathOf(apiVersion, resource.name, namespace, manifest.metadata?.name);
  try {
    const apply = { query: { ...QUERY, force: 'true' }, contentType: 'application/apply-patch+yaml' };
    if (manifest.metadata?.name) await exam.cluster.request('PATCH', path, { ...apply, body: manifest });
    else await exam.cluster.request('POST', path, { query: QUERY, body: manifest });
  } catch (error) {
    if (!(error instanceof ApiError) || (hasStatus(error, 403) && / cannot \w+ resource /.test(error.message)))
      throw error;
    if (namespace && error.message.includes(`namespaces "${namespace}" not found`))
      return missingNamespace(exam, namespace);
    // A dry run stores nothing, so a binding cannot see the Role that comes with it.
    const { roleRef } = manifest as { roleRef?: { kind: string; name: string } };
    if (error.status === 404 && roleRef && exam.provided({ apiVersion, namespace, ...roleRef })) return;
    // The server's message may quote the value that it refuses.
    const cause =
      kind === 'Secret' ? `status ${error.status}; the reason is withheld, as it may quote a value` : error.message;
    const check = error.message.includes('attempting to grant RBAC permissions') ? 'rights' : 'dry-run';
    const fix =
      check === 'rights' ? 'Whoever applies a Role must hold its rights.' : 'Correct the manifest, or what refuses it.';
    exam.error(check, `The server refuses ${label({ apiVersion, kind, namespace, name })}: ${cause}`, fix);
  }
}

/** Finds missing CRDs and namespaces, and what a server-side apply would be refused for. */
export async function examineManifests(exam: Examination): Promise<void> {
  await exam.each(exam.manifests, (manifest) => dryRun(exam, manifest));
}
