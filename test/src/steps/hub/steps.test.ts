import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../../../constructs/text/package-path.js';
import { PLAN_FILE } from '../../../../src/steps/hub/plan.js';
import { hubManifests, OWN } from '../../../cases/hub-events.js';
import { glyphwork, lacks, runNode, tempDir } from '../../../support/cli.js';
import { GitHubMock, rateLimited } from '../../../support/github/index.js';

const github = await GitHubMock.start();
afterAll(() => github.stop());
const token = github.token();
const ledger = github.createRepository(OWN, { private: true, files: { 'a.txt': 'one' } });
for (const name of ['acme/docs', 'acme/site', 'partner/app']) github.createRepository(name);

const base64 = (text) => Buffer.from(text).toString('base64');

const policies = new Map();

/** The policy of a synthesized hub, as its steps see it. */
function policyDir(options = {}) {
  const key = JSON.stringify(options);
  if (!policies.has(key)) {
    policies.set(key, hubManifests(options).find(({ metadata }) => metadata.name === 'hub-policy').data);
  }
  const dir = tempDir();
  for (const [file, text] of Object.entries(policies.get(key))) writeFileSync(join(dir, file), text);
  return dir;
}

/** A run's workspace, with the policy of a synthesized hub beside it. */
function workspace(options) {
  const [dir, policy, outputs] = [tempDir(), policyDir(options), tempDir()];
  const names = ['RUN', 'DISPATCH', 'TARGETS', 'COMMIT', 'SUMMARY', 'RESCUED'];
  const defaults = {
    ...Object.fromEntries(names.map((name) => [`OUTPUT_${name}`, join(outputs, name)])),
    POLICY_DIR: policy,
    GITHUB_REPOSITORY: OWN,
    GITHUB_API_URL: github.apiUrl,
    GITHUB_SERVER_URL: github.url,
    GITHUB_TOKEN: `Bearer ${token}\n`,
    TRUSTED: 'true',
    RELAYED: 'false',
    REKOR: 'true',
    RUN_NAME: 'hub-1',
    RUN_STATUS: 'Succeeded',
    RUN_CREATED: '2026-01-02T03:04:05Z',
    OUTPUT_DIR: 'out',
    LEDGER_DIR: 'ledger',
  };
  return {
    dir,
    defaults,
    step: (name, env) =>
      runNode([packagePath('lib/steps/hub/main.mjs'), name], { cwd: dir, env: { ...defaults, ...env } }),
    output: (name) => readFileSync(join(outputs, name), 'utf8'),
    write(files) {
      for (const [file, text] of Object.entries(files)) {
        mkdirSync(dirname(join(dir, file)), { recursive: true });
        writeFileSync(join(dir, file), text);
      }
    },
  };
}

describe('gate', () => {
  test('runs only what the policy allows, whatever it is given', async () => {
    const { dir, defaults, output } = workspace();
    const env = { ...defaults, GLYPHS: 'ΔSEAL_ALL,ΔPIN_IPFS,ΔFAR,ΔX' };
    const { code, stdout } = await glyphwork(['step', 'gate'], { cwd: dir, env });
    expect(code).toBe(0);
    expect(stdout).toContain('unknown: ΔX\nallowed: ΔFAR, ΔSEAL_ALL\ndenied: ΔPIN_IPFS');
    expect([output('RUN'), output('DISPATCH')]).toEqual(['["ΔSEAL_ALL"]', '']);
  });

  test('an untrusted run skips what needs secrets and forwards nothing', async () => {
    const { step, output } = workspace();
    await step('gate', { GLYPHS: 'ΔSEAL_ALL,ΔSCAN_LAUNCH', TRUSTED: 'false', TARGETS_BASE64: base64('acme/site') });
    expect([output('RUN'), output('DISPATCH')]).toEqual(['["ΔSCAN_LAUNCH"]', '']);
    await step('summary');
    expect(output('SUMMARY')).toMatch(/Secrets allowed \| false[^]*ΔSEAL_ALL \| Skipped \| it needs secrets/);
  });

  test.each([
    [{ GLYPHS: 'ΔSEAL_ALL,ΔPIN_IPFS' }, 'acme/ledger may not run ΔPIN_IPFS.'],
    [{ GLYPHS: 'ΔSEAL_ALL', GITHUB_REPOSITORY: 'x/y' }, 'x/y has no policy.'],
  ])('fails on %j, and the summary says why', async (env, message) => {
    const { step, output } = workspace({ hub: { failOnDeny: true } });
    expect(await step('gate', env)).toMatchObject({ code: 1, stderr: `gate: ${message}\n` });
    expect(output('RUN')).toBe('[]');
    await step('summary', { RUN_STATUS: 'Failed' });
    expect(output('SUMMARY')).toContain(`Refused: ${message}`);
  });

  test('passes on each target once, and no text that is not a name', async () => {
    const { step, output } = workspace();
    await step('gate', {
      GLYPHS: 'ΔFAR',
      TARGETS_BASE64: base64('ACME/site,acme/site,{{=1+1}}'),
      REF_BASE64: base64('main'),
    });
    expect(output('TARGETS')).toBe('acme/site,malformed');
    const payload = JSON.parse(Buffer.from(output('DISPATCH'), 'base64'));
    expect(payload).toEqual({ glyphs_csv: 'ΔFAR', rekor: true, from: 'acme/ledger@main' });
    await step('summary');
    expect(output('SUMMARY')).toMatch(/=1\+1.* is not a repository/);
  });

  test('a run that was submitted by hand does not claim that the Sensor forwarded it', async () => {
    const { step, output } = workspace();
    await step('gate', { GLYPHS: 'ΔFAR', EVENT: 'manual' });
    await step('summary');
    expect(output('SUMMARY')).toContain('| Fan-out | none: ');
  });
});

