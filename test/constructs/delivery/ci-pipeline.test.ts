import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { CiPipeline, EventBus, EventSource, Step, synthManifests, z } from 'glyphwork';
import { LocalArgo } from 'glyphwork/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { buildRules, refusals } from '../../../constructs/delivery/ci-pipeline/rules.js';
import { packagePath } from '../../../constructs/text/package-path.js';
import { runNode, tempDir } from '../../support/cli.js';
import { GitHubMock } from '../../support/github/index.js';
import { newChart, problemsOf } from '../workflows/support.js';

const token = { secret: 'github', key: 'token' };

const helm = { release: 'web', chart: './chart', namespace: 'web' };
const ALL = { config: { name: 'web', from: 'config' }, secret: { name: 'web', from: 'values' }, deploy: { helm } };
const step = (scope, id, ...inputs) =>
  new Step(scope, id, {
    image: 'alpine:3.22',
    inputs: Object.fromEntries(inputs.map((name) => [name, z.string()])),
    command: ['true'],
  });

function pipelineOf(props = {}, chart = newChart()) {
  return new CiPipeline(chart, 'web', { repository: 'acme/web', registries: ['ghcr.io/acme'], ...props });
}

const templates = (pipeline) =>
  Object.fromEntries(
    synthManifests(pipeline)
      .find(({ kind }) => kind === 'WorkflowTemplate')
      .spec.templates.map((template) => [template.name, template]),
  );
const edges = (pipeline) =>
  templates(pipeline).main.dag.tasks.map(
    ({ name, depends = '' }) => `${name}<${[...new Set(depends.match(/(?<![.\w])[a-z]+/g))].toSorted()}`,
  );
const variables = ({ env }) => Object.fromEntries(env.map(({ name, value }) => [name, value]));

describe('stages', () => {
  it('run in order, config and secret side by side', () => {
    expect(edges(pipelineOf(ALL)).join(' ')).toBe(
      'clone< deps<clone build<deps image<build config<image secret<image deploy<config,secret',
    );
  });

  it('close up around those that are dropped', () => {
    const pipeline = pipelineOf({ ...ALL, stages: { deps: false, build: false, secret: false } });
    expect(edges(pipeline).join(' ')).toBe('clone< image<clone config<image deploy<config');
  });

  it('need something to fill the checkout', () => {
    const chart = newChart();
    pipelineOf({ stages: { clone: false } }, chart);
    expect(problemsOf(chart)).toEqual([expect.stringContaining('"deps" would start in an empty folder')]);
    const other = newChart();
    pipelineOf({ stages: { clone: false } }, other).addStage('get', step(other, 'get'), { after: 'clone' });
    expect(problemsOf(other)).toEqual([]);
  });

  it('can be replaced and added, and get the inputs that they declare', () => {
    const chart = newChart();
    const pipeline = pipelineOf({ deploy: { helm }, stages: { build: step(chart, 'make', 'commit') } }, chart)
      .addStage('scan', step(chart, 'scan', 'image', 'digest'), { after: 'image' })
      .addStage('lint', step(chart, 'lint'), { after: 'clone', before: 'scan' })
      .addStage('tell', step(chart, 'tell', 'branch'), { after: 'deploy' });
    expect(edges(pipeline).join(' ')).toBe(
      'clone< deps<clone build<clone,deps image<build lint<clone scan<image,lint deploy<scan tell<deploy',
    );
    const tasks = Object.fromEntries(templates(pipeline).main.dag.tasks.map((task) => [task.name, task]));
    expect(tasks.build.template).toBe('make');
    expect(tasks.scan.arguments.parameters).toEqual([
      { name: 'image', value: '{{inputs.parameters.image}}' },
      { name: 'digest', value: '{{tasks.image.outputs.parameters.digest}}' },
    ]);
  });
});

it('names every mistake at once', () => {
  const chart = newChart();
  const source = new EventSource(chart, 'hooks', { bus: new EventBus(chart, 'bus') });
  const props = {
    repository: 'git@github.com:acme/web.git',
    registries: ['ghcr.io/acme', 'https://quay.io', 'quay.io/*'],
    builder: { context: '../up', address: 'buildkitd:1234' },
    deploy: { helm: { release: 'r'.repeat(54), chart: '/chart', namespace: 'web' } },
    secret: { name: 'web', from: 'web', namespace: 'ci' },
    stages: { tests: false },
  };
  pipelineOf(props, chart)
    .addStage('build', step(chart, 'a'), { after: 'clone' })
    .addStage('b', step(chart, 'b'), { after: 'biuld' })
    .addStage('c', step(chart, 'c'), { after: 'image', before: 'deps' })
    .addStage('d', step(chart, 'd', 'digest', 'colour'), { after: 'clone' })
    .acceptPushes(source.addGitHub('github', { secret: token, repositories: ['acme/web'] }), { image: 'r.io/web' });
  const problems = problemsOf(chart).join('\n');
  for (const expected of [
    'an SSH URL needs "ssh"',
    '"https://quay.io" is not a registry',
    '"quay.io/*" is not a registry',
    'there is no stage "tests"',
    '"../up" leaves the checkout',
    'copied onto itself',
    '"buildkitd:1234" needs a scheme',
    'up to 53 characters',
    '"/chart" leaves the checkout',
    'stage "build": that name is taken',
    'there is no stage "biuld"',
    'cannot run both before "deps" and after image',
    'needs the input "colour"',
    'takes "digest", which comes from the stage "image"',
    'pushes: the image "r.io/web:',
  ]) {
    expect(problems).toContain(expected);
  }
});

