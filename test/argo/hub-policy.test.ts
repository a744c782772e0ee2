import { describe, expect, test } from 'vitest';
import { collectRequest, decide } from 'glyphwork';
import { pullRequest, push } from '../../src/testing/payloads.js';
import {
  ALLOWLISTS,
  busEvent,
  DELIVERY,
  generatedEvents,
  HOSTILE,
  HUB_MODES,
  hubManifests,
  octokitEvents,
  OWN,
  TARGETS,
} from '../cases/hub-events.js';
import { judge } from './judge.js';

const EVENT_ID = '0123456789abcdef0123456789abcdef';
const decode = (base64) => Buffer.from(base64, 'base64').toString();
const parametersOf = (workflow) => Object.fromEntries(workflow.spec.arguments.parameters.map((p) => [p.name, p.value]));

/** What Argo's transform, filter and parameter code did with an event. */
function outcomeOf({ dependencies, triggers }) {
  const fired = (kind) => triggers.filter((trigger) => trigger.kind === kind);
  return {
    errors: [...dependencies, ...triggers, ...triggers.map((t) => t.deadLetter)].flatMap((each) => each?.error ?? []),
    logs: fired('log').map(({ log }) => {
      const { requested, unknown, allowed, denied } = Object.values(log)[0];
      return { requested, unknown, allowed, denied };
    }),
    runs: fired('k8s').map(({ object }) => {
      const { repository, glyphs, sha, trusted, rekor, relayed, ...rest } = parametersOf(object);
      const [ref, targets] = [decode(rest['ref-base64']), decode(rest['targets-base64'])];
      return { repository, glyphs, sha, trusted, rekor, relayed, ref, targets };
    }),
    requests: fired('http').map(({ request }) => ({ url: request.url, body: JSON.parse(request.body) })),
  };
}

/** What the TypeScript policy says of it. */
function expectedOf({ type, payload }, rules) {
  const request = collectRequest(type, payload, { repository: OWN, resultsBranch: 'glyphwork/results' });
  if (!request?.requested.length) return { errors: [], logs: [], runs: [], requests: [] };
  const { repository, sha, ref, trusted, rekor, relayed, targets } = request;
  const { requested, unknown, allowed, denied, ...decision } = decide(
    rules,
    ALLOWLISTS[repository.toLowerCase()],
    request,
  );
  const glyphs = [...allowed, ...denied].toSorted().join();
  const run = {
    repository,
    glyphs,
    sha,
    ref,
    trusted: `${trusted}`,
    rekor: `${rekor}`,
    relayed: `${relayed}`,
    targets: targets.join(),
  };
  const delivery = type === 'curl' ? EVENT_ID : DELIVERY;
  const body = {
    event_type: 'glyph',
    client_payload: { glyphs_csv: decision.forwarded.join(), rekor, from: `${repository}@${ref}`, delivery },
  };
  return {
    errors: [],
    logs: [{ requested, unknown, allowed, denied }],
    runs: decision.run ? [run] : [],
    requests: (decision.forwardBy === 'triggers' ? TARGETS : []).map((target) => ({
      url: `https://api.github.com/repos/${target}/dispatches`,
      body,
    })),
  };
}

async function compare(mode, events) {
  const manifests = hubManifests(mode.options);
  const sensors = await judge.sensors(manifests);
  expect(sensors.deaf).toEqual([]);
  const deliveries = await Promise.all(events.map((event) => sensors.deliver(busEvent(event))));
  deliveries.forEach((delivery, index) => {
    expect(outcomeOf(delivery), JSON.stringify(events[index]).slice(0, 2000)).toEqual(
      expectedOf(events[index], mode.rules),
    );
  });

  const workflows = deliveries.flatMap(({ triggers }) =>
    triggers.flatMap((t) => t.object ?? t.deadLetter?.object ?? []),
  );
  for (const workflow of workflows) {
    expect(workflow.metadata.name).toMatch(/^[a-z0-9][a-z0-9-]{0,61}[a-z0-9]$/);
    for (const value of Object.values(parametersOf(workflow))) expect(value).toMatch(/^[\w Δ.,/+=[\]-]*$/);
  }
  return { manifests, workflows };
}

describe("Argo's code decides as the TypeScript policy does", () => {
  const generated = generatedEvents(5000);

  test.each(HUB_MODES.map((mode, index) => [mode.name, mode, index]))(
    'on a share of 5,000 generated events: %s',
    async (_name, mode, index) => {
      const { manifests, workflows } = await compare(
        mode,
        generated.filter((_, at) => at % HUB_MODES.length === index),
      );
      expect(workflows.length).toBeGreaterThan(100);
      const verdicts = await judge.validate(workflows.slice(0, 100), { context: manifests });
      expect(verdicts.filter(({ ok }) => !ok)).toEqual([]);
    },
  );

  test("on GitHub's examples, with and without glyphs", async () => {
    const events = octokitEvents();
    expect(events.length).toBeGreaterThan(600);
    const { manifests, workflows } = await compare(HUB_MODES[0], events);
    expect(new Set(workflows.flatMap((workflow) => parametersOf(workflow).event ?? []))).toEqual(
      new Set(['push', 'pull_request', 'repository_dispatch', 'workflow_dispatch']),
    );
    expect((await judge.validate(workflows, { context: manifests })).filter(({ ok }) => !ok)).toEqual([]);
  });
});

