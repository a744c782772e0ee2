// The typed event constructs, run by Argo's own source, filter and trigger code.
import { App, Chart, Duration } from 'cdk8s';
import { describe, expect, test } from 'vitest';
import {
  EventBus,
  EventSource,
  EventValue,
  Filter,
  Patterns,
  Sensor,
  SuspendStep,
  WorkflowTemplate,
  z,
  synthManifests,
  Trigger,
} from 'glyphwork';
import { builds } from '../../examples/events/builds.js';
import { push } from '../../src/testing/payloads.js';
import { busEvent, DELIVERY } from '../cases/hub-events.js';
import { judge } from './judge.js';

const newChart = () => new Chart(new App(), 'ci', { namespace: 'ci' });
const EVENT_ID = '0123456789abcdef0123456789abcdef';

describe('the example', async () => {
  const chart = newChart();
  builds(chart);
  const manifests = synthManifests(chart);
  const sensors = await judge.sensors(manifests);
  const fired = async (event) => (await sensors.deliver(event)).triggers;
  const github = (event) => fired({ ...busEvent(event), source: 'hooks' });

  test('is valid', async () => {
    expect((await judge.validate(manifests)).filter(({ ok }) => !ok)).toEqual([]);
    expect(sensors.deaf).toEqual([]);
  });

  test('a push starts a valid Workflow and sends a dispatch', async () => {
    const sha = 'a'.repeat(40);
    const [run, dispatch] = await github(push({ repository: 'Acme/App', sha, message: '{{=1+1}}' }));
    expect(run.object.metadata.name).toBe(`builds-on-push-${DELIVERY}`);
    expect(run.object.spec.arguments.parameters).toEqual([
      { name: 'revision', value: sha },
      { name: 'message-base64', value: btoa('{{=1+1}}') },
    ]);
    expect(await judge.validate([run.object], { context: manifests })).toMatchObject([{ ok: true }]);
    expect(dispatch.request.headers).toMatchObject({
      'Content-Type': 'application/json',
      Authorization: '<secret github/token>',
    });
    expect(JSON.parse(dispatch.request.body)).toEqual({
      event_type: 'app-changed',
      client_payload: { sha, forced: false },
    });
    expect(dispatch.deadLetter.kind).toBe('log');
  });

  test.each([
    push({ repository: 'acme/app', ref: 'refs/heads/main-2' }),
    push({ repository: 'acme/app2' }),
    push({ repository: 'acme/app', sha: '{{=1+1}}' }),
    { ...push({ repository: 'acme/app' }), type: 'ping' },
  ])('other deliveries start nothing: %#', async (event) => expect(await github(event)).toEqual([]));

  test('a request and a tick each start a run that is named by the event', async () => {
    const request = (branch) => fired({ source: 'hooks', name: 'build', data: { header: {}, body: { branch } } });
    expect(await request('feature/x')).toMatchObject([
      { object: { metadata: { name: `builds-on-request-${EVENT_ID}` } } },
    ]);
    expect(await request('x\n{{=1+1}}')).toEqual([]);
    expect(await fired({ source: 'timers', name: 'nightly', data: { eventTime: 'now' } })).toHaveLength(1);
  });
});

async function listening(subscribe) {
  const chart = newChart();
  const hook = new EventSource(chart, 'hooks', { bus: new EventBus(chart, 'bus') }).addWebhook('in', {
    auth: { bearer: { secret: 'hooks', key: 'token' } },
  });
  subscribe(new Sensor(chart, 'sensor'), hook);
  const sensors = await judge.sensors(synthManifests(chart));
  return async (body) => (await sensors.deliver({ source: 'hooks', name: 'in', data: { header: {}, body } })).triggers;
}