it.each([
  ['registry', 'registry/app:1.0.0', true],
  ['r.io:5000/', 'r.io:5000/a/b:1', true],
  ['r.io/acme/web', 'r.io/acme/web:1', true],
  ['r.io/acme/web', 'r.io/acme/web2:1', false],
  ['r.io', 'r.io:5000/web:1', false],
  ['r.io', 'r.io:5000', false],
])('the registry %s takes %s: %s', (registry, image, taken) => {
  expect(refusals(buildRules({ registries: [registry] }), 'main', image)).toHaveLength(taken ? 0 : 1);
});

it('clones the branch or the commit, and refuses a run by hand that the Sensor would refuse', async () => {
  const github = await GitHubMock.start();
  onTestFinished(() => github.stop());
  const repo = github.createRepository('acme/web', { private: true, files: { 'a.txt': 'one' } });
  const [first, second] = [repo.head(), repo.commit({ 'a.txt': 'two' })];
  const settings = { token, tags: /v\d+/i, github: { serverUrl: github.url, apiUrl: github.apiUrl } };
  const [cwd, secret] = [tempDir(), github.token()];
  const env = {
    ...variables(templates(pipelineOf(settings)).clone.container),
    GH_TOKEN: secret,
    BRANCH: 'main',
    IMAGE: 'ghcr.io/acme/web:V1',
    COMMIT: '',
    HOME: cwd,
    OUTPUT_COMMIT: `${cwd}/commit`,
    OUTPUT_BRANCH: `${cwd}/branch`,
  };
  const clone = (more) => runNode([packagePath('lib/steps/ci/main.mjs'), 'clone'], { cwd, env: { ...env, ...more } });
  const read = (...files) => files.map((file) => readFileSync(`${cwd}/${file}`, 'utf8'));

  const refused = await clone({ BRANCH: '--upload-pack=x', IMAGE: 'r.io/web:v1-rc', COMMIT: 'HEAD' });
  expect(refused.code).toBe(2);
  expect(refused.stderr).toMatch(/the branch .*\nthe image .*\nthe tag .*\n"HEAD" is not/);
  expect(existsSync(`${cwd}/source`)).toBe(false);

  expect(await clone()).toMatchObject({ code: 0 });
  expect(read('commit', 'source/a.txt', 'branch')).toEqual([second, 'two', btoa('main')]);
  await clone({ COMMIT: first });
  expect(read('commit', 'source/a.txt')).toEqual([first, 'one']);
  expect(read('source/.git/config', 'source/.git/FETCH_HEAD').join()).not.toContain(secret);
  expect((await clone({ GH_TOKEN: '' })).stderr).toContain('Give the pipeline a "token"');
  expect(await clone({ BRANCH: 'gone' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('refs/heads/gone'),
  });
});

it('builds the local copy in a local run, and only shows what would leave the machine', async () => {
  const [chart, repo] = [newChart(), tempDir()];
  writeFileSync(`${repo}/build.sh`, 'echo built here');
  const githubApp = { id: 1, privateKey: token };
  const github = { serverUrl: 'http://127.0.0.1:1', apiUrl: 'http://127.0.0.1:1/api/v3' };
  const toolchain = { image: 'alpine:3.22', build: ['sh', 'build.sh'] };
  pipelineOf(
    {
      ...ALL,
      repository: `${github.serverUrl}/acme/web.git`,
      registries: ['localhost:1'],
      githubApp,
      github,
      toolchain,
    },
    chart,
  );
  const { nodes } = await new LocalArgo(chart).submit('web', {
    parameters: { branch: 'release/1', image: 'localhost:1/web:1' },
    repo,
    runCommands: true,
  });
  const pods = nodes.filter(({ type }) => type === 'Pod');
  expect(Object.fromEntries(pods.map(({ path, phase, shown }) => [path, shown ?? phase]))).toEqual({
    clone: 'Succeeded',
    build: 'Succeeded',
    image: 'It would push an image.',
    config: expect.stringContaining('has rights'),
    secret: expect.stringContaining('has rights'),
    deploy: expect.stringContaining('has rights'),
  });
});

it('gives Helm each value as one argument, and the digest if it is pinned', () => {
  const release = { ...helm, valuesFiles: ['my values.yaml'], args: ['--description=a; b'] };
  const { container } = templates(pipelineOf({ deploy: { helm: release }, pinDigest: true })).deploy;
  const bin = tempDir();
  writeFileSync(`${bin}/helm`, '#!/bin/sh\nprintf "%s\\n" "$@"', { mode: 0o755 });
  const env = {
    ...variables(container),
    PATH: `${bin}:${process.env.PATH}`,
    IMAGE: 'r.io:5000/web:1.10',
    DIGEST: 'sha256:ab',
  };
  const printed = execFileSync('sh', container.command.slice(1), { env, encoding: 'utf8' });
  expect(printed.split('\n').slice(-5, -1)).toEqual([
    '--values=my values.yaml',
    '--description=a; b',
    '--set-string=image.repository=r.io:5000/web',
    '--set-string=image.tag=1.10@sha256:ab',
  ]);
});
