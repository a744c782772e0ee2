// The rights that each object's pods need.
import type { ev, wf } from '../api/index.js';
import { pluralOf } from '../text/plural.js';
import { submissionOf } from './ev/submission.js';
import { triggersOf } from './ev/trigger.js';
import type { FieldPath } from './finding.js';
import type { Need } from './rights.js';
import { type ArgoObject, checkShape } from './shape/check-shape.js';
import { hasTag } from './syntax/tags.js';
import { entriesOf, quote } from './values.js';
import { DEFAULT_VERSION } from './versions.js';
import { Resolver, runsPod } from './wf/model.js';
import { executorOf, hasCaller, runOf } from './wf/run.js';
import type { World } from './world.js';

const GROUP = 'argoproj.io';

const K8S_VERBS = new Map([
  ['create', ['create']],
  ['update', ['get', 'update']],
  ['patch', ['get', 'patch']],
  ['delete', ['get', 'delete']],
]);

/** With `isCalled`, the templates of other objects are left to the caller. */
function workflowNeeds(
  spec: wf.WorkflowSpec,
  at: FieldPath,
  namespace: string | undefined,
  world: World,
  isCalled = false,
): Need[] {
  const run = runOf(spec, new Resolver(world, namespace));
  const accounts = new Map<string, boolean>();
  const templates = isCalled ? spec.templates : run?.callees().map(({ template }) => template);
  for (const template of templates ?? []) {
    if (!run || !runsPod(template)) continue;
    const executor = executorOf(template, run.spec);
    const account =
      executor ??
      template.serviceAccountName ??
      run.spec.templateDefaults?.serviceAccountName ??
      run.spec.serviceAccountName;
    if (account && !hasTag(account)) accounts.set(account, executor === undefined);
  }
  return Array.from(accounts, ([account, needsToken]) => ({
    account,
    home: namespace,
    needsToken,
    group: GROUP,
    resource: 'workflowtaskresults',
    verbs: ['create', 'patch'],
    namespace,
    neededBy: 'every pod of a workflow',
    at: [...at, 'serviceAccountName'],
  }));
}

/** The pod of a Sensor or EventSource. */
const podOf = ({
  metadata,
  spec,
}: ev.Sensor | ev.EventSource): Pick<Need, 'account' | 'home' | 'namespace' | 'needsToken'> => ({
  account: spec.template?.serviceAccountName || 'default',
  home: metadata.namespace,
  namespace: metadata.namespace,
  needsToken: true,
});

function triggerNeeds(sensor: ev.Sensor, world: World): Need[] {
  return triggersOf(sensor).flatMap(([trigger, triggerAt]): Need[] => {
    const submission = submissionOf(trigger, triggerAt);
    if (!submission) return [];
    const { type, operation, resource: object, at, parameters } = submission;
    const { apiVersion, kind, metadata } = object;
    const verbs =
      type === 'k8s' ? K8S_VERBS.get(operation) : /submit/.test(operation) ? ['create', 'list'] : ['get', 'list'];
    if (typeof apiVersion !== 'string' || typeof kind !== 'string' || !verbs) return [];
    const isComputed = parameters.some(([{ dest }]) => dest === 'metadata.namespace');
    const namespace = isComputed
      ? undefined
      : typeof metadata?.namespace === 'string'
        ? metadata.namespace
        : sensor.metadata.namespace;
    const [group, resource] =
      type === 'k8s' ? [apiVersion.replace(/\/?[^/]*$/, ''), pluralOf(kind)] : [GROUP, 'workflows'];
    const workflow = checkShape(object, at, DEFAULT_VERSION, () => {});
    const neededBy = `the trigger ${quote(trigger.template?.name)}`;
    return [
      { ...podOf(sensor), needsToken: false, group, resource, verbs, namespace, neededBy, at: at.slice(0, -2) },
      ...(workflow?.kind === 'Workflow' ? workflowNeeds(workflow.spec, [...at, 'spec'], namespace, world) : []),
    ];
  });
}

function watchNeeds(source: ev.EventSource): Need[] {
  return entriesOf(source.spec.resource, ['spec', 'resource']).map(
    ([name, { group = '', resource = '', namespace }, at]) => ({
      ...podOf(source),
      group,
      resource,
      verbs: ['list', 'watch'],
      namespace: namespace || '*',
      neededBy: `the event ${quote(name)}`,
      at,
    }),
  );
}

function leaseNeeds(object: ev.Sensor | ev.EventSource): Need[] {
  const key = 'events.argoproj.io/leader-election';
  if (object.metadata.annotations?.[key] !== 'k8s') return [];
  const right = { group: 'coordination.k8s.io', resource: 'leases', verbs: ['get', 'create', 'update'] };
  return [{ ...podOf(object), ...right, neededBy: 'leader election', at: ['metadata', 'annotations', key] }];
}

export function rightsNeededBy(object: ArgoObject, world: World): Need[] {
  const { namespace } = object.metadata;
  switch (object.kind) {
    case 'Sensor':
      return [...triggerNeeds(object, world), ...leaseNeeds(object)];
    case 'EventSource':
      return [...watchNeeds(object), ...leaseNeeds(object)];
    case 'CronWorkflow':
      return workflowNeeds(object.spec.workflowSpec ?? {}, ['spec', 'workflowSpec'], namespace, world);
    case 'Workflow':
      return workflowNeeds(object.spec, ['spec'], namespace, world);
    case 'WorkflowTemplate':
      return workflowNeeds(
        object.spec,
        ['spec'],
        namespace,
        world,
        hasCaller(`${object.kind}/${object.metadata.name}`, world),
      );
    default:
      return [];
  }
}
