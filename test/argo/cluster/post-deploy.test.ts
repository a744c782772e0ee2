import { App } from 'cdk8s';
import { EventBus, PostDeploy } from 'glyphwork';
import { beforeAll, expect, test } from 'vitest';
import { PostDeployChart } from '../../../examples/post-deploy/chart.js';
import { deployment } from '../../cases/delivery.js';
import { quiet, rolledOut } from './delivery/support.js';
import { apiRequests, eventsHandled, eventsReady, until, useGitHub, useNamespace } from './scenario/index.js';

const ns = useNamespace('post-deploy');
const apps = useNamespace('post-deploy-app');
const github = await useGitHub();
github.createRepository('acme/tests');
github.createRepository('acme/early');

const labels = { 'actions.github.com/name': 'e2e' };
const STRATEGIES = { rolling: { replicas: 2 }, recreate: { strategy: { type: 'Recreate' } } };
const NAMES = Object.keys(STRATEGIES);
const version = (name, tag, more = {}) =>
  deployment(name, { image: `ghcr.io/acme/web:${tag}`, labels, spec: STRATEGIES[name], ...more });

const resources = (repository, name) =>
  github.dispatches
    .filter((dispatch) => dispatch.repository === repository)
    .map(({ client_payload }) => client_payload.resource)
    .filter(({ metadata }) => metadata.name.startsWith(name));
const tags = (name, repository = 'acme/tests') =>
  resources(repository, name).map(({ spec }) => spec.template.spec.containers[0].image.split(':')[1]);
const runOf = (name, revision) => (run) =>
  run.name.startsWith('tests-') && run.parameters.name === name && run.parameters.revision === String(revision);

async function deploy(name, tag) {
  await apps.apply([version(name, tag)]);
  await rolledOut(apps, name);
}

async function change(name, patch) {
  await apps.patch('Deployment', name, patch);
  await rolledOut(apps, name);
}

async function restart(namespace, selector) {
  const living = async () => (await namespace.list('Pod', selector)).filter((pod) => !pod.metadata.deletionTimestamp);
  for (const { metadata } of await living()) await namespace.delete('Pod', metadata.name, 0);
  await until('a new pod', async () => (await living()).some(({ status }) => status.containerStatuses?.[0].ready));
}

beforeAll(async () => {
  const app = new App();
  const chart = new PostDeployChart(app, 'after', {
    namespace: ns.name,
    appNamespace: apps.name,
    apiUrl: github.apiUrl,
  });
  const token = { secret: 'post-deploy', key: 'github-token' };
  new PostDeploy(chart, 'early', {
    bus: EventBus.fromName('bus'),
    namespace: apps.name,
    deployments: ['recreate'],
    moment: 'new-replica-set',
    dispatch: { repository: 'acme/early', eventType: 'starting', token, apiUrl: github.apiUrl },
  });
  ns.provide('node', { curl: '#!/bin/sh\necho probed "$2"' });
  await ns.secret('post-deploy', { 'github-token': github.token() });
  await Promise.all([deploy('older', 'a'), ns.apply(app)]);
  await eventsReady(ns);
  // An object's age is cut to whole seconds, so one made in the source's first second seems older than the source.
  const next = Math.ceil(Date.now() / 1000) * 1000;
  await until('the next second', () => Date.now() > next);
});

test('dispatches once for the first rollout, the next, and a rollback, however fast they follow', async () => {
  await apps.apply([deployment('api')]);
  await Promise.all(
    NAMES.map(async (name) => {
      for (const tag of ['1', '2', '1']) await deploy(name, tag);
      await Promise.all([1, 2, 3].map((revision) => ns.finished(runOf(name, revision))));
    }),
  );
  await ns.finished((run) => run.name.startsWith('smoke-'));
  await quiet(ns);

  for (const name of NAMES) {
    expect(tags(name).toSorted()).toEqual(['1', '1', '2']);
    for (const { kind, spec, status } of resources('acme/tests', name)) {
      expect([kind, status.replicas, status.availableReplicas]).toEqual(['Deployment', spec.replicas, spec.replicas]);
    }
  }
  expect(tags('recreate', 'acme/early').toSorted()).toEqual(['1', '2']);
  expect(github.dispatches).toHaveLength(8);
  expect(new Set(github.dispatches.map(({ event_type }) => event_type))).toEqual(new Set(['e2e']));
  expect(ns.logs(ns.runs((run) => run.name.startsWith('smoke-'))[0])).toContain(`probed http://api.${apps.name}.svc/`);
});

test('does nothing for scaling, noise, a pause, a lost pod or its own restart, and outlasts a stuck rollout', async () => {
  const before = ns.runs().length;
  // The runs' names would hide a repeat.
  await Promise.all(ns.runs().map((run) => ns.delete('Workflow', run.name)));
  await Promise.all(
    [...NAMES, 'older'].map(async (name) => {
      for (const replicas of [0, 1]) await change(name, { spec: { replicas } });
      for (const paused of [true, false]) await change(name, { spec: { paused } });
      await change(name, { metadata: { labels: { noise: 'yes' }, annotations: { noise: 'yes' } } });
      await restart(apps, { app: name });
      await rolledOut(apps, name);
    }),
  );

  await apps.apply([version('rolling', 'stuck', { ready: 'false', spec: { replicas: 1 } })]);
  await until('the run of the stuck rollout', () => ns.runs(runOf('rolling', 4))[0]);
  await Promise.all(['tests', 'early'].map((name) => restart(ns, { 'eventsource-name': `${name}-source` })));
  await eventsReady(ns);
  // An event in the hands of a killed Sensor comes again only after 30 seconds.
  await eventsHandled(ns);
  await restart(ns, { 'sensor-name': 'tests-rollouts' });
  await apps.apply([version('rolling', '1', { spec: { replicas: 1 } })]);
  await ns.finished(runOf('rolling', 5));
  await quiet(ns);

  const runs = ns.runs().slice(before);
  expect(runs.map((run) => [run.parameters.revision, run.outputs('follow').outcome])).toEqual([
    ['4', 'superseded'],
    ['5', 'reached'],
  ]);
  expect(tags('rolling').slice(3)).toEqual(['1']);
  expect(github.dispatches).toHaveLength(9);
});

test('tells a replaced manifest that changes nothing from one that rolls back', async () => {
  const path = `/apis/apps/v1/namespaces/${apps.name}/deployments/recreate`;
  const before = ns.runs().length;
  for (const [index, tag] of ['1', '2'].entries()) {
    await apps.kube.call('PUT', path, version('recreate', tag));
    await until('its run', () => ns.runs()[before + index]);
    await rolledOut(apps, 'recreate');
  }
  await quiet(ns);
  const runs = ns.runs().slice(before);
  expect(runs.map((run) => run.outputs('follow').outcome)).toEqual(['unchanged', 'reached']);
  expect(tags('recreate').slice(3)).toEqual(['2']);
});

test('shows no env value, and only lists and watches', async () => {
  expect(resources('acme/tests', 'rolling')[0].spec.template.spec.containers[0].env).toEqual([{ name: 'PASSWORD' }]);
  expect(JSON.stringify([github.dispatches, ns.runs()]) + ns.logs({})).not.toContain('hunter2');
  const verbs = (await apps.list('Role')).flatMap(({ rules }) => rules).map((rule) => rule.verbs.join());
  expect(new Set(verbs)).toEqual(new Set(['list,watch']));
  expect(apiRequests(ns).filter(({ allowed }) => !allowed)).toEqual([]);
});
