import { exec, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ArgoCdHealthChecks, toYaml } from 'glyphwork';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { doctor } from '../../../src/cluster/doctor/index.js';
import { glyphwork, tempDir } from '../../support/cli.js';
import { judge } from '../judge.js';
import { KUBECONFIG, until, useNamespace } from './scenario/index.js';

const ns = useNamespace('doctor');
const hasKubectl = !spawnSync('kubectl', ['version', '--client']).error;

const object = (apiVersion, kind, name, body = {}) => ({
  apiVersion,
  kind,
  metadata: { name, namespace: ns.name },
  ...body,
});
const core = (kind, name, body?) => object('v1', kind, name, body);
const rbac = (kind, name, body) => object('rbac.authorization.k8s.io/v1', kind, name, body);
const argo = (kind, name, spec) => object('argoproj.io/v1alpha1', kind, name, { spec });
const bus = (name, version = '2.10.29') => argo('EventBus', name, { jetstream: { version, replicas: 1 } });
const sensor = (name, template = { log: {} }, spec = {}) =>
  argo('Sensor', name, {
    dependencies: [{ name: 'hook', eventSourceName: 'source', eventName: 'hook' }],
    triggers: [{ template: { name: 'act', ...template } }],
    ...spec,
  });
const source = (name, hook = {}, spec = {}) =>
  argo('EventSource', name, {
    webhook: { hook: { endpoint: '/hook', port: '12000', method: 'POST', ...hook } },
    ...spec,
  });
const grant = (name, rules) => [
  core('ServiceAccount', name),
  rbac('Role', name, { rules }),
  rbac('RoleBinding', name, {
    roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'Role', name },
    subjects: [{ kind: 'ServiceAccount', name, namespace: ns.name }],
  }),
];

const examine = async (manifests, check?, kubeconfig = KUBECONFIG) =>
  (await doctor(manifests, { kubeconfig })).findings.filter((finding) => !check || finding.check === check);
const messages = async (...args) => (await examine(...args)).map(({ severity, message }) => `${severity}: ${message}`);
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const reconciled = (kind, name) =>
  until(`the status of ${name}`, async () => {
    const live = await ns.get(kind, name);
    return live.status?.conditions && live;
  });

