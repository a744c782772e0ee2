import type { ArgoKinds, Manifest } from '../../api/index.js';
import { nearest } from '../../text/nearest.js';
import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { isRecord, quote } from '../values.js';
import { type ArgoWorkflowsVersion, isAtLeast } from '../versions.js';
import { checkConstraint } from './constraints.js';
import { checkCrdLimits } from './crd-limits.js';
import { EVENT_CONSTRAINTS } from './event-constraints.js';
import { SCALARS } from './scalars.js';
import { existsIn, type Field, fieldsOf } from './table.js';
import { reportUnknownField } from './unknown-field.js';
import { WORKFLOW_CONSTRAINTS } from './workflow-constraints.js';

export type ArgoObject = ArgoKinds[keyof ArgoKinds];

const API_VERSION = 'argoproj.io/v1alpha1';

const KINDS: Readonly<Record<string, string>> = {
  ClusterWorkflowTemplate: 'wf',
  CronWorkflow: 'wf',
  EventBus: 'ev',
  EventSource: 'ev',
  Sensor: 'ev',
  Workflow: 'wf',
  WorkflowEventBinding: 'wf',
  WorkflowTemplate: 'wf',
} satisfies Record<keyof ArgoKinds, string>;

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

function describe(value: unknown): string {
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a map';
  return typeof value === 'string' ? `the string ${quote(value)}` : `the ${typeof value} ${String(value)}`;
}

/** Copies a value as Go would decode it. A mistake is reported and mended, so that it causes no second finding. */
class Decoder {
  private readonly shapes: string[] = [];

  constructor(
    private readonly path: (string | number)[],
    private readonly version: ArgoWorkflowsVersion,
    private readonly report: Report,
  ) {}

  decode(value: unknown, shape: string): unknown {
    const scalar = SCALARS[shape];
    if (scalar) return scalar.accepts(value) ? value : this.mistypedScalar(value, shape, scalar.expected);
    if (shape.startsWith('[]')) return this.list(value, shape.slice(2));
    if (!isRecord(value)) return this.mistyped(value, 'a map', Array.isArray(value) ? 'Remove the "-".' : '');
    if (!shape.startsWith('{}')) return this.struct(value, shape);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.item(key, item, shape.slice(2))]));
  }

  private mistyped(value: unknown, expected: string, fix: string): undefined {
    const name = this.path.findLast((step) => typeof step === 'string');
    const subject = typeof this.path.at(-1) === 'number' ? `Each item of ${quote(name)}` : quote(name);
    this.report('field-type', [...this.path], `${subject} must be ${expected}, not ${describe(value)}.`, fix);
  }

  private mistypedScalar(value: unknown, shape: string, expected: string): unknown {
    if (shape === 'string' && typeof value !== 'object') {
      const hint = typeof value === 'boolean' ? ' Kubernetes also reads y, n, yes, no, on and off as booleans.' : '';
      this.mistyped(value, expected, `Put it in quotes.${hint}`);
      return String(value);
    }
    const isQuoted = typeof value === 'string' && /^(?:true|false|-?\d+(?:\.\d+)?)$/.test(value);
    return this.mistyped(value, expected, isQuoted && shape !== 'duration' ? 'Remove the quotes.' : '');
  }

  private list(value: unknown, shape: string): unknown[] {
    if (Array.isArray(value)) return value.map((item, index) => this.item(index, item, shape));
    this.mistyped(value, 'a list', 'Start each item with "- ".');
    const quiet = new Decoder([], this.version, () => {});
    return [quiet.item(0, value, shape)];
  }

  /** An item cannot be left out as a field can, so null becomes the empty value. */
  private item(key: string | number, value: unknown, shape: string): unknown {
    const decoded = this.child(key, value ?? (fieldsOf(shape) && {}), shape);
    if (decoded !== undefined) return decoded;
    if (shape in SCALARS) return shape === 'json' ? null : '';
    return shape.startsWith('[]') ? [] : { ...PROMISED[shape] };
  }

  private child(key: string | number, value: unknown, shape: string): unknown {
    if (value === null || value === undefined) return undefined;
    this.path.push(key);
    const decoded = this.decode(value, shape);
    this.path.pop();
    return decoded;
  }

  private struct(written: Record<string, unknown>, shape: string): Record<string, unknown> {
    const fields = fieldsOf(shape);
    const result: Record<string, unknown> = { ...PROMISED[shape] };
    this.shapes.push(shape);
    for (const key in written) {
      if (written[key] === undefined) continue;
      let name: string | undefined = key;
      if (!fields?.has(key)) {
        const { shapes, version } = this;
        name = reportUnknownField({ path: [...this.path, key], key, written, shapes, version }, this.report);
      }
      const field = name === undefined ? undefined : fields?.get(name);
      if (name === undefined || !field) continue;
      if (!existsIn(field, this.version)) this.wrongVersion(key, field);
      const decoded = this.child(key, written[key], field.shape);
      if (decoded !== undefined) result[name] = decoded;
    }
    this.constrain(result, shape);
    this.shapes.pop();
    return result;
  }

  private constrain(struct: Record<string, unknown>, shape: string): void {
    const { path, report, shapes } = this;
    const isWorkflows = shapes[0]?.startsWith('wf.') === true;
    const constraint = WORKFLOW_CONSTRAINTS[shape] ?? EVENT_CONSTRAINTS[shape];
    // Defaults are parts of a template, so they lack what the template itself gives.
    if (constraint && !path.includes('templateDefaults'))
      checkConstraint(constraint, struct, path, report, isWorkflows);
    if (isWorkflows && isAtLeast(this.version, '4.0') && !path.includes('inline')) {
      checkCrdLimits(shape, struct, path, report, shapes[0] === 'wf.Workflow');
    }
  }

  private wrongVersion(key: string, { since, removedIn, instead }: Field): void {
    const history = removedIn ? `was removed in Argo Workflows ${removedIn}` : `is new in Argo Workflows ${since}`;
    const fix = instead && `Write a list under ${quote(instead)}, which every version from 3.6 on reads.`;
    this.report(
      'field-version',
      [...this.path, key],
      `${quote(key)} ${history}, and the target is ${this.version}.`,
      fix,
    );
  }
}

