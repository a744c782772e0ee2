import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { hasTag } from '../syntax/tags.js';
import { listOf, quote } from '../values.js';
import { ARTIFACT_STORES, WORKFLOW_CONSTRAINTS } from './workflow-constraints.js';

interface Limits {
  /** Keys that must be written, though they may be empty. */
  readonly keys?: readonly string[];
  /** Bounds on a number, or on the length of a list or string. */
  readonly bounds?: Readonly<Record<string, readonly [min: number, max: number]>>;
  readonly oneStore?: true;
}

const CRD_ENUMS = /ArtifactGC|CronWorkflowSpec|Gauge|PodGC|ResourceTemplate|RetryStrategy/;
const PARALLELISM = [1, Infinity] as const;

const LIMITS: Readonly<Record<string, Limits>> = {
  'k8s.ContainerPort': { keys: ['containerPort'] },
  'k8s.HostAlias': { keys: ['ip'] },
  'k8s.HTTPGetAction': { keys: ['port'] },
  'k8s.ObjectFieldSelector': { keys: ['fieldPath'] },
  'k8s.SeccompProfile': { keys: ['type'] },
  'k8s.TCPSocketAction': { keys: ['port'] },
  'wf.Artifact': { bounds: { mode: [0, 0o777] }, oneStore: true },
  'wf.ArtifactLocation': { oneStore: true },
  'wf.ArtifactoryArtifact': { keys: ['url'] },
  'wf.ArtifactPaths': { keys: ['name'], oneStore: true },
  'wf.AzureArtifact': { keys: ['blob', 'container', 'endpoint'] },
  'wf.Cache': { keys: ['configMap'] },
  'wf.ContainerSetRetryStrategy': { keys: ['retries'] },
  'wf.DAGTemplate': { bounds: { tasks: [0, 200] } },
  'wf.Data': { keys: ['source', 'transformation'] },
  'wf.Gauge': { keys: ['realtime'], bounds: { value: [0, 256] } },
  'wf.GCSArtifact': { keys: ['key'] },
  'wf.Header': { keys: ['name', 'value'] },
  'wf.Histogram': { keys: ['buckets'] },
  'wf.HTTPArtifact': { keys: ['url'] },
  'wf.HTTPHeader': { keys: ['name'] },
  'wf.Inputs': { bounds: { parameters: [0, 500] } },
  'wf.LabelValueFrom': { keys: ['expression'] },
  'wf.ManifestFrom': { keys: ['artifact'] },
  'wf.Memoize': { keys: ['cache', 'key', 'maxAge'] },
  'wf.MetricLabel': { keys: ['key', 'value'] },
  'wf.Metrics': { keys: ['prometheus'], bounds: { prometheus: [0, 100] } },
  'wf.OSSArtifact': { keys: ['key'] },
  'wf.RawArtifact': { keys: ['data'] },
  'wf.StopStrategy': { keys: ['expression'] },
  'wf.Template': { bounds: { parallelism: PARALLELISM, steps: [1, Infinity] } },
  'wf.TransformationStep': { keys: ['expression'] },
  'wf.WorkflowSpec': { bounds: { parallelism: PARALLELISM, templates: [0, 200] } },
};

export const hasCrdLimits = (shape: string): boolean => shape in LIMITS || CRD_ENUMS.test(shape);

/** What the full CRDs of version 4 add. `argo submit` writes the missing keys of a Workflow by itself. */
export function checkCrdLimits(
  shape: string,
  struct: Readonly<Record<string, unknown>>,
  at: FieldPath,
  report: Report,
  maySubmit: boolean,
): void {
  for (const field in WORKFLOW_CONSTRAINTS[shape]?.values) {
    if (CRD_ENUMS.test(shape) && hasTag(struct[field])) {
      report('crd-limit', [...at, field], `The CRD allows no tag in ${quote(field)}.`, 'Write the value itself.');
    }
  }
  const limits = LIMITS[shape];
  if (!limits) return;
  for (const key of limits.keys ?? []) {
    if (key in struct) continue;
    report(
      maySubmit ? 'submit-only' : 'crd-limit',
      [...at, key],
      `The CRD requires ${quote(key)}.`,
      `Set ${quote(key)}.`,
    );
  }
  for (const [field, [min, max]] of Object.entries(limits.bounds ?? {})) {
    const value = struct[field];
    const size = Array.isArray(value) || typeof value === 'string' ? value.length : value;
    if (typeof size !== 'number' || (size >= min && size <= max)) continue;
    const what =
      typeof value === 'number' ? `is ${size}` : `has ${size} ${Array.isArray(value) ? 'items' : 'characters'}`;
    const bound = size < min ? `at least ${min}` : `at most ${max}`;
    report('crd-limit', [...at, field], `${quote(field)} ${what}, and the CRD allows ${bound}.`);
  }
  const stores = limits.oneStore ? ARTIFACT_STORES.filter((store) => store in struct) : [];
  if (stores.length > 1) report('crd-limit', [...at], `The CRD allows one of ${listOf(stores)}.`, 'Keep one location.');
}
