import { checksOf, type StructCheck } from './constraints.js';
import { hasCrdLimits } from './crd-limits.js';
import { EVENT_CONSTRAINTS } from './event-constraints.js';
import { type Field, fieldsOf } from './table.js';
import { WORKFLOW_CONSTRAINTS } from './workflow-constraints.js';

/** Fields that the types promise. Go reads a missing one as empty, and so do the rules. */
const PROMISED: Readonly<Record<string, Readonly<Record<string, unknown>>>> = {
  'ev.DataFilter': { path: '', type: '', value: [] },
  'ev.EventDependency': { name: '', eventSourceName: '', eventName: '' },
  'ev.TriggerParameterSource': { dependencyName: '' },
  'ev.TriggerTemplate': { name: '' },
  'k8s.ConfigMapKeySelector': { key: '' },
  'k8s.EnvVar': { name: '' },
  'k8s.SecretKeySelector': { key: '' },
  'k8s.Volume': { name: '' },
  'k8s.VolumeMount': { name: '', mountPath: '' },
  'wf.Artifact': { name: '' },
  'wf.DAGTask': { name: '' },
  'wf.DAGTemplate': { tasks: [] },
  'wf.Parameter': { name: '' },
  'wf.WorkflowStep': { name: '' },
};

/** All that the decoder asks of one type of struct, looked up once. */
export interface StructType {
  readonly fields: ReadonlyMap<string, Field>;
  readonly promised: Readonly<Record<string, unknown>>;
  readonly checks: readonly StructCheck[];
  readonly hasCrdLimits: boolean;
}

const types = new Map<string, StructType>();

export function structType(shape: string): StructType {
  let type = types.get(shape);
  if (!type) {
    type = {
      fields: fieldsOf(shape) ?? new Map(),
      promised: PROMISED[shape] ?? {},
      checks: checksOf(WORKFLOW_CONSTRAINTS[shape] ?? EVENT_CONSTRAINTS[shape] ?? {}, shape in WORKFLOW_CONSTRAINTS),
      hasCrdLimits: hasCrdLimits(shape),
    };
    types.set(shape, type);
  }
  return type;
}
