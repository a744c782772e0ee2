import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { packagePath } from '../../../constructs/text/package-path.js';
import { hubPolicies } from '../../../src/gitops/abilities.js';
import { readActionsEnv } from '../../../src/init/actions-env.js';
import { init } from '../../../src/init/init.js';
import { installedSpec } from '../../../src/init/own-package.js';
import { loadManifests } from '../../../src/manifests/index.js';
import { glyphwork, lacks, runNode, tempDir } from '../../support/cli.js';
import { checkout, snapshot } from '../gitops/project.js';

function folder(files = {}) {
  const dir = tempDir();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
  return dir;
}
/** A project that has glyphwork already, so that none is packed for it. */
const installed = (files = {}) => folder({ 'package.json': '{"dependencies": {"glyphwork": "1"}}', ...files });
const read = (...path) => readFileSync(join(...path), 'utf8');

/** Synthesizes a new project against this checkout. test/system/package.test.ts installs one for real. */
async function policyOf(dir) {
  const [library, cdk8s] = ['lib/constructs/index.js', 'node_modules/cdk8s/lib/index.js'].map(packagePath);
  const source = read(dir, 'app.ts').replace("from 'glyphwork'", `from '${library}'`).replace("'cdk8s'", `'${cdk8s}'`);
  writeFileSync(join(dir, 'app.mjs'), `${source}\napp.synth();`);
  expect(await runNode(['app.mjs'], { cwd: dir })).toMatchObject({ code: 0, stderr: '' });
  const [policy] = hubPolicies(loadManifests([join(dir, 'dist')]).map(({ manifest }) => manifest)).values();
  return policy;
}

const WORKFLOW = '.github/workflows/hub.yml';
const ACTIONS_HUB = `
on: [push]
env:
  TRIGGER_TOKENS: >-
    ΔSCAN_LAUNCH, ΔSEAL_ALL,
    ΔFORCE_WCI
  STRICT_GLYPHS: true
  STRICT_FAIL_ON_DENY: "True"
  ALLOWLIST_FILE: .github/allowed.yml
  FANOUT_GLYPHS: ΔSEAL_ALL,ΔGONE
  PINATA_JWT: hunter2
  REKOR_URL: https://me:hunter2@rekor.example.com
jobs:
  fan-out:
    env:
      MESH_TARGETS: \${{ inputs.mesh_targets || 'acme/site,acme/docs' }}
    steps:
      - env:
          MESH_EVENT_TYPE: it's $& glyph
          STRICT_GLYPHS: \${{ env.STRICT_GLYPHS }}
`;

describe('a new project', () => {
  test.skipIf(lacks('tar'))(
    'has a hub that allows the built-in glyphs, a sample ledger, and its own copy of an uninstalled glyphwork',
    async () => {
      const cwd = tempDir();
      const env = { GITHUB_REPOSITORY: 'not/this', HOME: cwd };
      const { code, stdout } = await glyphwork(['init', 'My Hub', '--repository', 'me/mine'], { cwd, env });
      expect(stdout).toContain('cd "My Hub"');
      expect(code).toBe(0);
      const dir = join(cwd, 'My Hub');
      const { name, dependencies } = JSON.parse(read(dir, 'package.json'));
      expect(name).toBe('my-hub');
      const packed = spawnSync('tar', ['-tf', dependencies.glyphwork.replace('file:', '')], {
        cwd: dir,
        encoding: 'utf8',
      });
      expect(packed.stdout).toContain('package/lib/steps/hub/main.mjs');
      expect(existsSync(join(dir, 'truthlock/out/ΔLEDGER/genesis.json'))).toBe(true);
      expect((await policyOf(dir)).repositories).toEqual([
        ['me/mine', ['Δ135_RUN', 'ΔPIN_IPFS', 'ΔSCAN_LAUNCH', 'ΔSEAL_ALL']],
      ]);
    },
  );

  test('is not written over another', async () => {
    const dir = installed({ 'main.ts': 'mine', 'cdk8s.yaml': 'mine' });
    const before = snapshot(dir);
    await expect(init(dir)).rejects.toThrow('already has main.ts, cdk8s.yaml');
    expect(snapshot(dir)).toEqual(before);
  });

  test('keeps what a repository has, and only adds to its package.json', async () => {
    const theirs = { 'README.md': 'Mine', '.godkey-allowed-glyphs.yml': 'allowed: []', 'truthlock/a.json': '{}' };
    const scripts = { test: 'echo "Error: no test specified" && exit 1', dev: 'mine' };
    const json = JSON.stringify(
      { name: 'mine', scripts, devDependencies: { glyphwork: '1', vitest: '3' } },
      null,
      '\t',
    );
    const dir = folder({ ...theirs, 'package.json': `\uFEFF${json.replaceAll('\n', '\r\n')}` });
    expect((await init(dir)).kept).toEqual(['.godkey-allowed-glyphs.yml', 'README.md']);
    expect(snapshot(dir)).toMatchObject(theirs);
    expect(existsSync(join(dir, 'truthlock/out'))).toBe(false);

    const text = read(dir, 'package.json');
    expect(text).not.toMatch(/[^\r]\n|^ /m);
    const completed = JSON.parse(text.slice(1));
    expect(completed.scripts).toMatchObject({ dev: 'mine', test: expect.stringContaining('vitest') });
    expect(completed.devDependencies).toMatchObject({ glyphwork: '1', vitest: '3', tsx: expect.any(String) });
    expect(Object.keys(completed.dependencies)).toEqual(['cdk8s', 'constructs']);
  });

  test.each([
    ['^1.2.0', '^1.2.0'],
    ['git+https://example.com/glyphwork.git#v1', 'git+https://example.com/glyphwork.git#v1'],
    ['file:packs/glyphwork.tgz', 'file:../packs/glyphwork.tgz'],
    ['file:gone.tgz', undefined],
    ['file:packs', undefined],
  ])('asks for a glyphwork that was installed as %s as %s', (spec, expected) => {
    const host = folder({
      'package.json': JSON.stringify({ devDependencies: { glyphwork: spec } }),
      'packs/glyphwork.tgz': '',
    });
    expect(installedSpec(join(host, 'new'), join(host, 'node_modules/glyphwork'))).toBe(expected);
  });
});

