// Events for the delivery examples, and what each starts. Both the local engine and Argo's code must agree.
import { COMMIT, deployment, type EXAMPLES } from './delivery.js';

export interface DeliveryCase {
  readonly name: string;
  readonly example: keyof typeof EXAMPLES;
  /** `source/event` */
  readonly to: string;
  readonly data: object;
  /** The arguments of the Workflow, or the body of the request. Without it, nothing starts. */
  readonly starts?: object;
}

const IMAGE = 'ghcr.io/acme/web:1.0.0';
const REQUEST = { branch: 'main', image: IMAGE };

const request = (body: unknown, starts?: object, type = 'application/json'): DeliveryCase => ({
  name: `the request ${JSON.stringify(body)}`,
  example: 'ci-pipeline',
  to: 'hooks/web',
  data: { header: { 'Content-Type': [type] }, body },
  starts,
});

const push = (more: object, starts?: object): DeliveryCase => ({
  name: `a push with ${JSON.stringify(more)}`,
  example: 'ci-pipeline',
  to: 'hooks/github',
  data: {
    headers: {},
    body: {
      'X-GitHub-Event': 'push',
      'X-GitHub-Delivery': '72d3162e-cc78-11e3-81ab-4c9367dc0958',
      repository: { full_name: 'Acme/Web' },
      ref: 'refs/heads/main',
      after: COMMIT,
      ...more,
    },
  },
  starts,
});

const UID = '0b8f6a52-7c1d-4e0a-9d35-6f2b1c9e8a47';

function state(
  revision?: string,
  reason?: string,
  { updatedReplicas = 1, uid = UID, labelled = true, controller = '' } = {},
): object {
  const object = deployment('web', { labels: labelled ? { 'actions.github.com/name': 'e2e' } : {} });
  const annotations = revision && { ...object.metadata.annotations, 'deployment.kubernetes.io/revision': revision };
  const status = reason ? { replicas: 1, updatedReplicas, conditions: [{ type: 'Progressing', reason }] } : {};
  return {
    ...object,
    metadata: { name: 'web', uid, resourceVersion: '77', annotations, ...(controller && { labels: { controller } }) },
    status,
  };
}

const change = (
  name: string,
  oldBody: object | null,
  body: object,
  revision?: string,
  doubtful = false,
): DeliveryCase => ({
  name,
  example: 'post-deploy',
  to: 'tests-source/deployments',
  data: { type: oldBody ? 'UPDATE' : 'ADD', body, oldBody },
  starts: revision ? { name: 'web', uid: UID, revision, version: '77', doubtful: String(doubtful) } : undefined,
});

const [DONE, CREATED, UPDATED] = ['NewReplicaSetAvailable', 'NewReplicaSetCreated', 'ReplicaSetUpdated'];

const build = (repository: string, more: object, starts?: object): DeliveryCase => ({
  name: `a build of ${repository} with ${JSON.stringify(more)}`,
  example: 'quay-relay',
  to: 'quay-source/builds',
  data: { header: {}, body: { repository, id: UID, commit: '0123456', tag: '1.10', branch: '{{x}}', ...more } },
  starts,
});

export const DELIVERY_CASES: readonly DeliveryCase[] = [
  request(REQUEST, REQUEST),
  request({ [JSON.stringify(REQUEST)]: [''] }, REQUEST, 'application/x-www-form-urlencoded'),
  request({ branch: ['main'], image: [IMAGE] }, REQUEST, 'application/x-www-form-urlencoded'),
  request({ ...REQUEST, commit: '{{x}}' }, REQUEST),
  request({ branch: 'release/1', image: 'ghcr.io/acme/a/b:1' }, { branch: 'release/1', image: 'ghcr.io/acme/a/b:1' }),
  ...['not-main', 'main2', 'main\n', 'release/{{x}}', 'release/$(id)', '', null, ['main']].map((branch) =>
    request({ ...REQUEST, branch }),
  ),
  ...[
    'ghcr.io/acme-evil/web:1',
    'ghcr.io.evil.test/acme/web:1',
    'evil.test/ghcr.io/acme/web:1',
    'ghcrxio/acme/web:1',
    'ghcr.io/acme/../evil/web:1',
    'ghcr.io/acme/web:1,name=evil.test/web:1',
    'ghcr.io/acme/web:1\n',
    'ghcr.io/acme/web',
    `ghcr.io/acme/${'a'.repeat(600)}:1`,
    1,
  ].map((image) => request({ ...REQUEST, image })),
  ...[{}, null, [], 'main'].map((body) => request(body)),

  push({}, { branch: 'main', image: `ghcr.io/acme/web:${COMMIT}`, commit: COMMIT }),
  push({ ref: 'refs/heads/release/1' }),
  push({ ref: 'refs/tags/main' }),
  push({ deleted: true, after: '0'.repeat(40) }),
  push({ repository: { full_name: 'acme/other' } }),
  push({ 'X-GitHub-Event': 'ping', ref: undefined, after: undefined }),

  change('a new Deployment', null, state()),
  change('the first rollout', state(), state('1', CREATED, { updatedReplicas: 0 }), '1'),
  change('the tenth rollout', state('9', DONE), state('10', CREATED), '10'),
  change('a rollback', state('2', DONE), state('3', DONE, { updatedReplicas: 0 }), '3'),
  change('progress', state('2', UPDATED), state('2', DONE)),
  change('a resumed Deployment', state('2', 'DeploymentResumed'), state('2', DONE)),
  change('a manifest with an old revision', state('3', DONE), state('1', DONE)),
  change('a replace that may be a rollback', state(undefined, DONE), state('3', DONE), '3', true),
  change('a revision that is put back', state('1', DONE), state('3', DONE), '3', true),
  change('a replace with a new template', state(undefined, DONE), state('4', CREATED), '4'),
  change('a revision that is no number', state('1', DONE), state('{{x}}', CREATED)),
  change('a restart of the source', null, state('3', DONE)),
  change('a restart of the source in mid-rollout', null, state('3', UPDATED), '3'),
  change('a Deployment made anew between two watches', state('5', DONE, { uid: 'other' }), state('1', CREATED), '1'),
  change('its own source, as it starts', null, state('1', UPDATED, { controller: 'eventsource-controller' })),
  change('a rollout of a Sensor', state('1', DONE), state('2', CREATED, { controller: 'sensor-controller' })),
  change('an app of another controller', state('1', DONE), state('2', CREATED, { controller: 'mine' }), '2'),
  change('a Deployment without the label', state('1', DONE), state('2', CREATED, { labelled: false })),

  build('acme/api', {}, { event_type: 'QUAY_BUILD_SUCCESS', client_payload: { text: '0123456' } }),
  build('acme/web', {}, { version: '1.10', 'branch-base64': btoa('{{x}}') }),
  build('acme/web', { tag: '{{x}}' }),
  build('acme/api-2', {}),
];

interface Fired {
  readonly spec?: { readonly arguments?: { readonly parameters?: readonly { name: string; value?: unknown }[] } };
}

/** What a trigger started, in the form of `starts`. */
export const started = (workflow: Fired | undefined, body: string | undefined): unknown =>
  body === undefined
    ? Object.fromEntries(workflow?.spec?.arguments?.parameters?.map(({ name, value }) => [name, value]) ?? [])
    : JSON.parse(body);
