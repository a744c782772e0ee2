// Argo's validators do not apply the limits of its CRDs, so the rule for them is held to the API server.
import { expect, test } from 'vitest';
import { checkManifests } from '../../../constructs/checks/index.js';
import { ApiError } from './harness/kube.js';
import { useNamespace } from './scenario/index.js';

const ns = useNamespace('crd');

const container = { image: 'alpine', command: ['date'] };
const named = (count, more = {}) => Array.from({ length: count }, (_, index) => ({ name: `n${index}`, ...more }));
const specOf = (template) => ({
  templates: [
    { name: 'main', ...template },
    { name: 'leaf', container },
  ],
});
const leaf = (more) => specOf({ container, ...more });
const input = (artifact) => leaf({ inputs: { artifacts: [{ name: 'a', path: '/a', ...artifact }] } });
const memoize = { key: 'k', cache: { configMap: { name: 'c' } } };
const metric = { help: 'h', counter: { value: '1' } };
const gauge = (more) => leaf({ metrics: { prometheus: [{ name: 'g', help: 'h', gauge: { value: '1', ...more } }] } });
const raw = { data: 'x' };

/** What to build, with a value within the limit and one past it. */
test.each([
  ['templates', (count) => ({ templates: named(count, { container }) }), 200, 201],
  ['tasks', (count) => specOf({ dag: { tasks: named(count, { template: 'leaf' }) } }), 200, 201],
  ['inputs', (count) => leaf({ inputs: { parameters: named(count) } }), 500, 501],
  ['metrics', (count) => leaf({ metrics: { prometheus: named(count, metric) } }), 100, 101],
  ['parallelism', (parallelism) => ({ ...leaf(), parallelism }), 1, 0],
  ['steps', (count) => specOf({ steps: named(count, { template: 'leaf' }).map((step) => [step]) }), 1, 0],
  ['mode', (mode) => input({ raw, mode }), 0o777, 0o1000],
  ['stores', input, { raw }, { raw, http: { url: 'https://files.example/a' } }],
  ['env', (name) => specOf({ script: { ...container, source: 'x', env: [{ name: 'A' }, { name }] } }), 'B', 'A'],
  [
    'ports',
    (protocol) =>
      specOf({ container: { ...container, ports: [{ containerPort: 53 }, { containerPort: 53, protocol }] } }),
    'UDP',
    'TCP',
  ],
  [
    'mounts',
    (mountPath) =>
      leaf({
        sidecars: [
          {
            name: 's',
            ...container,
            volumeMounts: [
              { name: 'a', mountPath: '/a' },
              { name: 'b', mountPath },
            ],
          },
        ],
      }),
    '/b',
    '/a',
  ],
  ['value', (value) => leaf({ inputs: { parameters: [{ name: 'p', value }] } }), '3', 3],
  ['enum', (value) => leaf({ inputs: { parameters: [{ name: 'p', enum: [value] }] } }), 'true', true],
  [
    'default',
    (value) => leaf({ outputs: { parameters: [{ name: 'p', valueFrom: { path: '/p', default: value } }] } }),
    '0',
    0,
  ],
  ['maxAge', (more) => leaf({ memoize: { ...memoize, ...more } }), { maxAge: '1h' }, {}],
  ['realtime', gauge, { realtime: false }, {}],
  ['gauge value', (length) => gauge({ realtime: false, value: '1'.repeat(length) }), 256, 257],
  ['action', (action) => specOf({ resource: { action, manifest: 'kind: Pod' } }), 'get', '{{workflow.name}}'],
  ['retryPolicy', (retryPolicy) => leaf({ retryStrategy: { retryPolicy } }), 'Always', '{{workflow.name}}'],
])('the API server and the check draw the same line: %s', async (_, build, within, past) => {
  const verdicts = async (value) => {
    const object = {
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'WorkflowTemplate',
      metadata: { name: 'a' },
      spec: build(value),
    };
    const path = await ns.kube.collection(object.apiVersion, object.kind, ns.name);
    const server = await ns.kube.call('POST', `${path}?dryRun=All&fieldValidation=Strict`, object).then(
      () => 201,
      (error) => (error instanceof ApiError ? error.status : error),
    );
    return { server, reported: checkManifests([object]).some(({ rule }) => /crd-limit|submit-only/.test(rule)) };
  };
  expect(await verdicts(within)).toEqual({ server: 201, reported: false });
  expect(await verdicts(past)).toEqual({ server: 422, reported: true });
});