test.each([
  ['equals', (x) => Filter.equals(x, 'a.b', '(c)*'), ['a.b', '(c)*'], ['aXb', 'a.b\n', 'xa.b', 'cc', '']],
  ['equals a number', (x) => Filter.equals(x, 7), [7], [70, 0]],
  ['equals a boolean', (x) => Filter.equals(x, true), [true], [false]],
  ['notEquals', (x) => Filter.notEquals(x, 'a', 'b'), ['c', 'ab'], ['a', 'b', undefined]],
  ['startsWith', (x) => Filter.startsWith(x, 'v1.'), ['v1.2', 'v1.\n'], ['v12', 'xv1.']],
  ['matches', (x) => Filter.matches(x, /^a\/\d+$/i), ['A/12'], ['a/1x']],
  ['compare', (x) => Filter.compare(x, '>=', 2), [2, 10], [1.5]],
])('Filter.%s, on a key with a dot', async (_name, filter, passing, failing) => {
  const send = await listening((sensor, hook) =>
    sensor.on(hook, { where: ({ body }) => [filter(body['x.y/z'])] }).trigger('log', Trigger.log()),
  );
  for (const value of passing) expect(await send({ 'x.y/z': value }), `${value}`).toHaveLength(1);
  for (const value of failing) expect(await send({ 'x.y/z': value }), `${value}`).toHaveLength(0);
});

test.each([false, true])("a request body keeps its text and its types; with the event's id: %s", async (withId) => {
  const literal = '"\\(1) {{x}} \n\u001b';
  const send = await listening((sensor, hook) =>
    sensor.on(hook).trigger('call', ({ body }) =>
      Trigger.http({
        url: 'http://localhost/x',
        timeout: Duration.seconds(5),
        body: {
          literal,
          'a.b': [1, null, body.big],
          7: body.list[0],
          joined: EventValue.text`${body.text}: ${EventValue.or(body.none, literal)}`,
          nested: { id: withId ? EventValue.id : undefined, flag: body.flag },
        },
      }),
    ),
  );
  const [{ request }] = await send({ big: 12345678, list: [{ a: 1 }], text: '"é\n', none: null, flag: false });
  expect(JSON.parse(request.body)).toEqual({
    literal,
    'a.b': [1, null, 12345678],
    7: { a: 1 },
    joined: `"é\n: ${literal}`,
    nested: { id: withId ? EVENT_ID : undefined, flag: false },
  });
});

test("a transform keeps a GitHub event's type, repository and delivery, and a default passes its pattern", async () => {
  const chart = newChart();
  const wait = new SuspendStep(chart, 'wait');
  const build = new WorkflowTemplate(chart, 'build', { inputs: { ref: z.string() }, dag: (dag) => dag.run(wait) });
  const source = new EventSource(chart, 'hub', { bus: new EventBus(chart, 'bus') });
  const github = source.addGitHub('github', { secret: { secret: 'hooks', key: 'key' }, repositories: ['acme/*'] });
  new Sensor(chart, 'on')
    .on(github.event('push'), {
      transform: 'def first_word: split(" ")[1];\n{word: (.body.commits[0].message | first_word)}',
    })
    .trigger('push', ({ word }) => Trigger.workflow(build, { ref: EventValue.or(word, 'main', Patterns.ref) }));
  const sensors = await judge.sensors(synthManifests(chart));
  const runs = async (event) =>
    (await sensors.deliver(busEvent(event))).triggers.map(
      ({ object }) => `${object.metadata.name} ${object.spec.arguments.parameters[0].value}`,
    );

  expect(await runs(push({ repository: 'acme/a', message: 'build next' }))).toEqual([`on-push-${DELIVERY} next`]);
  expect(await runs(push({ repository: 'acme/a', message: 'build' }))).toEqual([`on-push-${DELIVERY} main`]);
  expect(await runs(push({ repository: 'acme/a', message: 'build {{x}}' }))).toEqual([]);
  expect(await runs(push({ repository: 'other/a', message: 'build next' }))).toEqual([]);
  expect(await runs({ ...push({ repository: 'acme/a', message: 'build next' }), type: 'ping' })).toEqual([]);
});
