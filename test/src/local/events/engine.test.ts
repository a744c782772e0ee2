// What the engine says, and what it refuses. That its verdicts are Argo's is tested in test/argo/explain-*.test.ts.
import { describe, expect, test } from 'vitest';
import { calendar, push, resource } from 'glyphwork/testing';
import { EventEngine, explainEvent } from '../../../../src/local/events/index.js';
import { dependency, eventSource, logTrigger, sensor, webhook } from './manifests.js';

const explain = (manifests, input) => explainEvent(new EventEngine(manifests), input);
const post = (manifest, payload = {}) => explain([webhook(), manifest], { type: 'webhook', payload });
const withJq = (jq) => sensor([dependency('a', { transform: { jq } })]);
const withTrigger = (template, more) => sensor([dependency('a')], [{ template: { name: 't', ...template }, ...more }]);
const from = (dataKey, dest, more) => ({ src: { dependencyName: 'a', dataKey, ...more }, dest });

test('every filter reports the value it saw, also after one has missed', async () => {
  const data = [
    { path: 'body.count', type: 'number', comparator: '>', value: ['5'] },
    { path: 'body.ref', type: 'string', value: ['^main$'] },
    { path: 'body.sendr.login', type: 'string', value: ['.'] },
  ];
  const result = await post(sensor([dependency('a', { filters: { data } })]), { count: 3, ref: 'main', sender: {} });
  expect(result.dependencies[0].filters).toMatchObject([
    { passed: false, saw: 3, wants: '> 5' },
    { passed: true, saw: 'main' },
    { passed: false, error: 'body.sendr.login does not exist: body has no "sendr". Did you mean "sender"?' },
  ]);
  expect(result.idle).toEqual([{ sensor: 's', name: 'note', reason: '"a" did not pass' }]);
});

test.each([
  ['.body.commits[]', 'its jq fails: Cannot iterate over null (null)'],
  ['empty', 'its jq fails: it gives no output'],
  ['[1]', 'its jq fails: it gives [1], and Argo needs an object'],
])('names the cause that Argo hides: %s', async (jq, error) => {
  expect((await post(withJq(jq))).dependencies).toMatchObject([{ passed: false, error }]);
});

test("jq follows gojq's key order and Go's regular expressions", async () => {
  const jq = String.raw`{first: [{b: 1, a: 2}[]][0], text: "\({b: 1, a: 2})", end: ("x\n" | test("x$")), digit: ("٣" | test("\\d"))}`;
  expect((await post(withJq(jq))).dependencies[0].data).toEqual({
    first: 2,
    text: '{"a":2,"b":1}',
    end: false,
    digit: false,
  });
});

test('events that share a jq run keep their own answers, whatever happens to the others', async () => {
  const engine = new EventEngine([webhook(), withJq('{n: (.body | tonumber)}')]);
  const results = await Promise.all(
    ['1', 'x', '1e3', '4'].map((payload) => explainEvent(engine, { type: 'webhook', payload })),
  );
  expect(results.map(({ dependencies: [first] }) => first.data ?? first.error ?? first.unevaluated)).toEqual([
    { n: 1 },
    'its jq fails: "x" is not a number',
    'tonumber on "1e3" in jq',
    { n: 4 },
  ]);
});

test.each([
  ['a Lua transform', sensor([dependency('a', { transform: { script: 'return event' } })])],
  ['a Lua filter', sensor([dependency('a', { filters: { script: 'return true' } })])],
  ['"now" in jq', withJq('{at: now}')],
  ['$ENV in jq', withJq('$ENV')],
  ['"catch" that reads the error', withJq('try error catch {message: .}')],
  ['there is no function "keys_unsorted/0"', withJq('{k: keys_unsorted}')],
  ['an index into a string', withJq('{c: ("ab" | .[0])}')],
  [
    'the path "body|@keys"',
    sensor([dependency('a', { filters: { data: [{ path: 'body|@keys', type: 'string', value: ['.'] }] } })]),
  ],
  ['its slack trigger', withTrigger({ slack: {} })],
  ['a git source', withTrigger({ k8s: { source: { git: {} } } })],
  [
    '"if" in a template',
    withTrigger({ http: { url: 'http://x', payload: [from('', 'a', { dataTemplate: '{{ if .Input }}x{{ end }}' })] } }),
  ],
  [
    'a parameter that sets http.timeout',
    withTrigger({ http: { url: 'http://x' } }, { parameters: [from('body', 'http.timeout')] }),
  ],
])('names what it cannot evaluate: %s', async (reason, manifest) => {
  const { triggers, idle, unevaluated } = await post(manifest);
  expect({ triggers, idle }).toEqual({ triggers: [], idle: [] });
  expect(unevaluated).toMatchObject([{ reason: expect.stringContaining(reason) }]);
});

test('data that is nested too deeply is refused, not a crash', async () => {
  const payload = Buffer.from(`${'['.repeat(5000)}${']'.repeat(5000)}`);
  expect((await post(withJq('.'), payload)).unevaluated[0].reason).toContain('nested more than 200 deep');
});