describe('checkout', () => {
  test('every glyph of a run gets one commit, although the branch moves', async () => {
    const { dir, step, output } = workspace();
    const branch = '$(x){{=1+1}}🇳🇿';
    const first = ledger.commit({ 'a.txt': 'two' }, { branch });
    await step('checkout', { CHECKOUT_DIR: 'a', REF_BASE64: base64(`refs/heads/${branch}`) });
    ledger.commit({ 'a.txt': 'three' }, { branch });
    for (const attempt of [1, 2]) {
      expect(await step('checkout', { CHECKOUT_DIR: 'b', REF_BASE64: base64(branch) }), `${attempt}`).toMatchObject({
        code: 0,
      });
    }
    expect(output('COMMIT')).toBe(first);
    expect(['a', 'b'].map((glyph) => readFileSync(join(dir, glyph, 'a.txt'), 'utf8'))).toEqual(['two', 'two']);
    expect(readFileSync(join(dir, 'a/.git/config'), 'utf8')).not.toContain(token);
  });

  test.each(['--upload-pack=touch x', 'main:refs/heads/x', 'refs/*'])('refuses the ref %j', async (ref) => {
    const result = await workspace().step('checkout', { CHECKOUT_DIR: 'a', REF_BASE64: base64(ref) });
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('is not a git ref') });
  });

  test('the summary says why a glyph got no checkout', async () => {
    const { step, output } = workspace();
    await step('gate', { GLYPHS: 'ΔSEAL_ALL,ΔSCAN_LAUNCH' });
    await step('checkout', { CHECKOUT_DIR: 'seal-all', REF_BASE64: base64('gone') });
    const failures = JSON.stringify([{ displayName: 'glyph-scan-launch' }, { displayName: 'glyph-seal-all' }]);
    await step('summary', { RUN_STATUS: 'Failed', FAILURES_BASE64: base64(failures) });
    expect(output('SUMMARY')).toMatch(
      /ΔSCAN_LAUNCH \| Failed \| .*not approved.*\n.*ΔSEAL_ALL \| Failed \| the checkout failed.*gone/,
    );
  });

  test('leaves a folder that it did not make', async () => {
    const { dir, step, write } = workspace();
    write({ 'src/mine.txt': 'x' });
    expect(await step('checkout', { CHECKOUT_DIR: 'src' })).toMatchObject({ code: 2 });
    expect(existsSync(join(dir, 'src/mine.txt'))).toBe(true);
  });
});

describe('dispatch', () => {
  const payload = (glyphs) => base64(JSON.stringify({ glyphs_csv: glyphs, rekor: false, from: `${OWN}@main` }));

  test('waits out a rate limit, goes on after a failure, and counts', async () => {
    github.failNext('POST /repos/acme/site/dispatches', rateLimited('secondary', 1, 429));
    const { step } = workspace({ mesh: { permitted: ['partner/*'] } });
    const TARGETS = 'stranger/app,partner/gone,acme/site,partner/app';
    const { code, stderr } = await step('dispatch', {
      TARGETS,
      PAYLOAD_BASE64: payload('ΔFAR,ΔSCAN_LAUNCH'),
      DELIVERY: 'd1',
    });
    expect(code).toBe(1);
    expect(stderr).toMatch(
      /OK: 2, Failed: 2\nFailed "stranger\/app": the Mesh does not permit.*\nFailed "partner\/gone"/,
    );
    const client_payload = { glyphs_csv: 'ΔFAR', rekor: false, from: `${OWN}@main`, delivery: 'd1' };
    expect(github.dispatches).toEqual(
      ['acme/site', 'partner/app'].map((repository) => ({ repository, event_type: 'glyph', client_payload })),
    );
  });

  test('a dead letter made by hand cannot forward a denied glyph', async () => {
    const result = await workspace({ allowlists: { [OWN]: [] } }).step('dispatch', { PAYLOAD_BASE64: payload('ΔFAR') });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('may forward none') });
  });
});

