import { App, Chart, Duration, Size } from 'cdk8s';
import { describe, expect, test } from 'vitest';
import {
  EventBus,
  EventSource,
  EventValue,
  Filter,
  Patterns,
  Sensor,
  Step,
  synthManifests,
  Trigger,
  WorkflowTemplate,
  z,
} from 'glyphwork';
import { isStrict } from '../../../constructs/events/patterns.js';
import { builds } from '../../../examples/events/builds.js';

const secret = { secret: 'hooks', key: 'token' };

function setUp(sourceProps = {}) {
  const chart = new Chart(new App(), 'ci', { namespace: 'ci' });
  const bus = new EventBus(chart, 'bus');
  const source = new EventSource(chart, 'hooks', { bus, ...sourceProps });
  const hook = source.addWebhook('deploy', { auth: { bearer: secret } });
  const step = new Step(chart, 'step', { image: 'alpine:3.22', command: ['true'] });
  const template = new WorkflowTemplate(chart, 'build', {
    inputs: { revision: z.string() },
    dag: (dag) => dag.run(step),
  });
  const all = (kind) => synthManifests(chart).filter((manifest) => manifest.kind === kind);
  return { chart, bus, source, hook, template, all };
}

describe('isStrict', () => {
  test.each([...Object.values(Patterns), /^(?:dev|prod)$/, /^v\d+\.\w{1,3}$/i])('%s is', (pattern) => {
    expect(isStrict(pattern)).toBe(true);
  });

  test.each([
    /[a-z]+/,
    /^[a-z]+/,
    /^a|b$/,
    /^(a)|(b)$/,
    /^.+$/,
    /^[^/]+$/,
    /^\S+$/,
    /^[A-~]+$/,
    /^a\$/,
    /^a$/m,
    /^\x7b+$/,
    /^a\{$/,
    /^[a-z\r]+$/,
  ])('%s is not', (pattern) => expect(isStrict(pattern)).toBe(false));
});

describe('event text enters a Workflow', () => {
  const attempt = (where, revision) => () => {
    const { chart, hook, template, all } = setUp();
    new Sensor(chart, 'sensor')
      .on(hook, { where: ({ body }) => where(body.ref) })
      .trigger('run', ({ body }) => Trigger.workflow(template, { revision: revision(body.ref) }));
    return all('Sensor');
  };
  const raw = (field) => field;

  test.each([
    [(ref) => [Filter.matches(ref, Patterns.ref)], raw],
    [(ref) => [Filter.equals(ref, 'main', 'next')], (ref) => EventValue.text`refs/${ref}`],
    [() => [], EventValue.base64],
  ])('once it is checked or encoded: %#', (where, revision) => expect(attempt(where, revision)()).toHaveLength(1));

  test.each([
    [() => [], raw],
    [() => [], (ref) => EventValue.or(ref, 'main')],
    [() => [], (ref) => EventValue.text`refs/${ref}`],
    [(ref) => [Filter.startsWith(ref, 'refs/')], raw],
    [(ref) => [Filter.notEquals(ref, 'main')], raw],
    [(ref) => [Filter.matches(ref, /^.*$/)], raw],
  ])('and not otherwise: %#', (where, revision) => {
    expect(attempt(where, revision)).toThrow(/sensor: trigger "run": body\.ref is free text/);
  });
});

test('mistakes come all at once, each with its place', () => {
  const { chart, source, hook, template, all } = setUp();
  source.addGitHub('deploy', { secret, repositories: ['acme'] });
  new Sensor(chart, 'sensor')
    .on(hook)
    .trigger('a', Trigger.workflow(template, { revison: 'x' }))
    .trigger('b', ({ body }) => Trigger.http({ url: `http://x/${body.id}` }))
    .trigger('c', Trigger.http({ url: 'https://user:password@example.com' }))
    .trigger('e', Trigger.http({ url: 'http://x/', headers: { authorization: 'Bearer x' } }))
    .trigger('d', Trigger.githubDispatch({ repository: 'a/b', eventType: 'x'.repeat(101), token: secret }));
  for (const message of [
    /two events are named "deploy"/,
    /"acme" is not a repository/,
    /trigger "a": "build" needs the argument "revision".*Did you mean "revision"/,
    /trigger "b": body\.id has no value until an event arrives/,
    /trigger "c": the URL holds credentials/,
    /trigger "e": the Authorization header would land in Git/,
    /trigger "d": .*1 to 100 characters/,
  ]) {
    expect(() => all('Sensor')).toThrow(message);
  }
});

test('an HTTP trigger retries a bad status and keeps a dead letter, and needs no account', () => {
  const { chart, hook, all } = setUp();
  new Sensor(chart, 'sensor').on(hook).trigger('call', Trigger.http({ url: 'http://x/', headers: { 'x-team': 'a' } }));
  const [{ spec }] = all('Sensor');
  expect(spec.template.serviceAccountName).toBeUndefined();
  expect(spec.triggers[0]).toMatchObject({
    template: { conditions: 'deploy', http: { headers: { 'Content-Type': 'application/json', 'X-Team': 'a' } } },
    atLeastOnce: true,
    policy: { status: { allow: [200, 201, 202, 204] } },
    retryStrategy: { steps: 5, duration: '2s' },
    dlqTrigger: { atLeastOnce: true, template: { name: 'call-failed', log: {} } },
  });
});

test('rights follow from use', () => {
  const { chart, bus, template, all } = setUp();
  const watched = new EventSource(chart, 'watch', { bus }).addResource('apps', {
    group: 'apps',
    version: 'v1',
    resource: 'deployments',
    namespace: 'prod',
    on: ['UPDATE'],
  });
  new Sensor(chart, 'on')
    .on(watched)
    .trigger('run', ({ body }) => Trigger.workflow(template, { revision: body.metadata.name }));
  const rules = all('Role').flatMap(({ metadata, rules }) =>
    rules.map((rule) => `${metadata.namespace} ${rule.resources} ${rule.verbs}`),
  );
  expect(rules.toSorted()).toEqual([
    'ci workflows create,get,patch',
    'ci workflowtaskresults create,patch',
    'prod deployments list,watch',
  ]);
});

test('the bus grows with the largest request', () => {
  const { source, all } = setUp();
  expect(all('EventBus')[0].spec.jetstream).toMatchObject({ maxPayload: '2MB', streamConfig: 'replicas: 1' });
  source.addWebhook('large', { auth: { bearer: secret }, maxBody: Size.mebibytes(10) });
  expect(all('EventBus')[0].spec.jetstream.maxPayload).toBe('14MB');
  source.addWebhook('huge', { auth: { bearer: secret }, maxBody: Size.mebibytes(50) });
  expect(() => all('EventBus')).toThrow(/larger requests than NATS can carry/);
});

test('an Ingress and an HTTPRoute lead to the public endpoints only', () => {
  const host = 'ci.example.com';
  const { source, all } = setUp({ ingress: { host }, httpRoute: { host, gateway: { name: 'public' } } });
  source.addGitHub('github', { secret, repositories: ['acme/*'] });
  source.addWebhook('inner', { auth: { bearer: secret }, internal: true });
  const service = 'hooks-eventsource-svc';
  expect(all('Ingress')[0].spec.rules[0].http.paths.map(({ path, backend }) => [path, backend.service])).toEqual([
    ['/deploy', { name: service, port: { number: 12001 } }],
    ['/github', { name: service, port: { number: 12000 } }],
  ]);
  expect(all('HTTPRoute')[0].spec.rules.map(({ backendRefs }) => backendRefs[0].port)).toEqual([12001, 12000]);
});

test('an Ingress with nowhere to lead stops the synth', () => {
  const { chart, bus, all } = setUp();
  new EventSource(chart, 'clock', { bus, ingress: { host: 'a.example.com' } }).addCalendar('tick', {
    schedule: '0 * * * *',
  });
  expect(() => all('Ingress')).toThrow(/ingress has no public HTTP endpoint/);
});

test('what Argo would refuse stops the synth: a timer beside a webhook', () => {
  const { source, all } = setUp();
  source.addCalendar('tick', { every: Duration.minutes(1) });
  expect(() => all('EventSource')).toThrow(/ci\/hooks/);
});

test('the example synthesizes', () => {
  const chart = new Chart(new App(), 'ci', { namespace: 'ci' });
  builds(chart);
  expect(synthManifests(chart).filter(({ kind }) => kind === 'Sensor')[0].spec.triggers).toHaveLength(4);
});

test('a source or Sensor outside the namespace of its bus stops the synth', () => {
  const { chart, bus, hook, all } = setUp();
  const metadata = { namespace: 'other' };
  new Sensor(chart, 'sensor', { metadata }).on(hook).trigger('log', Trigger.log());
  new EventSource(chart, 'timers', { bus, metadata }).addCalendar('tick', { every: Duration.minutes(1) });
  expect(() => all('Sensor')).toThrow(/sensor: the bus "bus" is in the namespace "ci"[^]*timers: the bus "bus"/);
});