describe('doctor', () => {
  test('names missing CRDs and namespaces and what a dry run refuses, and stores nothing', async () => {
    const manifests = [
      ...grant('fine', [{ apiGroups: [''], resources: ['pods'], verbs: ['get'] }]),
      argo('Application', 'hub', {}),
      { ...core('ConfigMap', 'lost'), metadata: { name: 'lost', namespace: `${ns.name}-typo` } },
      core('ConfigMap', 'misspelt', { date: {} }),
      core('Pod', 'root', { spec: { containers: [{ name: 'main', image: 'node:24' }] } }),
      core('Secret', 'mistyped', { stringData: { pin: 86420975 } }),
    ];
    const found = await messages(manifests);
    expect(found).toEqual(
      matching(
        /error: Namespace .*-typo does not exist/,
        /error: The cluster does not serve Application/,
        /refuses ConfigMap .*misspelt: .*date/,
        /refuses Pod .*violates PodSecurity/,
        /refuses Secret .*withheld/,
      ),
    );
    expect(found.join()).not.toContain('86420975');
    expect(await ns.list('Role')).toEqual([]);
  });

  const signer = (secretName) =>
    argo('WorkflowTemplate', 'signer', {
      volumes: [{ name: 'key', secret: { secretName, items: [{ key: 'key', path: 'key' }] } }],
    });
  const withSecrets = (name) => [
    source('source', { authSecret: { name, key: 'curl-token' } }),
    sensor('sensor', {
      http: {
        url: 'https://example.com',
        secureHeaders: [{ name: 'Authorization', valueFrom: { secretKeyRef: { name, key: 'github-token' } } }],
      },
    }),
  ];

  test('the command finds faults in tokens, and prints none', async () => {
    await ns.secret('swapped', { 'curl-token': 'Bearer hunter2', 'github-token': 'ghp_hunter3' });
    const file = join(tempDir(), 'hub.yaml');
    writeFileSync(file, toYaml(bus('default'), ...withSecrets('swapped')));
    const { code, stdout, stderr } = await glyphwork(['doctor', file], { env: { KUBECONFIG } });
    expect(stdout).toMatch(/"curl-token" .* must be the bare token.*"github-token" .* lacks its "Bearer " prefix/s);
    expect(stdout + stderr).not.toMatch(new RegExp(`hunter|${btoa('ghp_hunter3')}|${btoa('Bearer hunter2')}`));
    expect(code).toBe(1);

    await ns.secret('swapped', { 'curl-token': 'hunter2\n', 'github-token': 'Bearer ghp_hunter3\n' });
    const cured = await glyphwork(['doctor', file, '--json', '--kubeconfig', KUBECONFIG]);
    expect(JSON.parse(cured.stdout).findings).toMatchObject([{ check: 'bus', severity: 'warning' }]);
    expect(cured.code).toBe(0);
  });

  test.skipIf(!hasKubectl).each([
    ['absent', undefined, [/Secret .*absent is missing/]],
    [
      'partial',
      { 'curl-token': 'token\r\n' },
      [/"curl-token" .* white space/, /"github-token" .* is missing/, /"key" .* is missing/],
    ],
  ])('the commands that it gives mend a Secret that is %s', async (name, data, problems) => {
    if (data) await ns.secret(name, data);
    const manifests = [...withSecrets(name), signer(name)];
    const findings = await examine(manifests, 'secret');
    expect(findings.map(({ message }) => message)).toEqual(matching(...problems));
    const KEY_FILE = join(tempDir(), 'a key');
    writeFileSync(KEY_FILE, 'two\nlines');
    const env = { ...process.env, KEY_FILE, GITHUB_TOKEN: `ghp_"'$x` };
    for (const { command } of findings) await promisify(exec)(command, { env });
    expect(await examine(manifests, 'secret')).toEqual([]);
    expect((await ns.get('Secret', name)).data).toMatchObject({
      'github-token': btoa(`Bearer ghp_"'$x`),
      key: btoa('two\nlines'),
    });
  });

  test('follows references that leave the manifests', async () => {
    await ns.apply([core('ConfigMap', 'present')]);
    const template = argo('WorkflowTemplate', 'user', {
      volumes: ['present', 'absent'].map((name) => ({ name, configMap: { name } })),
      templates: [{ name: 'main', dag: { tasks: [{ name: 'a', templateRef: { name: 'shared', template: 'a' } }] } }],
    });
    expect(await messages([template], 'reference')).toEqual(
      matching(/to ConfigMap .*absent/, /to WorkflowTemplate .*shared/),
    );
  });

  test("asks the cluster for an account's rights", async () => {
    const resource = {
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'Workflow',
      metadata: { generateName: 'x-' },
      spec: { workflowTemplateRef: { name: 'x' } },
    };
    const submitter = sensor(
      'submitter',
      { k8s: { operation: 'create', source: { resource } } },
      { template: { serviceAccountName: 'submitter' } },
    );
    const granted = grant('submitter', [{ apiGroups: ['argoproj.io'], resources: ['workflows'], verbs: ['create'] }]);
    expect(await messages([submitter], 'rights')).toEqual(matching(/submitter may not create workflows/));
    expect(await messages([submitter, ...granted], 'rights')).toEqual([]);
    await ns.apply(granted.slice(0, 2));
    expect(await examine([submitter, ...granted], 'rights')).toMatchObject([{ fix: expect.stringContaining('Sync') }]);
    await ns.apply(granted);
    await until('the binding to count', async () => (await messages([submitter], 'rights')).length === 0);
  });

  test('says what its own user may not do, and goes on', async () => {
    await ns.apply(grant('visitor', [{ apiGroups: ['argoproj.io'], resources: ['*'], verbs: ['get'] }]));
    const path = `/api/v1/namespaces/${ns.name}/serviceaccounts/visitor/token`;
    const config = parse(readFileSync(KUBECONFIG, 'utf8'));
    config.users[0].user = { token: (await ns.kube.call('POST', path, { spec: {} })).status.token };
    const kubeconfig = join(tempDir(), 'config');
    writeFileSync(kubeconfig, toYaml(config));
    const look = () => messages(withSecrets('any'), undefined, kubeconfig);
    await until('the binding to count', async () => !(await look()).join().includes('get resource "sensors"'));
    expect(await look()).toEqual(
      matching(
        /cannot patch resource "eventsources"/,
        /cannot patch resource "sensors"/,
        /cannot get resource "secrets"/,
        /EventBus .* does not exist/,
      ),
    );
  });

  test('lists old step code that nothing uses', async () => {
    const code = (name) => ({
      ...core('ConfigMap', name),
      metadata: { name, namespace: ns.name, labels: { 'glyphwork.dev/step-code': 'hub' } },
    });
    await ns.apply([code('current'), code('in-flight'), code('unused')]);
    const volumes = [{ name: 'code', projected: { sources: [{ configMap: { name: 'in-flight' } }] } }];
    await ns.submit({ entrypoint: 'main', volumes, templates: [{ name: 'main', suspend: {} }] });
    expect(await examine([code('current')], 'leftover')).toMatchObject([
      { command: expect.stringMatching(/delete configmap unused$/) },
    ]);
  });
});

