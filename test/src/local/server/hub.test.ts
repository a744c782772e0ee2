// `glyphwork dev` with no set-up, and with the flags that bring in real things.
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { App, Chart } from 'cdk8s';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  Allowlist,
  configureGlyphwork,
  Glyph,
  GlyphPolicy,
  Hub,
  Mesh,
  synthManifests,
} from '../../../../constructs/index.js';
import { packagePath } from '../../../../constructs/text/package-path.js';
import { pullRequest, push } from '../../../../src/testing/payloads.js';
import { mockPinata } from '../../steps/ledger/support/ipfs.js';
import { glyphwork, lacks, tempDir } from '../../../support/cli.js';
import { Dev } from '../../../support/dev.js';
import { GitHubMock } from '../../../support/github/index.js';
import { startDev } from './plain.js';

const repository = 'acme/ledger';
const node = (run, path) => run.nodes.find((each) => each.path === path);

describe('with no set-up', () => {
  let dev;
  let github;
  beforeAll(async () => {
    github = await GitHubMock.start();
    // The example app puts these into the manifests. Only a flag may let them be reached.
    const { url, apiUrl } = github;
    const env = {
      GITHUB_SERVER_URL: url,
      GITHUB_API_URL: apiUrl,
      IPFS_API_URL: url,
      REKOR_URL: url,
      GITHUB_TOKEN: 'real',
    };
    dev = await Dev.start([], { env });
  });
  afterAll(async () => {
    await dev.stop();
    await github.stop();
  });

  it.skipIf(lacks('curl'))('seals the sample ledger on the curl that it prints, and the seal verifies', async () => {
    const { stdout } = await promisify(execFile)('sh', ['-c', dev.ready.curl], { env: { PATH: process.env.PATH } });
    const { run, outputs } = await dev.next('run');

    expect([stdout, run.phase, run.glyphs]).toEqual(['success', 'Succeeded', ['ΔSEAL_ALL']]);
    expect(readFileSync(join(outputs, 'ΔSUMMARY.md'), 'utf8')).toContain('ΔSEAL_ALL');
    const verified = await glyphwork(['verify', '--key', join(outputs, 'glyphwork.pub')], {
      cwd: join(outputs, 'glyph-seal-all'),
    });
    expect(verified).toMatchObject({ code: 0 });
    for (const target of ['acme/site', 'acme/docs']) {
      const { request } = await dev.next('request', (line) => line.request.target === target);
      expect(request).toMatchObject({ captured: true, body: expect.stringContaining('ΔSEAL_ALL') });
    }
  });

  it('runs a push once however often it comes, and says what it did not do', async () => {
    const event = push({ repository, message: 'ΔPIN_IPFS ΔWCI_CLASS_DEPLOY ΔFORCE_WCI ΔNOPE' });
    const before = (await dev.state()).runs.length;
    expect((await dev.github(event, 'one', 'wrong')).status).toBe(400);
    const delivery = crypto.randomUUID();
    await Promise.all([dev.github(event, delivery), dev.github(event, delivery)]);
    const { run, outputs } = await dev.next('run');

    const { runs, events } = await dev.state();
    expect(runs).toHaveLength(before + 1);
    expect(events[0].verdict).toMatchObject({
      unknown: ['ΔNOPE'],
      allowed: ['ΔPIN_IPFS', 'ΔWCI_CLASS_DEPLOY'],
      denied: ['ΔFORCE_WCI'],
    });
    expect(run.phase, run.message).toBe('Succeeded');
    expect(run.ledger.pins.map(({ status }) => status)).toEqual(['pending', 'pending', 'pending']);
    expect(run.nodes.map(({ log }) => log).join()).toMatch(
      /is not in the local copy[^]*no pinning service is configured/,
    );
    expect(node(run, 'glyph-wci-class-deploy').shown).toBeDefined();
    expect(readFileSync(join(outputs, 'ΔSUMMARY.md'), 'utf8')).toMatch(/ΔWCI.?_CLASS.?_DEPLOY.*Not run/);
  });

  it("gives a fork's run no Secret", async () => {
    await dev.github(pullRequest({ repository, title: 'ΔSCAN_LAUNCH ΔSEAL_ALL', fork: true }));
    const { run } = await dev.next('run');

    expect([node(run, 'glyph-scan-launch').phase, node(run, 'glyph-seal-all').phase]).toEqual(['Succeeded', 'Skipped']);
    expect(run.nodes.flatMap(({ secrets }) => secrets)).toEqual([]);
  });

  it("captures the dispatch step's requests, from an emit that needs no address", async () => {
    const env = { HOME: dev.home };
    expect(await glyphwork(['emit', 'scan launch', '--targets', 'acme/docs'], { env })).toMatchObject({ code: 0 });
    const { run } = await dev.next('run');

    expect(node(run, 'dispatch').log).toContain('OK: 1, Failed: 0');
    expect((await dev.state()).dispatches[0]).toMatchObject({ run: run.name, target: 'acme/docs', captured: true });
  });

  it('has reached none of the hosts in the manifests', () => {
    expect(github.requests).toEqual([]);
  });
});

