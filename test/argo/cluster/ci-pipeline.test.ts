// Real: Argo, RBAC, Pod Security, curl, git, npm and kubectl. Stand-ins: BuildKit and Helm.
import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { App } from 'cdk8s';
import { beforeAll, expect, test } from 'vitest';
import { CiChart } from '../../../examples/ci-pipeline/chart.js';
import { BUILDCTL, curl, DIGEST, quiet } from './delivery/support.js';
import { apiRequests, eventsReady, useGitHub, useNamespace } from './scenario/index.js';

const ns = useNamespace('ci', { level: 'privileged' });
const apps = useNamespace('ci-app', { level: 'baseline' });
const github = await useGitHub();
const scripts = { build: 'echo built $(git rev-parse HEAD) | tee built.txt', test: 'echo tested' };
const repo = github.createRepository('acme/web', {
  private: true,
  files: {
    'package.json': JSON.stringify({ name: 'web', scripts: { ...scripts, prepare: 'echo cache $npm_config_cache' } }),
    'package-lock.json': JSON.stringify({ name: 'web', lockfileVersion: 3, packages: { '': { name: 'web' } } }),
    '.npmrc': 'offline=true\naudit=false\nupdate-notifier=false\n',
    Dockerfile: 'FROM scratch\n',
    'deploy/web.env': 'GREETING=hello there\n',
  },
});
const commit = repo.commit({ 'news.txt': '1.0' }, { branch: 'release/1.0' });

const installed = (name) => realpathSync(execFileSync('which', [name], { encoding: 'utf8' }).trim());

beforeAll(async () => {
  const npm = '#!/bin/sh\nexec node "$0-package/bin/npm-cli.js" "$@"';
  ns.provide('node', { npm, 'npm-package': { program: join(installed('npm'), '../..') } });
  ns.provide('alpine/k8s', { kubectl: { program: installed('kubectl') } });
  ns.provide('moby/buildkit', { 'buildctl-daemonless.sh': `${BUILDCTL}cat built.txt\n` });
  ns.provide('alpine/helm', { helm: '#!/bin/sh\necho helm "$@"' });
  await ns.secret('ci', { 'github-token': github.token(), 'trigger-token': 'let-me-in', 'webhook-secret': 'signed' });
  await ns.secret('registry', { '.dockerconfigjson': '{"auths":{}}' });
  await ns.secret('web-secrets', { password: 'hunter2\n', '.hidden': 'too' });
  const app = new App();
  const settings = { serverUrl: github.url, apiUrl: github.apiUrl };
  new CiChart(app, 'ci', { namespace: ns.name, appNamespace: apps.name, github: settings });
  await ns.apply(app);
  await eventsReady(ns);
});

test('a curl without a Content-Type runs every stage in order, and a wrong one runs none', async () => {
  const url = `${await ns.url('hooks-eventsource-svc', 12001)}/trigger-workflow`;
  const request = { branch: 'release/1.0', image: 'ghcr.io/acme/web:1.10' };
  const bearer = ['-H', 'Authorization: Bearer let-me-in'];
  expect(await curl(url, request)).toBe(401);
  await curl(url, { ...request, image: 'ghcr.io/acme-evil/web:1' }, ...bearer);
  await curl(url, { ...request, branch: 'release/{{workflow.name}}' }, ...bearer);
  expect(await curl(url, request, ...bearer)).toBe(200);
  await quiet(ns);

  expect(ns.runs().map((run) => run.phase)).toEqual(['Succeeded']);
  const [run] = ns.runs();
  const order = ['clone deps', 'deps build', 'deps test', 'build image', 'test image', 'image config', 'image secret'];
  for (const [first, second] of [...order, 'config deploy', 'secret deploy'].map((pair) => pair.split(' '))) {
    expect(run.nodes[first].finishedAt <= run.nodes[second].startedAt, `${first} before ${second}`).toBe(true);
  }
  expect(run.outputs('clone').commit).toBe(commit);
  expect(run.outputs('image').digest).toBe(DIGEST);
  const logs = ns.logs(run);
  expect(logs).toContain('cache /cache/npm\n');
  expect(logs).toContain('arg --output=type=image,name=ghcr.io/acme/web:1.10,push=true\n');
  expect(logs).toContain(`{"auths":{}}built ${commit}\n`);
  expect(logs).toContain('--set-string=image.repository=ghcr.io/acme/web --set-string=image.tag=1.10\n');
  expect(logs).not.toMatch(/hunter2|aHVudGVy/);

  expect((await apps.get('ConfigMap', 'web')).data).toEqual({ GREETING: 'hello there' });
  expect((await apps.get('Secret', 'web')).data).toEqual({ password: btoa('hunter2\n'), '.hidden': btoa('too') });
  expect(apiRequests(ns).filter(({ allowed }) => !allowed)).toEqual([]);
});

test('only the builder needs more than the baseline level', async () => {
  const refused = [];
  for (const { metadata, spec } of ns.pods(ns.runs()[0])) {
    const pod = {
      metadata: { name: 'probe' },
      spec: { ...spec, serviceAccountName: 'default', serviceAccount: 'default' },
    };
    await apps.kube
      .call('POST', `/api/v1/namespaces/${apps.name}/pods?dryRun=All`, pod)
      .catch((error) => refused.push([metadata.annotations['workflows.argoproj.io/node-name'], error.message]));
  }
  expect(refused).toEqual([
    [expect.stringMatching(/\.image$/), expect.stringMatching(/PodSecurity.*AppArmor.*seccomp/)],
  ]);
});
