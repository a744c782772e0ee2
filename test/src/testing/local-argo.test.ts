import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { curl, LocalArgo, ping, pullRequest, push, repositoryDispatch, workflowDispatch } from 'glyphwork/testing';
import { hubApp, OWN } from '../../cases/hub-events.js';
import { dependency, sensor, webhook } from '../local/events/manifests.js';
import { tempDir } from '../../support/cli.js';

const app = hubApp({ allowlists: { [OWN]: ['ΔPIN_IPFS', 'ΔSEAL_ALL'] } });
const hub = new LocalArgo(app);

test("a fork's pull request does not pin", async () => {
  const { glyphs, phases, secrets } = await new LocalArgo(app).send(pullRequest({ title: 'ΔPIN_IPFS', fork: true }));
  expect(glyphs.allowed).toEqual(['ΔPIN_IPFS']);
  expect(phases['glyph-pin-ipfs']).toBe('Skipped');
  expect(secrets).toEqual([]);
});

test("the repository's own pull request does, with a real checkout and a faked pin", async () => {
  const fake = { pin: { exitCode: 1, log: 'the node is full' }, rekor: {}, summary: {} };
  const { ran, phases, runs, requests } = await hub.send(pullRequest({ title: 'ΔPIN_IPFS' }), { fake });
  expect(ran).toContain('glyph-pin-ipfs.pin');
  expect(phases).toMatchObject({ 'glyph-pin-ipfs.checkout': 'Succeeded', 'glyph-pin-ipfs.pin': 'Failed' });
  expect(runs.map(({ phase }) => phase)).toEqual(['Failed']);
  expect(requests).toEqual([]);
});

test('the requests of triggers are captured', async () => {
  const { requests, runs } = await new LocalArgo(hubApp()).send(push({ message: 'ΔFAR' }));
  expect(runs).toEqual([]);
  expect(requests.map(({ url }) => url.split('/repos/')[1])).toEqual(['acme/docs/dispatches', 'acme/site/dispatches']);
});

test('a large mesh is followed through its relay', async () => {
  const targets = Array.from({ length: 9 }, (_, index) => `acme/site-${index}`);
  const argo = new LocalArgo(hubApp({ mesh: { targets, relaySecret: 'relay' } }));
  const { requests, triggers } = await argo.send(push({ message: 'ΔFAR' }));
  expect(triggers.flatMap(({ relay }) => relay?.status ?? [])).toEqual([200]);
  expect(requests.map(({ url }) => url.split('/repos/')[1])).toEqual(targets.map((target) => `${target}/dispatches`));
});

test('a relay needs the token of its endpoint, and a loop is no answer', async () => {
  const http = {
    url: 'http://in-eventsource-svc.ci:12000/e',
    method: 'POST',
    payload: [{ src: { dependencyName: 'a', dataKey: 'body' }, dest: 'x' }],
  };
  const again = sensor([dependency('a')], [{ template: { name: 'again', http } }]);
  const { triggers } = await new LocalArgo([webhook({ authSecret: { name: 'in', key: 'token' } }), again]).explain(
    curl(),
  );
  expect(triggers).toMatchObject([{ relay: { to: 'in/e', status: 401 } }]);
  await expect(new LocalArgo([webhook(), again]).explain(curl())).rejects.toThrow('looks like a loop');
});

test.each([
  push({ messages: ['ΔSEAL_ALL', 'later'] }),
  pullRequest({ body: 'ΔSEAL_ALL', fork: 'deleted' }),
  repositoryDispatch({ glyphs: ['ΔSEAL_ALL'] }),
  workflowDispatch({ glyphs: ['ΔSEAL_ALL'], rekor: false }),
  curl({ glyphs: ['ΔSEAL_ALL'] }),
])('a hub understands the builder of $type', async (event) => {
  expect((await hub.explain(event)).glyphs).toMatchObject({
    event: event.type,
    repository: OWN,
    allowed: ['ΔSEAL_ALL'],
  });
});

test.each([ping(), push({ ref: 'ΔSEAL_ALL', deleted: true }), pullRequest({ title: 'ΔSEAL_ALL', action: 'closed' })])(
  'this $type fires nothing',
  async (event) => {
    expect((await hub.explain(event)).triggers).toEqual([]);
  },
);

test('what cannot be evaluated throws, so that no test passes on it', async () => {
  const argo = new LocalArgo([webhook(), sensor([dependency('a', { filters: { script: 'return true' } })])]);
  await expect(argo.send(curl())).rejects.toThrow('s/note: cannot evaluate a Lua filter');
});

test('a template from a folder is submitted with parameters, and an approval needs an answer', async () => {
  const dir = tempDir();
  const tasks = [
    { name: 'ask', template: 'wait' },
    { name: 'say', template: 'say', depends: 'ask' },
  ];
  const say = { name: 'say', container: { image: 'node', command: ['node', '-p', '"{{workflow.parameters.who}}"'] } };
  const spec = {
    entrypoint: 'main',
    templates: [{ name: 'main', dag: { tasks } }, { name: 'wait', suspend: {} }, say],
  };
  writeFileSync(
    join(dir, 'greet.json'),
    JSON.stringify({ apiVersion: 'argoproj.io/v1alpha1', kind: 'WorkflowTemplate', metadata: { name: 'greet' }, spec }),
  );
  const submit = (options) =>
    new LocalArgo(dir).submit('greet', { parameters: { who: 'world' }, runCommands: true, ...options });
  expect((await submit({ approve: true })).nodes.at(-1)).toMatchObject({ phase: 'Succeeded', log: 'world\n' });
  expect((await submit({})).nodes[1]).toMatchObject({
    phase: 'Error',
    message: expect.stringContaining('Pass approve'),
  });
});
