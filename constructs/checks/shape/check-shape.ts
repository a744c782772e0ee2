import type { ArgoKinds, Manifest } from '../../api/index.js';
import { nearest } from '../../text/nearest.js';
import { isRecord } from '../../text/record.js';
import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { isDnsSubdomain } from '../names.js';
import { quote, suggest } from '../values.js';
import type { ArgoWorkflowsVersion } from '../versions.js';
import { Decoder } from './decoder.js';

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

/** The Argo kind that the object is or was meant to be. */
function kindOf({ apiVersion, kind, spec }: Manifest, at: FieldPath, report: Report): string | undefined {
  const isKnown = typeof kind === 'string' && Object.hasOwn(KINDS, kind);
  if (isKnown && apiVersion === API_VERSION) return kind;
  if (isKnown) {
    // Other projects have kinds of the same names.
    const group = typeof apiVersion === 'string' && apiVersion.includes('/') ? apiVersion.split('/')[0] : undefined;
    if (group !== undefined && isDnsSubdomain(group) && !nearest(group, ['argoproj.io'], 3)) return undefined;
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
  const looksLikeOurs = isRecord(spec) && ['entrypoint', 'workflowSpec', 'dependencies'].some((field) => field in spec);
  if (meant ?? looksLikeOurs) {
    report('unknown-kind', [...at, 'kind'], `Argo has no kind ${quote(kind)}.`, suggest(kind, Object.keys(KINDS)));
  }
  return meant;
}

/** Checks the fields of an Argo object, and returns it mended so that it has the types it claims. Other objects give nothing. */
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