// The namespace refuses the pods of these plain objects, so nothing runs. The controller's answers are real.
describe('what the Argo Events controller reports', () => {
  const health = (live) =>
    judge.lua(ArgoCdHealthChecks.data()[`resource.customizations.health.argoproj.io_${live.kind}`], live);

  test('doctor sees a bus that is refused, and one whose pods do not start', async () => {
    const buses = [bus('podless'), bus('refused', '0.0.1')];
    await ns.apply([...buses, sensor('stranded', undefined, { eventBusName: 'refused' })]);
    await reconciled('EventBus', 'refused');
    await until('the Sensor', async () =>
      JSON.stringify(await ns.get('Sensor', 'stranded')).includes('EventBusNotReady'),
    );
    await until('the bus', async () => (await ns.get('EventBus', 'podless')).status?.config?.jetstream);
    expect(await messages([...buses, sensor('stranded', undefined, { eventBusName: 'refused' })])).toEqual(
      matching(
        /podless is not ready: 0 of its 1 pods/,
        /refused is not ready: .*0\.0\.1/,
        /stranded is not deployed: EventBus not ready/,
      ),
    );
  });

  test.each([
    ['Sensor', 'good', 'podless', 'Healthy', /Deployed/],
    ['Sensor', 'invalid', 'podless', 'Degraded', /URL/i],
    ['Sensor', 'early', 'refused', 'Progressing', /EventBus/],
    ['Sensor', 'lost', 'nowhere', 'Degraded', /not found/],
    ['EventSource', 'good', 'podless', 'Healthy', /Deployed/],
    ['EventSource', 'invalid', 'podless', 'Degraded', /Invalid spec/],
    ['EventSource', 'early', 'refused', 'Progressing', /EventBus/],
    ['EventSource', 'lost', 'nowhere', 'Degraded', /not found/],
  ])("Argo CD's health check: %s %s on bus %s is %s", async (kind, name, eventBusName, status, message) => {
    const isInvalid = name === 'invalid';
    const manifest =
      kind === 'Sensor'
        ? sensor(name, isInvalid ? { http: { method: 'POST' } } : undefined, { eventBusName })
        : source(name, isInvalid ? { port: 'http' } : {}, { eventBusName });
    expect(await health(manifest)).toMatchObject({ status: 'Progressing' });
    await ns.apply([bus('podless'), bus('refused', '0.0.1')]);
    await until('the bus', async () => (await ns.get('EventBus', 'podless')).status?.config?.jetstream);
    await ns.apply([manifest]);
    // The controller may see the object before it sees the bus, and then answers twice.
    await until(`${name} to settle`, async () => {
      expect(await health(await reconciled(kind, name))).toEqual({ status, message: expect.stringMatching(message) });
      return true;
    });
  });
});
