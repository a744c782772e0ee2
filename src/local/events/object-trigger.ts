// The `k8s` and `argoWorkflow` triggers.
import type { ev, Manifest } from '../../../constructs/api/index.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { isRecord } from '../../../constructs/text/record.js';
import { parseManifests } from '../../manifests/parse.js';
import { marshal } from './json/text.js';
import { applyParameters, type Events } from './parameters.js';
import { ArgoError, Refusal } from './refusal.js';

const OPERATIONS = {
  k8s: ['create', 'update', 'patch', 'delete'],
  argoWorkflow: ['submit', 'submit-from', 'resubmit', 'resume', 'retry', 'suspend', 'terminate', 'stop'],
};

/** The object that a trigger starts from, if it stands in the Sensor. */
export function sourceObject(source: ev.ArtifactLocation | undefined): unknown {
  const remote = (['s3', 'file', 'url', 'git', 'configmap'] as const).find((kind) => source?.[kind]);
  if (remote) throw new Refusal(`an object that is read from a ${remote} source`);
  if (!source?.inline) return source?.resource;
  try {
    return parseManifests(source.inline, 'its inline source')[0]?.manifest;
  } catch (error) {
    throw error instanceof InputError ? new Refusal(error.message) : error;
  }
}

/** The object as it is sent, less the label that holds the time. */
export function triggeredObject(
  sensor: ev.Sensor,
  template: ev.TriggerTemplate,
  events: Events,
): { operation: string; object: Manifest } {
  const spec = template.k8s ?? template.argoWorkflow ?? {};
  const operations = OPERATIONS[template.k8s ? 'k8s' : 'argoWorkflow'];
  const operation = spec.operation || (template.k8s ? 'create' : 'submit');
  if (!operations.includes(operation)) throw new ArgoError(`the operation "${operation}" is unknown`);
  if (template.k8s?.liveObject && operation === 'update') throw new Refusal('an update of a live object');
  if (!template.k8s && template.argoWorkflow?.args?.length) throw new Refusal('the args of an argoWorkflow trigger');

  const fetched = sourceObject(spec.source);
  if (!isRecord(fetched) || !fetched.kind) throw new ArgoError('its source holds no Kubernetes object');
  const object = JSON.parse(applyParameters(marshal(fetched), spec.parameters, events)) as Manifest;
  const metadata = object.metadata ?? {};
  const { name = '', generateName, namespace = '', labels = {} } = metadata;
  if (
    ![object.kind, name, namespace, ...Object.values(labels ?? {})].every((text) => typeof text === 'string') ||
    !isRecord(metadata) ||
    !isRecord(labels)
  ) {
    throw new Refusal('an object whose kind or metadata has the wrong type');
  }

  const creates = operation === operations[0];
  if (!name && !(creates && (template.k8s || generateName)))
    throw new ArgoError(`"${operation}" needs an object with a name`);
  if (operation === 'submit-from' && !/^(?:cronworkflow|workflowtemplate)$/i.test(object.kind ?? '')) {
    throw new ArgoError(`"submit-from" cannot start a ${object.kind}`);
  }
  const clusterWide = template.k8s && (object.kind === 'Namespace' || object.kind === 'Node');
  const placed = clusterWide ? undefined : namespace || sensor.metadata?.namespace;
  const segments = template.k8s
    ? [placed ?? '', creates ? '' : name]
    : [operation === 'submit' ? name + generateName : ''];
  const unusable = segments.find((text) => (template.k8s ? /^\.\.?$|[/%]/ : /\//).test(text));
  if (unusable) throw new ArgoError(`${JSON.stringify(unusable)} cannot be the name of an object or a namespace`);

  object.metadata = { ...metadata, namespace: placed };
  if (!placed) delete object.metadata.namespace;
  if (creates) {
    const origin = {
      'events.argoproj.io/sensor': sensor.metadata?.name ?? '',
      'events.argoproj.io/trigger': template.name,
    };
    object.metadata.labels = { ...labels, ...origin };
  }
  return { operation, object };
}
