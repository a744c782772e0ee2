// What the example app does not use: approvals, a script's requirements, a GitHub App, and a Mesh that needs the relay.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { App, Chart, Duration } from 'cdk8s';
import { Allowlist, Glyph, GlyphPolicy, Hub, Mesh } from 'glyphwork';
import { describe, expect, test } from 'vitest';
import { push } from '../../../src/testing/payloads.js';
import { REPOSITORY, SCRIPT } from '../../cases/ledger.js';
import { glyphwork, tempDir } from '../../support/cli.js';
import { isAt, isDeadLetter, summaryOf, useHub } from './hub/deployed-hub.js';
import { eventsHandled, KUBECONFIG, until } from './scenario/index.js';

const TARGETS = Array.from({ length: 40 }, (_, index) => `acme/satellite-${String(index).padStart(2, '0')}`);

async function manifests({ ns, github }) {
  for (const target of TARGETS) github.createRepository(target);
  const { appId, privateKey } = github.installApp();
  await ns.secret('github-app', { 'private-key': privateKey });
  await ns.secret('hub-relay', { token: 'relay-token', authorization: 'Bearer relay-token' });

  const app = new App();
  const glyphs = [
    Glyph.scan({ approval: { timeout: Duration.hours(1) } }),
    Glyph.pin({ approval: { timeout: Duration.seconds(1) } }),
    Glyph.script('ΔWCI_CLASS_DEPLOY'),
  ];
  const triggerTokens = [...glyphs.map(({ token }) => token), 'ΔELSEWHERE'];
  const hub = new Hub(new Chart(app, 'options', { namespace: ns.name }), 'hub', {
    glyphs,
    triggerTokens,
    github: {
      secret: 'glyphwork-webhooks',
      app: { id: Number(appId), key: 'github-app' },
      apiUrl: github.apiUrl,
      serverUrl: github.url,
    },
  });
  new GlyphPolicy(hub, 'ledger', { repository: REPOSITORY, allowlist: Allowlist.of(...triggerTokens) });
  new GlyphPolicy(hub, 'other', { repository: 'acme/other', allowlist: Allowlist.of('ΔSCAN_LAUNCH') });
  new Mesh(hub, 'mesh', {
    targets: TARGETS,
    glyphs: ['ΔELSEWHERE'],
    token: 'glyphwork-github',
    relaySecret: 'hub-relay',
  });
  return app;
}

/** The smallest package that pip installs without an index. */
function wheel() {
  const cwd = tempDir();
  const info = 'greeting-1.dist-info';
  mkdirSync(join(cwd, info));
  const files = {
    'greeting.py': 'WORD = "installed by pip"\n',
    [`${info}/METADATA`]: 'Metadata-Version: 2.1\nName: greeting\nVersion: 1\n',
    [`${info}/WHEEL`]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
    [`${info}/RECORD`]: '',
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  execFileSync('python3', ['-m', 'zipfile', '-c', 'wheel.zip', 'greeting.py', info], { cwd });
  return readFileSync(join(cwd, 'wheel.zip'));
}

const hub = useHub('options', { manifests });
const { ns } = hub;

async function ask(branch, message, files?, repository?) {
  const commit = hub.commit(`refs/heads/${branch}`, files);
  expect(await hub.send(push({ ...commit, message, repository }))).toBe(200);
  return commit.ref;
}

describe.concurrent('a hub of our own', () => {
  test('a glyph waits for its approval, with no pod', async () => {
    const ref = await ask('approved', 'ΔSCAN_LAUNCH');
    const isWaiting = ({ nodes }) => Object.values(nodes).some(({ type }) => type === 'Suspend');
    const run = await until('the wait', () => ns.runs(isAt(ref)).find(isWaiting));
    expect(ns.pods(run)).toHaveLength(1);
    expect(await glyphwork(['runs', 'approve', run.name, '-n', ns.name], { env: { KUBECONFIG } })).toMatchObject({
      code: 0,
    });
    expect((await ns.finished(run)).phase).toBe('Succeeded');
    expect(summaryOf(run)).toContain('| ΔSCAN_LAUNCH | Succeeded |');
  });

  test('a run that is stopped still writes its summary, and keeps what was finished', async () => {
    const files = { [SCRIPT]: 'open("truthlock/out/proof.txt", "w").close()\n' };
    const ref = await ask('stopped', 'ΔSCAN_LAUNCH ΔWCI_CLASS_DEPLOY', files);
    const isHalfDone = ({ phases }) => phases['glyph-wci-class-deploy'] === 'Succeeded';
    const run = await until('the script', () => ns.runs(isAt(ref)).find(isHalfDone));
    await ns.patch('Workflow', run.name, { spec: { shutdown: 'Stop' } });
    expect((await ns.finished(run)).phase).toBe('Failed');
    expect(summaryOf(run)).toMatch(/ΔSCAN_LAUNCH \| Failed \| .*stopped.*\n\| ΔWCI_CLASS_DEPLOY \| Succeeded/);
    expect(existsSync(join(hub.kept(run), 'wci-class-deploy/truthlock/out/proof.txt'))).toBe(true);
  });

  test('one that nobody approves in time fails without running', async () => {
    const run = await hub.finished(await ask('ignored', 'ΔPIN_IPFS'));
    expect(run.phase).toMatch(/Failed|Error/);
    expect(summaryOf(run)).toContain('| ΔPIN_IPFS | Failed |');
    expect(ns.pods(run)).toHaveLength(2);
  });

  test("a script's requirements are installed first", async () => {
    const files = {
      'vendor/greeting-1-py3-none-any.whl': wheel(),
      'requirements.txt': './vendor/greeting-1-py3-none-any.whl\n',
      [SCRIPT]: 'import greeting\nprint(greeting.WORD)\n',
    };
    const run = await hub.finished(await ask('requirements', 'ΔWCI_CLASS_DEPLOY', files));
    expect(run.phase).toBe('Succeeded');
    expect(ns.logs(run)).toContain('installed by pip');
  });

  test('a large Mesh reaches each target once through the relay, for those that may, with no pod', async () => {
    const [ref, denied] = [await ask('relayed', 'ΔELSEWHERE'), await ask('denied', 'ΔELSEWHERE', {}, 'acme/other')];
    // The relay puts a second event on the bus.
    await eventsHandled(ns);
    await eventsHandled(ns);
    expect(ns.logs({ 'eventsource-name': 'hub' })).toMatch(/Succeeded to publish.*"relay"/);
    const client_payload = {
      glyphs_csv: 'ΔELSEWHERE',
      rekor: true,
      from: `${REPOSITORY}@${ref}`,
      delivery: expect.any(String),
    };
    expect(hub.dispatches(ref)).toEqual(
      TARGETS.map((repository) => ({ repository, event_type: 'glyph', client_payload })),
    );
    expect([hub.dispatches(denied), ns.runs(isAt(ref)), ns.runs(isDeadLetter)]).toEqual([[], [], []]);
  });
});