describe('one hub', async () => {
  const manifests = hubManifests();
  const source = manifests.find(({ kind }) => kind === 'EventSource');
  const sensors = await judge.sensors(manifests);
  const runOf = async (event) => (await sensors.deliver(event)).triggers.find(({ kind }) => kind === 'k8s')?.object;
  const sha = 'c'.repeat(40);

  test.each(HOSTILE)('%j in a message or branch neither breaks nor changes a run', async (hostile) => {
    const plain = await runOf(busEvent(push({ repository: OWN, sha, message: 'ΔSEAL_ALL' })));
    expect(await runOf(busEvent(push({ repository: OWN, sha, message: `${hostile} ΔSEAL_ALL ${hostile}` })))).toEqual(
      plain,
    );

    for (const build of [
      push({ repository: OWN, sha, message: 'ΔSEAL_ALL', ref: `refs/heads/${hostile}` }),
      pullRequest({ repository: OWN, sha, title: 'ΔSEAL_ALL', branch: hostile }),
    ]) {
      const run = await runOf(busEvent(build));
      expect(decode(parametersOf(run)['ref-base64'])).toBe(`refs/heads/${hostile}`);
      expect(await judge.substitute(run, { 'workflow.name': 'x' })).toEqual(run);
    }
  });

  test('a redelivery has the name of the first run, and nothing else has', async () => {
    const event = push({ repository: OWN, sha, message: 'ΔSEAL_ALL' });
    const nameOf = async (each, delivery, id) => (await runOf({ ...busEvent(each, delivery), id })).metadata.name;
    const first = await nameOf(event, DELIVERY, 'a');
    expect(await nameOf(event, DELIVERY, 'b')).toBe(first);
    expect(await nameOf(event, DELIVERY.replace('7', '8'), 'a')).not.toBe(first);
    expect(await nameOf(push({ repository: OWN, sha, message: 'ΔSCAN_LAUNCH' }), DELIVERY, 'a')).not.toBe(first);
  });

  test('the longest name of a hub leaves room for those of its runs', async () => {
    const long = await judge.sensors(hubManifests({ hub: { name: 'sixteen-letters1' } }));
    const { triggers } = await long.deliver({
      ...busEvent(push({ repository: OWN, sha, message: 'ΔSEAL_ALL' })),
      source: 'sixteen-letters1',
    });
    expect(triggers.find(({ object }) => object).object.metadata.name).toMatch(
      new RegExp(`^sixteen-letters1-${DELIVERY}-\\d{1,9}$`),
    );
  });

  test('what a hub forwards runs once on a hub that targets it back, and goes no further', async () => {
    const { triggers } = await sensors.deliver(busEvent(push({ repository: OWN, message: 'ΔSEAL_ALL' })));
    const { client_payload } = JSON.parse(triggers.find(({ request }) => request).request.body);
    const back = {
      type: 'repository_dispatch',
      payload: { repository: { full_name: OWN }, branch: 'main', client_payload },
    };
    expect((await sensors.deliver(busEvent(back))).triggers.map(({ kind }) => kind).toSorted()).toEqual(['k8s', 'log']);
    expect((await runOf(busEvent(back, 'one'))).metadata.name).toBe((await runOf(busEvent(back, 'two'))).metadata.name);
  });

  test.each([
    '{"glyphs_csv":"ΔSEAL_ALL","rekor":false}',
    ' {\n"note": "a=b&c", "glyphs_csv": "ΔSEAL_ALL", "rekor": "false"}\n',
    '{"event_type":"glyph","client_payload":{"glyphs_csv":"\\u0394SEAL_ALL","rekor":false}}',
    '{"url":"http://x/?z=1&y=2&y=3&a","glyphs_csv":"ΔSEAL_ALL","note":"b&c&d","rekor":false}',
    'glyphs_csv=%CE%94SEAL_ALL&rekor=false',
  ])('curl -d %j needs no Content-Type', async (body) => {
    const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
    const { status, event } = await judge.receive(source, 'glyph', { url: '/glyph', headers, body });
    expect(status).toBe(200);
    expect(parametersOf(await runOf(event))).toMatchObject({ repository: OWN, glyphs: 'ΔSEAL_ALL', rekor: 'false' });
  });

  test('a push of 5 MB passes the source, fits the bus and starts its run', async () => {
    const messages = Array.from({ length: 2048 }, (_, index) => `ΔX${index} ${'é '.repeat(850)}`);
    const body = JSON.stringify(push({ repository: OWN, messages: [...messages, 'ΔSEAL_ALL'] }).payload);
    expect(Buffer.byteLength(body)).toBeGreaterThan(5e6);
    const headers = { 'Content-Type': 'application/json', 'X-GitHub-Event': 'push', 'X-GitHub-Delivery': DELIVERY };
    const { event } = await judge.receive(source, 'github', { url: '/github', headers, body });
    const { maxPayload } = manifests.find(({ kind }) => kind === 'EventBus').spec.jetstream;
    expect(Buffer.from(event.text).toString('base64').length).toBeLessThan(parseInt(maxPayload) * 2 ** 20);
    expect(parametersOf(await runOf(event)).glyphs).toBe('ΔSEAL_ALL');
  });
});
