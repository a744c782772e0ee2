import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { runNode, tempDir } from '../support/cli.js';

async function synth(env = {}) {
  const dir = tempDir();
  const result = await runNode(['lib/src/main.js'], { env: { CDK8S_OUTDIR: dir, ...env } });
  const files = Object.fromEntries(readdirSync(dir).map((file) => [file, readFileSync(join(dir, file), 'utf8')]));
  const policy = () => parse(files['ConfigMap.hub-policy.k8s.yaml']).data;
  return { ...result, files, policy };
}

function allowlist(content) {
  const file = join(tempDir(), 'allow.yml');
  writeFileSync(file, content);
  return { ALLOWLIST_FILE: file };
}

test('with no settings it writes a whole hub, which names only what is there', async () => {
  const { code, stderr, files } = await synth();
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const manifests = Object.values(files).map((text) => parse(text));
  expect(new Set(manifests.map(({ kind }) => kind))).toEqual(
    new Set([
      'ConfigMap',
      'EventBus',
      'EventSource',
      'Role',
      'RoleBinding',
      'Sensor',
      'ServiceAccount',
      'WorkflowTemplate',
    ]),
  );
  const templates = manifests.flatMap(({ spec }) => spec?.templates ?? []);
  const bundled = templates.filter(({ container }) => container?.command[0] === 'node');
  expect(bundled.length).toBeGreaterThan(10);
  for (const { container, volumes } of bundled) {
    const mount = container.volumeMounts.find(({ mountPath }) => container.command[1] === `${mountPath}/main.mjs`);
    const volume = volumes.find(({ name }) => name === mount.name);
    const names = (volume.projected?.sources ?? [volume]).map(({ configMap }) => configMap.name);
    expect(names.flatMap((name) => Object.keys(parse(files[`ConfigMap.${name}.k8s.yaml`]).data))).toContain('main.mjs');
  }
  for (const { script } of templates.filter((template) => template.script)) {
    expect(readFileSync(join('src/sample', script.env.find(({ name }) => name === 'SCRIPT').value), 'utf8')).toContain(
      'import',
    );
  }
});

test('the settings reach the policy', async () => {
  const { policy } = await synth({
    GITHUB_REPOSITORY: 'Octo/Repo',
    TRIGGER_TOKENS: 'ΔSEAL_ALL,ΔFAR',
    FANOUT_GLYPHS: 'ΔFAR',
    STRICT_GLYPHS: 'false',
    STRICT_FAIL_ON_DENY: 'true',
    MESH_TARGETS: 'a/b',
    MESH_EVENT_TYPE: 'rune',
    ...allowlist('allowed: [ΔFAR]'),
  });
  expect(JSON.parse(policy()['repositories.json'])).toEqual({ 'octo/repo': ['ΔFAR'] });
  expect(JSON.parse(policy()['rules.json'])).toMatchObject({
    known: ['ΔFAR', 'ΔSEAL_ALL'],
    runnable: ['ΔSEAL_ALL'],
    fanout: ['ΔFAR'],
    strict: false,
    failOnDeny: true,
    targets: ['a/b'],
    eventType: 'rune',
  });
});

test('an allowlist saved on Windows gives the bytes of a clean one', async () => {
  const clean = await synth(allowlist('allowed:\n  - ΔPIN_IPFS\n  - ΔSEAL_ALL\n'));
  const messy = await synth(
    allowlist(Buffer.from('\uFEFF# x\r\nallowed: [δseal_all, ∆PIN_IPFS, ΔSEAL_ALL]\r\n', 'utf16le')),
  );
  expect(clean.code).toBe(0);
  expect(messy.files).toEqual(clean.files);
});

test('a missing allowlist denies all, with a warning', async () => {
  const { code, stderr, policy } = await synth({ ALLOWLIST_FILE: 'none.yml' });
  expect(code).toBe(0);
  expect(stderr).toMatch(/none\.yml does not exist/);
  expect(JSON.parse(policy()['repositories.json'])).toEqual({ 'acme/ledger': [] });
});

test('bad input writes nothing, and is named without a stack trace', async () => {
  for (const [env, message] of [
    [allowlist('allowed:\n  - ΔSEAL_AL'), /allow\.yml:2: .*Did you mean "ΔSEAL_ALL"/],
    [{ STRICT_GLYPHS: '1' }, /STRICT_GLYPHS: "1" is neither true nor false/],
    [{ MAX_CONCURRENT_RUNS: 'ten' }, /MAX_CONCURRENT_RUNS: "ten" is not a whole number/],
    [{ REKOR_PUBLIC_KEY_FILE: 'none.pem' }, /none\.pem: cannot be read/],
  ]) {
    const { code, stderr, files } = await synth(env);
    expect({ code, files }).toEqual({ code: 1, files: {} });
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
  }
});