describe('with --repo and --github-api', () => {
  const snapshot = (dir) =>
    readdirSync(dir, { recursive: true }).map((name) => [name, statSync(join(dir, name)).mtimeMs]);

  it('works on a copy of the working tree as it is now, and dispatches for real', async () => {
    const github = await GitHubMock.start();
    onTestFinished(() => github.stop());
    github.createRepository('acme/docs');
    const repo = join(tempDir(), 'a checkout');
    cpSync(packagePath('src/sample'), repo, { recursive: true });
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@localhost', ...args], {
        cwd: repo,
        env: { PATH: process.env.PATH },
      });
    git('init', '--quiet', '--initial-branch=trunk');
    git('add', '.');
    git('commit', '--quiet', '-m', 'first');
    const first = `${git('rev-parse', 'HEAD')}`.trim();
    const dev = await startDev(['--repo', repo, '--github-api', github.apiUrl], {
      env: { GITHUB_TOKEN: github.token() },
    });

    writeFileSync(join(repo, 'truthlock/out/ΔLEDGER/uncommitted.json'), '{"status": "draft"}');
    const before = snapshot(repo);
    await dev.curl({ glyphs_csv: 'ΔSCAN_LAUNCH', mesh_targets: 'acme/docs,acme/site' });
    const { run } = await dev.next('run');
    expect(run).toMatchObject({ phase: 'Failed', ledger: { files: 4, validation: { invalid: 1 } } });
    expect(node(run, 'dispatch').log).toContain('OK: 1, Failed: 1');
    expect(github.dispatches).toMatchObject([
      { repository: 'acme/docs', client_payload: { glyphs_csv: 'ΔSCAN_LAUNCH' } },
    ]);

    await dev.github(push({ repository, message: 'ΔSCAN_LAUNCH', sha: first }));
    expect((await dev.next('run')).run).toMatchObject({ phase: 'Succeeded', ledger: { files: 3 } });
    expect(snapshot(repo)).toEqual(before);
  });
});

describe('with --pinata-url', () => {
  it('pins there, and gives the token to no page', async () => {
    const pinata = await mockPinata();
    const dev = await startDev(['--pinata-url', pinata.url], { env: { PINATA_JWT: pinata.jwt } });
    await dev.curl({ glyphs_csv: 'ΔPIN_IPFS', rekor: false });
    const { run } = await dev.next('run');

    expect(run.ledger.pins.map(({ status, service }) => `${status} ${service}`)).toEqual(
      Array(3).fill('pinned pinata'),
    );
    expect(JSON.stringify([run, await dev.state()])).not.toContain(pinata.jwt);
  });
});

describe('a hub with other options', () => {
  function serveHub(props, mesh, settings = {}) {
    const chart = new Chart(new App(), 'glyphwork');
    configureGlyphwork(chart, settings);
    const hub = new Hub(chart, 'hub', {
      repository,
      glyphs: [Glyph.seal({ keyless: {} })],
      github: { secret: 'hooks' },
      ...props,
    });
    for (const name of ['ledger', 'other']) {
      new GlyphPolicy(hub, name, { repository: `acme/${name}`, allowlist: Allowlist.of('ΔSEAL_ALL') });
    }
    new Mesh(hub, 'mesh', mesh);
    const file = join(tempDir(), 'hub.json');
    writeFileSync(file, JSON.stringify({ apiVersion: 'v1', kind: 'List', items: synthManifests(chart) }));
    return startDev([file]);
  }

  it('relays a large mesh through its own endpoint', async () => {
    const targets = Array.from({ length: 9 }, (_, index) => `acme/site-${index}`);
    const dev = await serveHub({}, { targets, relaySecret: 'relay' });
    await dev.curl({ glyphs_csv: 'ΔSEAL_ALL' });

    const requests = await Promise.all(targets.map(() => dev.next('request')));
    expect(requests.map(({ request }) => request.target).toSorted()).toEqual(targets);
  });

  it('runs with a GitHub App, keyless signing, artifacts and an image of its own', async () => {
    const github = { secret: 'hooks', app: { id: 1, key: 'app' } };
    const dev = await serveHub(
      { github, results: 'artifacts' },
      { targets: ['acme/site'] },
      { stepImage: 'registry.example/steps:1' },
    );
    await dev.curl({ glyphs_csv: 'ΔSEAL_ALL' });
    const { run } = await dev.next('run');

    expect(run.phase, run.message).toBe('Succeeded');
    expect(node(run, 'dispatch').log).toContain('OK: 1, Failed: 0');
    expect(run.artifacts.map(({ path }) => path)).toContain(
      'artifacts/onExit.summary/glyph-seal-all/truthlock/out/ΔLEDGER_SEAL.json',
    );
  });
});
