// This test stands in for Argo CD: it builds the GitOps repository with kustomize and applies the result.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App } from 'cdk8s';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { LoopChart } from '../../../examples/delivery-loop/chart.js';
import { deployment } from '../../cases/delivery.js';
import { program } from '../programs.js';
import { BUILDCTL, curl, DIGEST, quiet, rolledOut } from './delivery/support.js';
import { eventsReady, useGitHub, useNamespace } from './scenario/index.js';

const ns = useNamespace('loop');
const github = await useGitHub();
github.createRepository('acme/web', { private: true, files: { Dockerfile: 'FROM scratch\n' } });
const gitops = github.createRepository('acme/gitops', {
  private: true,
  files: { 'web/kustomization.yaml': 'resources: [web.yaml]\n', 'web/web.yaml': JSON.stringify(deployment('web')) },
});

async function sync() {
  const dir = mkdtempSync(join(tmpdir(), 'glyphwork-'));
  gitops.checkout(dir);
  const rendered = execFileSync(program('kustomize'), ['build', `${dir}/web`], { encoding: 'utf8' });
  rmSync(dir, { recursive: true });
  await ns.apply([parse(rendered)]);
  await rolledOut(ns, 'web');
}

test('curl, build, promote, sync, and the tests are dispatched once', async () => {
  const app = new App();
  new LoopChart(app, 'loop', { namespace: ns.name, github: { serverUrl: github.url, apiUrl: github.apiUrl } });
  ns.provide('moby/buildkit', { buildctl: BUILDCTL });
  await ns.secret('delivery', { 'github-token': github.token(), 'trigger-token': 'let-me-in' });
  await sync();
  await ns.apply(app);
  await eventsReady(ns);

  const url = `${await ns.url('hooks-eventsource-svc', 12001)}/trigger-workflow`;
  await curl(url, { branch: 'main', image: 'ghcr.io/acme/web:1.10' }, '-H', 'Authorization: Bearer let-me-in');
  expect((await ns.finished()).phase).toBe('Succeeded');
  expect(github.dispatches).toEqual([]);

  await sync();
  await ns.finished((run) => run.name.startsWith('tests-'));
  await sync();
  await quiet(ns);
  expect(ns.runs()).toHaveLength(2);
  expect(github.dispatches).toMatchObject([{ repository: 'acme/web', event_type: 'deployed' }]);
  const { spec, status } = github.dispatches[0].client_payload.resource;
  expect(spec.template.spec.containers[0].image).toBe(`ghcr.io/acme/web:1.10@${DIGEST}`);
  expect(status).toMatchObject({ replicas: 1, updatedReplicas: 1, availableReplicas: 1 });
});
