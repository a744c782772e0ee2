import {
  appendFileSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { fileNameOf } from '../../../src/gitops/layout.js';
import { synthInto } from '../../../src/gitops/synth-into.js';
import { glyphwork } from '../../support/cli.js';
import { checkout, configMap, project, snapshot } from './project.js';

const into = 'gitops';
const kustomization = (dir) => parse(readFileSync(join(dir, 'kustomization.yaml'), 'utf8'));

describe('the folder', () => {
  test('gets one file per resource and a kustomization, and a second run touches none', async () => {
    const { cwd, dir } = project(configMap('b'), configMap('a'));
    await synthInto({ cwd, into });
    expect(readdirSync(dir).sort()).toEqual(['argo_configmap_a.yaml', 'argo_configmap_b.yaml', 'kustomization.yaml']);
    expect(kustomization(dir).resources).toEqual(['argo_configmap_a.yaml', 'argo_configmap_b.yaml']);
    expect(parse(readFileSync(join(dir, 'argo_configmap_a.yaml'), 'utf8'))).toEqual(configMap('a'));

    const inodes = () => readdirSync(dir).map((name) => statSync(join(dir, name)).ino);
    const before = inodes();
    expect((await synthInto({ cwd, into })).files).toEqual([]);
    expect(inodes()).toEqual(before);
  });

  test('at the root of a checkout, loses only what was written earlier', async () => {
    const { cwd, dir, emit } = project(configMap('a'), configMap('b'));
    const git = checkout(dir);
    await synthInto({ cwd, into });
    copyFileSync(join(dir, 'argo_configmap_b.yaml'), join(dir, 'argo_configmap_mine.yaml'));
    writeFileSync(join(dir, 'README.md'), 'Mine');
    mkdirSync(join(dir, 'other'));
    copyFileSync(join(dir, 'argo_configmap_b.yaml'), join(dir, 'other/argo_configmap_b.yaml'));
    const { 'argo_configmap_b.yaml': _removed, 'kustomization.yaml': _changed, ...kept } = snapshot(dir);

    emit(configMap('a'));
    const { files, warnings } = await synthInto({ cwd, into });
    expect(snapshot(dir)).toEqual({ ...kept, 'kustomization.yaml': expect.not.stringContaining('configmap_b') });
    expect(files).toContainEqual({ file: 'argo_configmap_b.yaml', change: 'removed', resource: 'ConfigMap argo/b' });
    expect(warnings).toEqual([expect.stringContaining('argo_configmap_mine.yaml is not in kustomization.yaml')]);
    expect(git('rev-parse', '--git-dir')).toBe('.git');
  });

  test('keeps what its owner added to the kustomization', async () => {
    const { cwd, dir, emit } = project(configMap('a'));
    await synthInto({ cwd, into });
    writeFileSync(join(dir, 'sealed_secret.yaml'), 'apiVersion: v1\nkind: Secret\n');
    appendFileSync(
      join(dir, 'kustomization.yaml'),
      '  - sealed_secret.yaml\n  - ../base\n# Pinned\nimages:\n  - {name: a, newTag: "1.10"}\n',
    );

    emit(configMap('z'));
    expect((await synthInto({ cwd, into })).warnings).toEqual([]);
    expect(kustomization(dir)).toMatchObject({
      resources: ['argo_configmap_z.yaml', 'sealed_secret.yaml', '../base'],
      images: [{ name: 'a', newTag: '1.10' }],
    });
    expect(snapshot(dir)['kustomization.yaml']).toContain('# Pinned');
  });

  test('is refused while it has files of the same names that are not ours', async () => {
    const { cwd, dir } = project(configMap('a'), configMap('b'));
    mkdirSync(dir);
    writeFileSync(join(dir, 'argo_configmap_a.yaml'), 'mine: true\n');
    writeFileSync(join(dir, 'kustomization.yml'), 'resources: []\n');
    symlinkSync('../cdk8s.yaml', join(dir, 'argo_configmap_b.yaml'));
    const before = snapshot(cwd);
    await expect(synthInto({ cwd, into })).rejects.toThrow(
      /_a.yaml is in the way.*\n.*_b.yaml is.*\n.*\.yml is in the way/,
    );
    expect(snapshot(cwd)).toEqual(before);
  });

  test('has no drift after a checkout gave it CRLF and a BOM', async () => {
    const { cwd, dir } = project(configMap('a', 'two\nlines\n'));
    await synthInto({ cwd, into });
    for (const [name, text] of Object.entries(snapshot(dir))) {
      writeFileSync(join(dir, name), `\uFEFF${text.replaceAll('\n', '\r\n')}`);
    }
    expect((await synthInto({ cwd, into, check: true })).files).toEqual([]);
  });

  test.each(['spec: [', 'apiVersion: argoproj.io/v1alpha1\nkind: Sensor\nmetadata: {name: a}\nspec: {triggers: 3}'])(
    'gets back a file that was edited into %j',
    async (edit) => {
      const { cwd, dir } = project(configMap('a'));
      await synthInto({ cwd, into });
      const good = snapshot(dir);
      writeFileSync(join(dir, 'argo_configmap_a.yaml'), `${good['argo_configmap_a.yaml'].split('\n')[0]}\n${edit}`);
      await synthInto({ cwd, into });
      expect(snapshot(dir)).toEqual(good);
    },
  );

  test('warns if cdk8s would delete it', async () => {
    const { warnings } = await synthInto({ cwd: project(configMap('a')).cwd, into: 'dist/hub', check: true });
    expect(warnings).toEqual([expect.stringContaining('plain "cdk8s synth" deletes')]);
  });
});

test('file names are portable, and differ whenever the resources do', () => {
  const role = (name, namespace?) => ({
    apiVersion: 'rbac.authorization.k8s.io/v1',
    kind: 'Role',
    metadata: { name, namespace },
  });
  const names = [
    ...['a:b', 'a-b', 'A-b', 'a_b', '../a', 'x'.repeat(252), 'x'.repeat(253)].map((name) => role(name)),
    role('a-b', 'argo'),
    { apiVersion: 'v1', kind: 'Service', metadata: { name: 'a' } },
    { apiVersion: 'serving.knative.dev/v1', kind: 'Service', metadata: { name: 'a' } },
  ].map(fileNameOf);
  expect(new Set(names).size).toBe(names.length);
  for (const name of names) expect(name).toMatch(/^[a-z][a-z0-9._-]{1,140}\.yaml$/);
});

describe('a failure leaves the folder as it was', () => {
  const sensor = {
    apiVersion: 'argoproj.io/v1alpha1',
    kind: 'Sensor',
    metadata: { name: 's' },
    spec: { dependencys: [] },
  };
  test.each([
    ['the app fails after writing', { app: 'cp app.k8s.yaml "$CDK8S_OUTDIR"; exit 3' }, /failed with exit code 3/],
    ['the app is killed', { app: 'kill -9 $$' }, /failed with SIGKILL/],
    ['the app writes nothing', { app: 'true' }, /wrote no manifests/],
    ['the app has only empty charts', { app: 'touch "$CDK8S_OUTDIR/a.k8s.yaml"' }, /no Kubernetes objects/],
    ['a check fails', { manifests: [sensor] }, /Sensor s: spec.dependencys.*"dependencies"/],
    ['an object is doubled', { manifests: [configMap('b'), configMap('b')] }, /ConfigMap argo\/b/],
    [
      'an object has no name',
      { manifests: [{ ...configMap(''), metadata: { generateName: 'x-' } }] },
      /no metadata.name/,
    ],
  ])('%s', async (_name, { app, manifests = [configMap('b')] }, message) => {
    const { cwd, dir, emit } = project(configMap('a'));
    await synthInto({ cwd, into });
    const before = snapshot(dir);
    emit(...manifests);
    await expect(synthInto({ cwd, into, app })).rejects.toThrow(message);
    expect(snapshot(dir)).toEqual(before);
  });
});

describe('--commit', () => {
  test('commits our files alone, with the report, and makes no empty commit', async () => {
    const { cwd, dir, emit } = project(configMap('a'), configMap('b'));
    const git = checkout(dir);
    const options = { cwd, into: 'gitops/clusters/hub', commit: true };
    writeFileSync(join(dir, 'staged.txt'), '');
    git('add', 'staged.txt');
    await synthInto(options);

    emit(configMap('a', 'two'), configMap('c'));
    await synthInto({ ...options, commit: false });
    const { commit } = await synthInto(options);
    expect(git('log', '-1', '--format=%H%n%B').split('\n')).toEqual([
      commit,
      'Update manifests: 1 added, 2 changed, 1 removed',
      '',
      '~ ConfigMap argo/a',
      '+ ConfigMap argo/c',
      '~ kustomization.yaml',
      '- ConfigMap argo/b',
    ]);
    expect(git('status', '--porcelain')).toBe('A  staged.txt');
    expect((await synthInto(options)).commit).toBeUndefined();
    expect(git('rev-list', '--count', 'HEAD')).toBe('2');
  });

  test('undoes files and index if git refuses', async () => {
    const { cwd, dir, emit } = project(configMap('a'), configMap('b'));
    const git = checkout(dir);
    await synthInto({ cwd, into, commit: true, message: 'First' });
    const before = snapshot(dir);
    mkdirSync(join(dir, '.git/hooks'), { recursive: true });
    writeFileSync(join(dir, '.git/hooks/pre-commit'), '#!/bin/sh\necho frozen; exit 1\n', { mode: 0o755 });

    emit(configMap('a', 'two'), configMap('c'));
    await expect(synthInto({ cwd, into, commit: true })).rejects.toThrow('frozen');
    await expect(synthInto({ cwd, into: 'gitops/new/deep', commit: true })).rejects.toThrow('frozen');
    expect(snapshot(dir)).toEqual(before);
    expect(git('status', '--porcelain')).toBe('');
    expect(git('log', '--format=%s')).toBe('First');
  });

  test('needs a checkout', async () => {
    const { cwd, dir } = project(configMap('a'));
    await expect(synthInto({ cwd, into, commit: true })).rejects.toThrow('not in a Git checkout');
    expect(existsSync(dir)).toBe(false);
  });
});

test('the command: --check exits with 1 on drift and writes nothing, and stdout holds only the JSON', async () => {
  const { cwd, dir } = project(configMap('a'));
  const run = (...args) => glyphwork(['synth', '--into', into, ...args], { cwd });
  const drift = await run('--check', '--json', '--app', 'echo noise; cp app.k8s.yaml "$CDK8S_OUTDIR"');
  expect(drift).toMatchObject({ code: 1, stderr: 'noise\n' });
  expect(JSON.parse(drift.stdout)).toMatchObject({ changed: true, files: [{ resource: 'ConfigMap argo/a' }, {}] });
  expect(existsSync(dir)).toBe(false);

  expect(await run()).toMatchObject({ code: 0, stdout: expect.stringContaining('gitops written: 2 added.') });
  expect(await run('--check')).toMatchObject({ code: 0, stdout: 'gitops is up to date.\n' });
  rmSync(join(cwd, 'cdk8s.yaml'));
  expect(await run()).toMatchObject({ code: 2, stderr: expect.stringContaining('no cdk8s.yaml') });
});