describe('conditions', () => {
  const both = (first) =>
    new EventEngine([sensor([first, dependency('b', { eventName: 'f' })], [logTrigger('a && b')])]);
  const send = (engine, to) => explainEvent(engine, { type: 'raw', payload: { to }, to });

  test('half of an && waits for the other', async () => {
    const engine = both(dependency('a'));
    expect((await send(engine, 'e')).idle[0].reason).toBe('it waits for "b"');
    expect((await send(engine, 'f')).triggers[0].log).toEqual({ a: { to: 'e' }, b: { to: 'f' } });
    expect((await send(engine, 'f')).triggers).toEqual([]);
  });

  test('a half that could not be evaluated leaves the other in doubt', async () => {
    const engine = both(dependency('a', { filters: { script: 'return true' } }));
    await send(engine, 'e');
    expect((await send(engine, 'f')).unevaluated[0].reason).toBe('an earlier event for "a"');
  });

  test('a misspelt name is explained', async () => {
    const { idle } = await post(sensor([dependency('push')], [logTrigger('psuh')]));
    expect(idle[0].reason).toBe('it never subscribes: there is no dependency "psuh". Did you mean "push"?');
  });
});

test('a Sensor on another bus or in another namespace hears nothing', async () => {
  const near = sensor([dependency('a')]);
  const elsewhere = [
    { ...near, spec: { ...near.spec, eventBusName: 'other' } },
    { ...near, metadata: { name: 's', namespace: 'other' } },
  ];
  for (const manifest of elsewhere)
    expect(await post(manifest)).toMatchObject({
      triggers: [],
      idle: [{ reason: expect.stringContaining('"other"') }],
    });
});

test('a trigger that fails says why, and shows its dead letter', async () => {
  const http = { url: 'http://x', payload: [from('body.id', 'id', { dependencyName: 'typo' })] };
  const { triggers } = await post(withTrigger({ http }, { dlqTrigger: logTrigger() }));
  expect(triggers).toMatchObject([
    { kind: 'http', error: expect.stringContaining('crashes the sensor'), deadLetter: { kind: 'log' } },
  ]);
});

describe('sources', () => {
  const listening = sensor([dependency('a')]);
  const dataOf = ({ dependencies }) => dependencies[0].data;

  test('a resource event passes the filters of its source', async () => {
    const filter = {
      labels: [{ key: 'team', value: 'ops' }],
      fields: [{ key: 'status.phase', operation: '==', value: '^Run' }],
    };
    const source = eventSource({
      resource: { e: { version: 'v1', resource: 'pods', namespace: 'ci', eventTypes: ['UPDATE'], filter } },
    });
    const pod = {
      apiVersion: 'v1',
      kind: 'Pod',
      metadata: { namespace: 'ci', labels: { team: 'ops' } },
      status: { phase: 'Running' },
    };
    const update = (changes) => explain([source, listening], resource({ ...pod, ...changes }, { old: pod }));
    expect(dataOf(await update({}))).toEqual({
      type: 'UPDATE',
      body: pod,
      oldBody: pod,
      group: '',
      version: 'v1',
      resource: 'pods',
    });
    expect((await explain([source, listening], resource(pod))).event.dropped).toBe('ADD is not among its eventTypes');
    expect((await update({ kind: 'Service' })).event.dropped).toBe('it watches pods, and this is a v1 Service');
    expect((await update({ metadata: { namespace: 'x' } })).event.dropped).toContain('namespace');
    expect((await update({ metadata: {} })).event.dropped).toContain('label filter');
    expect((await update({ status: { phase: 'Failed' } })).event.dropped).toContain('field filter');
  });

  test('a calendar tick carries its time and the metadata', async () => {
    const source = eventSource({ calendar: { e: { interval: '1h', metadata: { job: 'x' } } } });
    const result = await explain([source, listening], calendar(new Date('2030-01-02T03:04:05Z')));
    expect(dataOf(result)).toEqual({ eventTime: '2030-01-02 03:04:05 +0000 UTC', metadata: { job: 'x' } });
  });

  test('of several github events, the one that lists the repository gets it', async () => {
    const hook = (name) => ({
      webhook: { endpoint: `/${name}`, port: '1' },
      repositories: [{ owner: 'acme', names: [name] }],
    });
    const manifests = [eventSource({ github: { e: hook('site'), f: hook('docs') } }), listening];
    expect((await explain(manifests, push({ repository: 'acme/docs' }))).event.name).toBe('f');
    await expect(explain(manifests, push())).rejects.toThrow('several events could get this: "in/e", "in/f"');
    expect((await explain(manifests, { ...push(), to: 'in/e' })).triggers).toHaveLength(1);
    await expect(explain(manifests, calendar())).rejects.toThrow('no calendar event. They have in/e (github)');
  });

  test('a Sensor alone gets the event in the shape of its type', async () => {
    const result = await explain([listening], push());
    expect(result.event).toMatchObject({ assumed: true, type: 'github' });
    expect(dataOf(result).headers['X-Github-Event']).toEqual(['push']);
  });
});