/** The Argo kind that the object is or was meant to be. */
function kindOf({ apiVersion, kind }: Manifest, at: FieldPath, report: Report): string | undefined {
  const isKnown = typeof kind === 'string' && Object.hasOwn(KINDS, kind);
  if (isKnown && apiVersion === API_VERSION) return kind;
  if (isKnown) {
    // Other projects have kinds of the same names.
    const group = typeof apiVersion === 'string' && apiVersion.includes('/') ? apiVersion.split('/')[0] : undefined;
    if (group !== undefined && !nearest(group, ['argoproj.io'], 3)) return undefined;
    report('unknown-kind', [...at, 'apiVersion'], `The apiVersion of Argo's ${kind} is "${API_VERSION}".`);
    return kind;
  }
  if (apiVersion !== API_VERSION) return undefined;
  if (typeof kind !== 'string' || kind === '') {
    report('unknown-kind', [...at, 'kind'], 'The object has no kind.');
    return undefined;
  }
  // Argo CD and Argo Rollouts share the group.
  const meant = nearest(kind, Object.keys(KINDS), 2);
  if (meant) report('unknown-kind', [...at, 'kind'], `Argo has no kind ${quote(kind)}.`, `Did you mean "${meant}"?`);
  return meant;
}

/** Checks the fields of an Argo object, and returns a copy that has the types it claims. Other objects give nothing. */
export function checkShape(
  manifest: Manifest,
  at: FieldPath,
  version: ArgoWorkflowsVersion,
  report: Report,
): ArgoObject | undefined {
  const kind = isRecord(manifest) ? kindOf(manifest, at, report) : undefined;
  if (kind === undefined) return undefined;
  // The status is the controller's, and of its version.
  const written = { ...manifest, apiVersion: API_VERSION, kind, status: undefined };
  const decoded = new Decoder([...at], version, report).decode(written, `${KINDS[kind]}.${kind}`);
  return { metadata: {}, spec: {}, ...(decoded as object) } as ArgoObject;
}
