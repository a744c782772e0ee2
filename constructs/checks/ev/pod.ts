// What Sensors and EventSources share: each runs in a pod that gets its whole spec and mounts what it names.
import type { ev } from '../../api/index.js';
import { isRecord } from '../../text/record.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { checkLabels } from '../metadata.js';
import { checkGiven } from '../references.js';
import { fieldsOf } from '../shape/table.js';
import { quote } from '../values.js';

/** The most JSON that fits, as base64, in the one environment variable that Linux lets it have. */
export const MAX_SPEC_BYTES = 98_292;

const MOUNTED: Readonly<Record<string, { kind: string; max: number }>> = {
  'k8s.SecretKeySelector': { kind: 'Secret', max: 56 },
  'k8s.ConfigMapKeySelector': { kind: 'ConfigMap', max: 60 },
};

export const busOf = ({ spec }: ev.Sensor | ev.EventSource): string => spec.eventBusName || 'default';

/** About the size of the JSON that the controller writes. Go escapes a few characters that JavaScript does not. */
export function specBytes({ metadata: { name, namespace }, spec }: ev.Sensor | ev.EventSource): number {
  const json = JSON.stringify({ metadata: { name, namespace, creationTimestamp: null }, spec, status: {} });
  const escapes = (json.match(/[<>&]/g)?.length ?? 0) * 5 + (json.match(/[\u2028\u2029]/g)?.length ?? 0) * 3;
  return Buffer.byteLength(json) + escapes;
}

function checkMounts(value: unknown, shape: string, at: FieldPath, context: Context): void {
  if (typeof value !== 'object' || value === null || (at.length === 2 && at[1] === 'template')) return;
  const mounted = MOUNTED[shape];
  if (mounted && isRecord(value)) {
    const { name } = value;
    if (typeof name !== 'string' || name === '') {
      context.report('missing-field', [...at, 'name'], `This names no ${mounted.kind}.`, 'Set "name".');
    } else if (name.length > mounted.max || !/^[-a-z\d]*[a-z\d]$/.test(name)) {
      const fix = `Name the ${mounted.kind} with at most ${mounted.max} lower-case letters, digits and "-".`;
      context.report(
        'pod-name',
        [...at, 'name'],
        `${quote(name)} goes into the name of a volume, and does not fit there.`,
        fix,
      );
    }
    return;
  }
  for (const [key, item] of Object.entries(value)) {
    const inner = /^(?:\[\]|\{\})/.test(shape) ? shape.slice(2) : fieldsOf(shape)?.get(key)?.shape;
    if (inner?.includes('.')) checkMounts(item, inner, [...at, Array.isArray(value) ? Number(key) : key], context);
  }
}

export function checkEventPod(object: ev.Sensor | ev.EventSource, context: Context): void {
  const { kind, metadata, spec } = object;
  const { report } = context;
  if (metadata.name?.includes('.')) {
    report('bus-name', ['metadata', 'name'], `This ${kind}'s name has a dot, which the bus takes for a separator.`);
  }
  const bytes = specBytes(object);
  if (bytes > MAX_SPEC_BYTES) {
    report(
      'spec-size',
      ['spec'],
      `This ${kind} is ${bytes} bytes of JSON, and its pod cannot start with more than ${MAX_SPEC_BYTES}.`,
    );
  }
  checkMounts(spec, `ev.${kind}Spec`, ['spec'], context);
  checkLabels(spec.template?.metadata, ['spec', 'template', 'metadata'], report);
  checkGiven('EventBus', busOf(object), ['spec', 'eventBusName'], context, 'any');
  const { securityContext: pod, container } = spec.template ?? {};
  const { runAsNonRoot = pod?.runAsNonRoot, runAsUser = pod?.runAsUser } = container?.securityContext ?? {};
  if (runAsNonRoot && runAsUser === undefined) {
    report(
      'root-image',
      ['spec', 'template', pod ? 'securityContext' : 'container'],
      '"runAsNonRoot" is set without "runAsUser", and the image names no user.',
    );
  }
}
