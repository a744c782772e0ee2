import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { App, Chart, Duration } from 'cdk8s';
import { describe, expect, test } from 'vitest';
import { Glyph, Step, z } from 'glyphwork';
import { push } from '../../src/testing/payloads.js';
import { busEvent, DELIVERY, hubManifests, manyAllowlists, OWN } from '../cases/hub-events.js';
import { runNode, tempDir } from '../support/cli.js';
import { judge } from './judge.js';

const SENSOR_LIMIT = 98_292;

async function expectAccepted(objects) {
  const verdicts = await judge.validate(objects);
  expect(verdicts.length).toBeGreaterThan(10);
  expect(verdicts.filter(({ ok }) => !ok)).toEqual([]);
}

test('Argo accepts every file that the example app writes', async () => {
  const dir = tempDir();
  const env = { CDK8S_OUTDIR: dir, MESH_TARGETS: 'acme/site,acme/docs' };
  expect(await runNode(['lib/src/main.js'], { env })).toMatchObject({ code: 0, stderr: '' });
  await expectAccepted(readdirSync(dir).map((file) => readFileSync(join(dir, file), 'utf8')));
});

test('Argo accepts a hub with every option', async () => {
  const lint = new Step(new Chart(new App(), 'steps'), 'lint', {
    image: 'alpine:3.22',
    inputs: { commit: z.string() },
    command: ({ inputs }) => ['echo', inputs.commit],
  });
  const glyphs = [
    Glyph.seal({ keyless: {}, approval: { timeout: Duration.hours(1) } }),
    Glyph.pin({ ipfs: { url: 'http://kubo:5001', authorization: 'kubo' }, pinata: { jwt: 'pinata' }, deny: ['*/x'] }),
    Glyph.script('ΔGATE', { forks: true, approval: { timeout: Duration.minutes(5) } }),
    Glyph.custom('ΔREKOR', { run: lint, report: 'lint.json' }),
  ];
  const github = { secret: 'webhooks', app: { id: 7, key: 'app' } };
  const hub = { glyphs, github, triggerTokens: undefined, results: 'artifacts', ingress: { host: 'hub.example.com' } };
  await expectAccepted(hubManifests({ hub, mesh: { glyphs: undefined }, allowlists: { [OWN]: ['ΔGATE'] } }));
});

describe.each([1, 1000])('%i repositories and 100 targets', async (count) => {
  const targets = Array.from({ length: 100 }, (_, index) => `acme/satellite-${index}`);
  const manifests = hubManifests({ allowlists: manyAllowlists(count), mesh: { targets, relaySecret: 'relay' } });
  const sensors = await judge.sensors(manifests);

  test("each Sensor is valid and within Argo's limit", async () => {
    await expectAccepted(manifests);
    const sizes = await Promise.all(manifests.filter(({ kind }) => kind === 'Sensor').map(judge.size));
    expect(sizes.length).toBeGreaterThan(1);
    expect(Math.max(...sizes)).toBeLessThan(SENSOR_LIMIT);
  });

  test('one Sensor answers for each repository, known or not', async () => {
    for (const repository of [...Object.keys(manyAllowlists(count)).filter((_, at) => at % 37 === 0), 'a/b', 'c/d']) {
      const { triggers } = await sensors.deliver(busEvent(push({ repository, message: 'ΔSEAL_ALL' })));
      const kinds = triggers.map(({ kind }) => kind).filter((kind) => kind !== 'http');
      expect(kinds.toSorted(), repository).toEqual(repository.startsWith('acme') ? ['k8s', 'log'] : ['log']);
    }
  });

  test('each target gets one dispatch', async () => {
    const requestsOf = async (event) => (await sensors.deliver(event)).triggers.flatMap(({ request }) => request ?? []);
    let requests = await requestsOf(busEvent(push({ repository: 'acme/service-0', message: 'ΔSEAL_ALL' })));
    const relays = requests.filter(({ url }) => url === 'http://hub-eventsource-svc:12002/relay');
    expect(relays).toHaveLength(count === 1 ? 0 : 1);
    for (const relay of relays) {
      const source = manifests.find(({ kind }) => kind === 'EventSource');
      requests = await requestsOf((await judge.receive(source, 'relay', { ...relay, url: '/relay' })).event);
    }
    const urls = targets.map((target) => `https://api.github.com/repos/${target}/dispatches`);
    expect(requests.map(({ url }) => url).toSorted()).toEqual(urls.toSorted());
    const payload = {
      glyphs_csv: 'ΔSEAL_ALL',
      rekor: true,
      from: 'acme/service-0@refs/heads/main',
      delivery: DELIVERY,
    };
    for (const { body } of requests) expect(JSON.parse(body)).toEqual({ event_type: 'glyph', client_payload: payload });
  });
});