describe('--from-actions', () => {
  test('carries over the settings, the allowlist and the repository, and nothing else', async () => {
    const old = folder({ [WORKFLOW]: ACTIONS_HUB, '.github/allowed.yml': 'allowed: [ΔFORCE_WCI]' });
    checkout(old)('remote', 'add', 'origin', 'git@example.com:acme/hub.git');
    const dir = installed();
    const { notes } = await init(dir, { fromActions: join(old, WORKFLOW) });
    expect(notes.join('\n')).toMatch(
      /MESH_TARGETS is .* only GitHub.*REKOR_URL.*public log.*PINATA_JWT.*ΔFORCE_WCI.*ΔGONE/s,
    );
    expect(JSON.stringify([snapshot(dir), notes])).not.toContain('hunter2');
    expect(await policyOf(dir)).toMatchObject({
      repositories: [['acme/hub', ['ΔFORCE_WCI']]],
      rules: {
        known: ['ΔFORCE_WCI', 'ΔSCAN_LAUNCH', 'ΔSEAL_ALL'],
        strict: true,
        failOnDeny: true,
        fanout: ['ΔSEAL_ALL'],
        targets: ['acme/docs', 'acme/site'],
        eventType: "it's $& glyph",
      },
    });
  });

  test('allows nothing if the old hub had no allowlist', async () => {
    const dir = installed({ [WORKFLOW]: 'env: {STRICT_GLYPHS: true}' });
    await init(dir, { fromActions: join(dir, WORKFLOW) });
    expect(parse(read(dir, '.godkey-allowed-glyphs.yml'))).toEqual({ allowed: [] });
  });

  test('reads a workflow that was saved as UTF-16 with CRLF', () => {
    const dir = folder({
      plain: ACTIONS_HUB,
      windows: Buffer.from(`\uFEFF${ACTIONS_HUB.replaceAll('\n', '\r\n')}`, 'utf16le'),
    });
    expect(readActionsEnv(join(dir, 'windows'))).toEqual(readActionsEnv(join(dir, 'plain')));
  });

  test.each([
    ['env: {A: b}', /no "env:" sets any/],
    ['env:\n  A: b\n A: [', /hub.yml:3: /],
    ['env: {STRICT_GLYPHS: yes, MESH_TARGETS: site}', /STRICT_GLYPHS: "yes" is neither.*\nMESH_TARGETS/],
    ['env: {MESH_TARGETS: [a/b]}', /must be text/],
    ['env: {STRICT_GLYPHS: true}\njobs: {a: {env: {STRICT_GLYPHS: false}}}', /set to "true" and to "false"/],
    ['env: {ALLOWLIST_FILE: a/../../x.yml}', /outside the repository/],
  ])('refuses %j and writes nothing', async (text, message) => {
    const dir = folder({ [WORKFLOW]: text });
    await expect(init(join(dir, 'new'), { fromActions: join(dir, WORKFLOW) })).rejects.toThrow(message);
    expect(existsSync(join(dir, 'new'))).toBe(false);
  });
});

test.skipIf(lacks('bash'))(
  "a satellite's workflow runs the scripts of well-formed glyphs, and takes the payload as text",
  async () => {
    const dir = folder({
      'truthlock/scripts/ΔSEAL_ALL.py': 'true',
      'truthlock/scripts/ΔBAD.py': 'false',
      'outside.py': 'touch escaped',
      'bin/python3': '#!/bin/sh\nexec sh "$1"',
    });
    spawnSync('chmod', ['+x', join(dir, 'bin/python3')]);
    const { written } = await init(dir, { satellite: true, eventType: 'my: glyph' });
    expect(written).toEqual(['.github/workflows/glyph-satellite.yml']);
    const workflow = parse(read(dir, written[0]));
    expect(workflow.on).toEqual({ repository_dispatch: { types: ['my: glyph'] } });
    const { run } = workflow.jobs.glyphs.steps.at(-1);
    expect(run).not.toContain('${{');

    const GLYPHS_CSV = 'ΔBAD,$(touch escaped),../../outside,::error::x,ΔSEAL_ALL,ΔOTHER';
    const env = { PATH: `${dir}/bin:${process.env.PATH}`, GLYPHS_CSV, GITHUB_STEP_SUMMARY: 'summary' };
    const { status, stdout } = spawnSync('bash', ['-eo', 'pipefail', '-c', run], { cwd: dir, env, encoding: 'utf8' });
    expect(read(dir, 'summary')).toBe(
      '- ΔBAD: failed\n- ΔSEAL_ALL: succeeded\n- ΔOTHER: no truthlock/scripts/ΔOTHER.py\n',
    );
    expect(stdout).not.toContain('::error');
    expect(existsSync(join(dir, 'escaped'))).toBe(false);
    expect(status).toBe(1);
  },
);
