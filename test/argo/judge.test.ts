// Other suites rely on the judge's verdicts, so each operation is shown here to say no as well as yes.
import { createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { judge } from './judge.js';

const argo = (kind, name, spec) => ({
  apiVersion: 'argoproj.io/v1alpha1',
  kind,
  metadata: { name, namespace: 'ci' },
  spec,
});
const from = (dataKey, dest, more = {}) => ({ src: { dependencyName: 'push', dataKey, ...more }, dest });
const sensor = (triggers, dependency = {}) =>
  argo('Sensor', 's', {
    dependencies: [{ name: 'push', eventSourceName: 'in', eventName: 'e', ...dependency }],
    triggers,
  });
const event = (data) => ({ source: 'in', name: 'e', data });

test('reads YAML 1.1 as the API server does', async () => {
  expect(await judge.parse('a: yes\nb: 0o17\n---\n# nothing\n---\nc: "yes"')).toEqual([
    { a: true, b: 15 },
    { c: 'yes' },
  ]);
  await expect(judge.parse('a: 1\na: 2')).rejects.toThrow('already set');
  expect(await judge.parse('a: 1\na: 2', { strict: false })).toEqual([{ a: 2 }]);
});

test('gives a verdict per object, with references resolved in the set', async () => {
  const template = argo('WorkflowTemplate', 'greet', {
    entrypoint: 'main',
    templates: [{ name: 'main', container: { image: 'x', args: ['{{workflow.parameters.who}}'] } }],
  });
  const run = (name, parameters) =>
    argo('Workflow', 'run', { workflowTemplateRef: { name }, arguments: { parameters } });
  const verdicts = await judge.validate([
    template,
    run('greet', [{ name: 'who', value: 'x' }]),
    run('greet', []),
    run('absent', []),
    argo('Sensor', 's', { Triggers: [] }),
    sensor([]),
    'apiVersion: v1\nkind: ConfigMap\ndata: {a: 1}\n---\napiVersion: x/v1\nkind: Other',
  ]);
  expect(verdicts.map(({ stage, error }) => [stage, error])).toEqual([
    [undefined, undefined],
    [undefined, undefined],
    ['validate', expect.stringContaining('workflow.parameters.who')],
    ['validate', expect.stringContaining('not found')],
    ['decode', 'unknown field "spec.Triggers"'],
    ['validate', 'no triggers found'],
    ['decode', expect.stringContaining('cannot unmarshal number')],
    ['kind', expect.any(String)],
  ]);
  expect(await judge.validate([run('greet', [{ name: 'who', value: 'x' }])], { context: [template] })).toMatchObject([
    { ok: true },
  ]);
});

describe('sensors', () => {
  const resource = { apiVersion: 'argoproj.io/v1alpha1', kind: 'Workflow', metadata: { name: 'run-' } };
  const parameters = [{ ...from('id', 'metadata.name'), operation: 'append' }];
  const secureHeaders = [{ name: 'Authorization', valueFrom: { secretKeyRef: { name: 'api', key: 'token' } } }];
  const relay = sensor(
    [
      {
        template: { name: 'post', http: { url: 'http://x.invalid/a', payload: [from('id', 'n')], secureHeaders } },
        dlqTrigger: { template: { name: 'dead', k8s: { operation: 'patch', source: { resource }, parameters } } },
      },
      { template: { name: 'submit', argoWorkflow: { source: { resource }, parameters } } },
      { template: { name: 'note', log: {} } },
      { template: { name: 'deaf', conditions: '!push', log: {} } },
    ],
    { transform: { jq: '{id: .body.id}' }, filters: { data: [{ path: 'id', type: 'number', value: ['7'] }] } },
  );

  test('transform, filter and fire', async () => {
    const sensors = await judge.sensors([relay]);
    expect(sensors.deaf).toMatchObject([{ name: 'deaf' }]);
    expect(await sensors.deliver(event({ body: { id: 8 } }))).toEqual({
      dependencies: [{ sensor: 's', name: 'push', passed: false, data: { id: 8 } }],
      triggers: [],
    });
    expect((await sensors.deliver(event({ body: { id: 7 } }))).triggers).toMatchObject([
      {
        request: { method: 'POST', headers: { Authorization: '<secret api/token>' }, body: '{"n":"7"}' },
        deadLetter: { object: { metadata: { name: 'run-7', namespace: 'ci' } } },
      },
      { object: { metadata: { name: 'run-7', namespace: 'ci', labels: { 'events.argoproj.io/trigger': 'submit' } } } },
      { log: { push: { id: 7 } } },
    ]);
    expect(await sensors.cost(event({ body: {} }))).toMatchObject({ evaluations: 3 });
  });

  test('a panic is reported, and the judge goes on', async () => {
    const payload = [from('id', 'n', { dependencyName: 'typo' })];
    const sensors = await judge.sensors([
      sensor([{ template: { name: 't', http: { url: 'http://x.invalid', payload } } }]),
    ]);
    expect((await sensors.deliver(event({}))).triggers[0].error).toMatch(/^panic: /);
    expect(await judge.when('a == a')).toBe(true);
  });

  test('size counts what Go escapes', async () => {
    const withJq = (jq) => judge.size(sensor([], { transform: { jq } }));
    expect((await withJq('<')) - (await withJq('.'))).toBe(5);
  });
});

test('the github handler checks the signature', async () => {
  const source = argo('EventSource', 'in', { github: { e: { webhook: { endpoint: '/', port: '1' } } } });
  const signed = (secret) => ({
    body: '{"a":1}',
    headers: {
      'content-type': 'application/json',
      'x-github-event': 'push',
      'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update('{"a":1}').digest('hex')}`,
    },
  });
  const accepted = await judge.receive(source, 'e', signed('right'), 'right');
  expect(JSON.parse(accepted.event.text).body).toEqual({ a: 1, 'X-GitHub-Event': 'push', 'X-GitHub-Delivery': '' });
  expect(await judge.receive(source, 'e', signed('wrong'), 'right')).toEqual({
    status: 400,
    body: 'payload signature check failed',
  });
});

test('tags, expr, when, jq, regular expressions and Lua', async () => {
  const values = { 'inputs.parameters.x': 'a"b' };
  expect(await judge.substitute('{{inputs.parameters.x}} {{=1+1}}', values)).toBe('a"b 2');
  await expect(judge.substitute('{{inputs.parameters.y}}', values)).rejects.toThrow('failed to resolve');
  expect(await judge.expr('len(inputs.parameters.x)', values)).toBe(3);
  expect(await judge.when('a == b')).toBe(false);
  expect(await judge.jq('.a, 2', { a: 1 })).toEqual([1]);
  await expect(judge.jq('.[]', null)).rejects.toThrow('cannot iterate');
  await expect(judge.regexp('(?<=a)')).rejects.toThrow('error parsing regexp');
  expect(await judge.lua('return {status = obj.phase, list = {1}}', { phase: 'Up' })).toEqual({
    status: 'Up',
    list: [1],
  });
  await expect(judge.lua('return string.upper("a")', {})).rejects.toThrow('non-table');
  expect(await judge.lua('return string.upper("a")', {}, { openLibs: true })).toBe('A');
});
