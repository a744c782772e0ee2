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
  /** Lists, each with the keys that no two of its items may share. */
  readonly unique?: Readonly<Record<string, readonly string[]>>;
  /** Fields in which Go also takes a number or a boolean. */
  readonly strings?: readonly string[];
  readonly oneStore?: true;
}

const CRD_ENUMS = /ArtifactGC|CronWorkflowSpec|Gauge|PodGC|ResourceTemplate|RetryStrategy/;
const PARALLELISM = [1, Infinity] as const;
const CONTAINER: Limits = {
  unique: {
    env: ['name'],
    ports: ['containerPort', 'protocol'],
    volumeDevices: ['devicePath'],
    volumeMounts: ['mountPath'],
  },
};

const LIMITS: Readonly<Record<string, Limits>> = {
  'k8s.Container': CONTAINER,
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
  'wf.ContainerNode': CONTAINER,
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
  'wf.OAuth2EndpointParam': { keys: ['key'] },
  'wf.OSSArtifact': { keys: ['key'] },
  'wf.Parameter': { strings: ['value', 'default', 'description', 'enum'] },
  'wf.RawArtifact': { keys: ['data'] },
  'wf.ScriptTemplate': CONTAINER,
  'wf.StopStrategy': { keys: ['expression'] },
  'wf.Template': { bounds: { parallelism: PARALLELISM, steps: [1, Infinity] } },
  'wf.TransformationStep': { keys: ['expression'] },
  'wf.UserContainer': CONTAINER,
  'wf.ValueFrom': { strings: ['default'] },
  'wf.WorkflowSpec': { bounds: { parallelism: PARALLELISM, templates: [0, 200] } },
};

export const hasCrdLimits = (shape: string): boolean => shape in LIMITS || CRD_ENUMS.test(shape);

const isUnquoted = (value: unknown): boolean => typeof value === 'number' || typeof value === 'boolean';

function checkUnique(
  lists: NonNullable<Limits['unique']>,
  struct: Readonly<Record<string, unknown>>,
  at: FieldPath,
  report: Report,
): void {
  for (const [field, keys] of Object.entries(lists)) {
    const items = struct[field] as readonly Record<string, unknown>[] | undefined;
    if (!items || items.length < 2) continue;
    const seen = new Set<string>();
    for (const [index, item] of items.entries()) {
      const id = keys.map((key) => item[key] ?? (key === 'protocol' ? 'TCP' : '')).join('/');
      if (seen.has(id))
        report(
          'crd-limit',
          [...at, field, index],
          `${quote(id)} is in ${quote(field)} twice, which the CRD refuses.`,
          'Keep one.',
        );
      seen.add(id);
    }
  }
}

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
  for (const field of limits.strings ?? []) {
    const value = struct[field];
    if (Array.isArray(value) ? value.some(isUnquoted) : isUnquoted(value)) {
      report(
        'submit-only',
        [...at, field],
        `The CRD takes only text in ${quote(field)}, so kubectl cannot apply this.`,
        'Put it in quotes.',
      );
    }
  }
  if (limits.unique) checkUnique(limits.unique, struct, at, report);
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
