import { SHAPES } from '../../api/shapes.js';
import { type ArgoWorkflowsVersion, isAtLeast } from '../versions.js';

export interface VersionedField {
  /** For fields that the generated table, which is of 4.0, lacks. */
  readonly shape?: string;
  readonly since?: ArgoWorkflowsVersion;
  readonly removedIn?: ArgoWorkflowsVersion;
  readonly instead?: string;
}

const NEW_POD_FIELDS = { podResources: { since: '4.1' }, resourceClaims: { since: '4.1' } } as const;
const ARTIFACT_PLUGIN = { plugin: { since: '4.0' } } as const;

/** A field without a shape here or in the generated table takes any value. */
const VERSIONED: Record<string, Record<string, VersionedField>> = {
  'wf.Artifact': ARTIFACT_PLUGIN,
  'wf.ArtifactLocation': ARTIFACT_PLUGIN,
  'wf.ArtifactPaths': ARTIFACT_PLUGIN,
  'wf.Backoff': { cap: { since: '3.7' } },
  'wf.Cache': { configMap: { shape: 'wf.CacheConfigMap' } },
  'wf.CacheConfigMap': {
    name: { shape: 'string' },
    key: { shape: 'string', removedIn: '4.0' },
    optional: { shape: 'bool', removedIn: '4.0' },
  },
  'wf.CronWorkflowSpec': { schedule: { shape: 'string', removedIn: '4.0', instead: 'schedules' } },
  'wf.Mutex': { database: { since: '3.7' } },
  'wf.SemaphoreRef': { database: { since: '3.7' } },
  'wf.Synchronization': {
    mutex: { shape: 'wf.Mutex', removedIn: '4.0', instead: 'mutexes' },
    semaphore: { shape: 'wf.SemaphoreRef', removedIn: '4.0', instead: 'semaphores' },
  },
  'wf.Template': {
    ...NEW_POD_FIELDS,
    annotations: { since: '3.7' },
    pendingTimeout: { shape: 'string', since: '4.1' },
    priority: { shape: 'int32', removedIn: '3.7' },
  },
  'wf.WorkflowSpec': {
    ...NEW_POD_FIELDS,
    executorPlugins: { since: '4.1' },
    podPriority: { shape: 'int32', removedIn: '3.7' },
  },
};

export interface Field extends VersionedField {
  readonly shape: string;
}

const cache = new Map<string, ReadonlyMap<string, Field>>();

/** The fields that a type has in any version, or nothing if the shape is not a struct. */
export function fieldsOf(shape: string): ReadonlyMap<string, Field> | undefined {
  const cached = cache.get(shape);
  const row = SHAPES[shape] ?? (shape in VERSIONED ? '' : undefined);
  if (cached || row === undefined) return cached;
  const fields = new Map<string, Field>();
  for (const [, name = '', type = ''] of row.matchAll(/(\S+):(\S+)/g)) fields.set(name, { shape: type });
  for (const [name, field] of Object.entries(VERSIONED[shape] ?? {})) {
    fields.set(name, { shape: 'json', ...fields.get(name), ...field });
  }
  cache.set(shape, fields);
  return fields;
}

export const existsIn = ({ since, removedIn }: Field, version: ArgoWorkflowsVersion): boolean =>
  (since === undefined || isAtLeast(version, since)) && (removedIn === undefined || !isAtLeast(version, removedIn));
