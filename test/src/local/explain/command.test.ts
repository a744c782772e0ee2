import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { push } from 'glyphwork/testing';
import { encodeText } from '../../../../constructs/text/decode.js';
import { EventEngine, explainEvent } from '../../../../src/local/events/index.js';
import { eventInput } from '../../../../src/local/explain/input.js';
import { readable } from '../../../../src/local/explain/readable.js';
import { explainFiles } from '../../../../src/local/explain/run.js';
import { hubManifests } from '../../../cases/hub-events.js';
import { glyphwork, tempDir } from '../../../support/cli.js';
import { dependency, sensor, webhook } from '../events/manifests.js';

const hub = hubManifests();
const engine = new EventEngine(hub);

function saved(name, content) {
  const file = join(tempDir(), name);
  writeFileSync(file, content);
  return file;
}
const manifestFile = (manifests) => saved('all.yaml', manifests.map((each) => JSON.stringify(each)).join('\n---\n'));
const textOf = async (options, on = engine) =>
  readable(await explainEvent(on, eventInput(on, { event: 'push', ...options })));

test('--json lists the Workflow and the requests that a saved payload fires', async () => {
  const text = JSON.stringify(push({ message: 'fix ΔSEAL_ALL' }).payload, undefined, 2).replaceAll('\n', '\r\n');
  const payload = saved('push.json', encodeText({ text, encoding: 'utf-16le', bom: true }));
  const manifests = manifestFile(hub.filter(({ kind }) => kind !== 'ConfigMap'));
  const { code, stdout } = await glyphwork(['explain', manifests, '--event', 'push', '--payload', payload, '--json']);
  const { triggers } = JSON.parse(stdout);
  expect(code).toBe(0);
  expect(triggers.map(({ sensor: name, kind }) => `${name} ${kind}`)).toEqual([
    'hub log',
    'hub workflow',
    'hub http',
    'hub http',
  ]);
  expect(triggers[1].workflow.spec.arguments.parameters).toContainEqual({ name: 'glyphs', value: 'ΔSEAL_ALL' });
  expect(triggers[2].request.url).toBe('https://api.github.com/repos/acme/docs/dispatches');
});

test('exits with 1 on what it cannot evaluate, and with 2 on a mistyped manifest', async () => {
  const run = (manifest) =>
    glyphwork(['explain', manifestFile([manifest]), '--event', 'webhook', '--payload', '-'], { input: '{}' });
  const [lua, mistyped] = await Promise.all([
    run(sensor([dependency('a', { filters: { script: 'return true' } })])),
    run(sensor('a')),
  ]);
  expect(lua).toMatchObject({ code: 1, stdout: expect.stringContaining('? a: cannot evaluate a Lua filter') });
  expect(lua.stdout).not.toContain('Nothing fires');
  expect(mistyped).toMatchObject({ code: 2, stderr: expect.stringContaining('all.yaml:1: spec.dependencies: ') });
});

test('points to a mistake that keeps the event from the Sensor', async () => {
  const file = manifestFile([webhook(), sensor([dependency('a', { eventName: 'ee' })])]);
  const text = readable(await explainFiles([file], { event: 'curl', message: 'x' }));
  expect(text).toMatch(/finds 1 error here.*\n.*all.yaml:3: .*"ee"[^]*no Sensor has a dependency on in\/e/);
});

describe('the text', () => {
  test("gives a hub's verdict once", async () => {
    const text = await textOf({ message: 'ΔSEAL_ALL ΔPIN_IPFS ΔTYPO' });
    expect(text.match(/ΔTYPO/g)).toHaveLength(2);
    expect(text).toMatch(
      /unknown +ΔTYPO.*\n +allowed +ΔSEAL_ALL\n +denied +ΔPIN_IPFS +\(not on the repository's allowlist\)/,
    );
    expect(text).toMatch(/Fires: 1 log line, 1 Workflow, 2 HTTP requests\.$/);
  });

  test.each([
    [{ message: 'no token' }, 'finds no glyph token'],
    [{ message: 'ΔSEAL_ALL', repository: 'acme/stranger' }, 'the repository has no policy'],
    [{ message: 'ΔSEAL_ALL', event: 'pull_request', fork: true }, 'github-forward does not pass: forward is false'],
    [{ message: 'ΔSEAL_ALL', event: 'curl', header: ['Authorization: Bearer x'] }, 'answers 401 and drops the event'],
  ])('says why %j does not fire', async (options, reason) => {
    expect(await textOf(options)).toContain(reason);
  });

  test('lets no escape sequence of an event through', async () => {
    const http = { url: 'http://x', payload: [{ src: { dependencyName: 'a', dataKey: 'body.glyphs_csv' } }] };
    const echo = new EventEngine([webhook(), sensor([dependency('a')], [{ template: { name: 't', http } }])]);
    expect(await textOf({ event: 'curl', message: '\u001b[2Jx\u009b' }, echo)).toContain('\\u001b[2Jx\\u009b');
  });
});

test.each([
  [() => ({}), 'give the event with --payload'],
  [() => ({ event: 'issues', message: 'x' }), '--message builds only push'],
  [() => ({ event: 'psuh', payload: saved('p.json', '{}') }), 'Did you mean "push"?'],
  [() => ({ payload: saved('p.json', '{\n"a": 1,\n}') }), 'p.json:3: this is not JSON'],
  [() => ({ payload: saved('p.json', '') }), 'the payload is empty'],
  [() => ({ message: 'x', time: 'noon' }), '--time'],
  [() => ({ message: 'x', fork: true }), '--fork needs'],
])('a wrong call: %#', async (options, message) => {
  await expect(textOf(options())).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining(message),
  });
});