describe('summary', () => {
  const FILES = {
    'seal-all/out/seal.json': 'a\r\n',
    'seal-all/out/.gitattributes': '* text',
    'seal-all/ledger/Δ "1".json': '{}',
  };

  /** One run of the gate serves all of these tests. */
  let plan;
  async function gatePlan() {
    const { step, dir } = workspace();
    await step('gate', { GLYPHS: 'ΔSEAL_ALL,ΔSCAN_LAUNCH,Δ135', REF_BASE64: base64('<b>{{=1+1}}|$(x)\u001b') });
    return readFileSync(join(dir, PLAN_FILE));
  }

  async function finished() {
    const run = workspace();
    run.write({
      ...FILES,
      [PLAN_FILE]: await (plan ??= gatePlan()),
      'seal-all/out/x.tmp': '',
      'scan-launch/.git/glyphwork-summary': '[1] invalid',
    });
    symlinkSync(join(run.dir, '.glyphwork'), join(run.dir, 'scan-launch/out'));
    symlinkSync(join(run.dir, '.glyphwork/plan.json'), join(run.dir, 'seal-all/out/link'));
    return run;
  }

  test("gives each glyph's result, with text as text", async () => {
    const { step, output, dir } = await finished();
    const failures = [{ displayName: 'glyph-scan-launch', message: '{"displayName":"glyph-seal-all"}' }];
    await step('summary', { RUN_STATUS: 'Failed', FAILURES_BASE64: base64(JSON.stringify(JSON.stringify(failures))) });
    const page = output('SUMMARY');
    expect(page).toContain(
      '| Δ135_RUN | Not run |  |\n| ΔSCAN_LAUNCH | Failed | &#91;1&#93; invalid |\n| ΔSEAL_ALL | Succeeded |',
    );
    for (const raw of ['<b>', '{{', '$(', '\u001b']) expect(page).not.toContain(raw);
    expect(readFileSync(join(dir, 'ΔSUMMARY.md'), 'utf8')).toBe(page);
  });

  test('racing runs each keep their exact bytes, and a retry adds no commit', async () => {
    const names = ['hub-1', 'hub-2', 'hub-3'];
    const runs = await Promise.all(names.map(finished));
    const keep = (index) => runs[index].step('summary', { RUN_NAME: names[index], RESULTS_BRANCH: 'results' });
    for (const result of await Promise.all([0, 1, 2].map(keep))) expect(result).toMatchObject({ code: 0 });
    const paths = names.flatMap((name) =>
      ['ΔSUMMARY.md', ...Object.keys(FILES)].map((file) => `runs/2026-01-02/${name}/${file}`),
    );
    expect(ledger.list('results').toSorted()).toEqual(['.gitattributes', ...paths].toSorted());
    expect(ledger.read('runs/2026-01-02/hub-3/seal-all/out/seal.json', 'results')).toBe('a\r\n');
    const head = ledger.head('results');
    await keep(0);
    expect(ledger.head('results')).toBe(head);
  });

  test('a branch that somebody else made keeps its attributes', async () => {
    ledger.commit({ '.gitattributes': '*.png binary' }, { branch: 'theirs' });
    await (await finished()).step('summary', { RESULTS_BRANCH: 'theirs' });
    expect(ledger.list('theirs')).toContain('runs/2026-01-02/hub-1/ΔSUMMARY.md');
    expect(ledger.read('.gitattributes', 'theirs')).toBe('*.png binary');
  });

  test.skipIf(lacks('tar'))('what cannot be pushed fails the run, and is rescued into an output', async () => {
    const { step, output, write } = await finished();
    write({ 'seal-all/ledger/large.json': randomBytes(100 * 1024) });
    const result = await step('summary', { RESULTS_BRANCH: 'refused', GITHUB_TOKEN: github.token({ access: 'read' }) });
    expect(result.code).toBe(1);
    expect(output('SUMMARY')).toMatch(/hub-1: Failed[^]*not kept on the branch refused. All but the scrolls/);
    const input = Buffer.from(output('RESCUED'), 'base64');
    expect(execFileSync('tar', ['-xzOf', '-', './seal-all/out/seal.json'], { input, encoding: 'utf8' })).toBe('a\r\n');
  });

  test('stages the outputs for Argo to take as artifacts', async () => {
    const { step, dir } = await finished();
    await step('summary', { RESULTS_DIR: 'staged' });
    const present = ['seal.json', 'x.tmp', 'link'].filter((file) => existsSync(join(dir, 'staged/seal-all/out', file)));
    expect(present).toEqual(['seal.json']);
  });

  test('is written even if the gate never finished', async () => {
    const { step, output } = workspace();
    expect(await step('summary', { RUN_STATUS: 'Error' })).toMatchObject({ code: 0 });
    expect(output('SUMMARY')).toContain('The gate did not finish');
  });
});
