import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App } from 'cdk8s';
import { Promotion, WorkflowTemplate, z } from 'glyphwork';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { PromotionChart } from '../../../examples/promotion/chart.js';
import { DEPLOYMENT } from '../../src/steps/promote/kustomizations.js';
import { servePulls } from '../../support/github/pulls.js';
import { startSshServer } from '../../support/sshd.js';
import { program } from '../programs.js';
import { eventsHandled, eventsReady, HOST, useGitHub, useNamespace } from './scenario/index.js';

const ns = useNamespace('promotion');
const github = await useGitHub();
const pulls = servePulls(github);
const repo = github.createRepository('acme/gitops', {
  private: true,
  files: {
    'web/dev/kustomization.yaml': 'resources: [deploy.yaml]\n',
    'web/dev/deploy.yaml': DEPLOYMENT.replace('web:v0', 'ghcr.io/acme/web:v0'),
    'web/prod/values.yaml': 'image:\n  tag: v0 # by CI\n',
    'web/prod/main.tf': 'source = "git::module?ref=v0"\n',
  },
});
const sshd = await startSshServer({ 'values.yaml': 'tag: v0\n' }, HOST);
const dir = mkdtempSync(join(tmpdir(), 'glyphwork-'));
afterAll(() => {
  sshd.stop();
  rmSync(dir, { recursive: true });
});

beforeAll(async () => {
  const app = new App();
  const chart = new PromotionChart(app, 'promotion', {
    namespace: ns.name,
    github: { serverUrl: github.url, apiUrl: github.apiUrl },
  });
  const overSsh = new Promotion(chart, 'over-ssh', {
    repository: sshd.repository.cloneUrl,
    ssh: { privateKey: { secret: 'promotion', key: 'ssh-key' }, knownHosts: sshd.knownAs('host') },
    environments: [{ name: 'qa', edits: [{ file: 'values.yaml', regex: /tag:\s(?<tag>.*)/ }] }],
    commitTemplate: '$(HOME) $$ \\n "{{ $version }}"',
  });
  new WorkflowTemplate(chart, 'caller', {
    inputs: { version: z.string() },
    dag: (dag, { version }) => ({ commit: dag.run(overSsh.template, { version }).outputs.commit }),
  });
  await ns.secret('promotion', {
    'github-token': github.token(),
    'dispatch-token': 'let-me-in',
    'ssh-key': sshd.privateKey('deploy'),
  });
  await ns.apply(app);
  await eventsReady(ns);
});

async function dispatch(client_payload, { event_type = 'update-gitops-repo', token = 'let-me-in' } = {}) {
  const reply = await fetch(`${await ns.url('upstream-eventsource-svc', 12001)}/update-gitops-repo`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify({ event_type, client_payload }),
  });
  return reply.status;
}

describe.concurrent('a Promotion', () => {
  test('promotes what authenticated dispatches announce, and nothing else', async ({ expect }) => {
    const commit_message = 'Fix {{workflow.name}} and $(HOME) "Δ"';
    expect(await dispatch({ docker_image_tag: '9-dev' }, { token: 'wrong' })).toBe(401);
    await dispatch({ docker_image_tag: '9-dev' }, { event_type: 'other' });
    await dispatch({ docker_image_tag: '{{workflow.name}}-dev' });
    await dispatch({ docker_image_tag: '1.10-dev', git_branch: 'feature/x', commit_message });
    await dispatch({ docker_image_tag: '2-stable', git_branch: 'main' });
    await eventsHandled(ns);

    const runs = await Promise.all(
      ['1.10-dev', '2-stable'].map((version) => ns.finished((run) => run.parameters.version === version)),
    );
    expect(runs.map((run) => run.phase)).toEqual(['Succeeded', 'Succeeded']);
    expect(
      (await ns.list('Workflow')).filter(({ spec }) => spec.workflowTemplateRef.name === 'promote-web'),
    ).toHaveLength(2);

    expect(repo.git('log', '-1', '--format=%B')).toBe(`Promote web 1.10-dev to dev\n\n${commit_message}`);
    repo.checkout(dir);
    expect(execFileSync(program('kustomize'), ['build', `${dir}/web/dev`], { encoding: 'utf8' })).toContain(
      'image: ghcr.io/acme/web:1.10-dev\n',
    );
    expect(pulls.all).toMatchObject([{ head: 'promote/web/prod', state: 'open' }]);
    expect(runs[1].outputs('promote').pull_requests).toBe(`${github.url}/acme/gitops/pull/1`);
    expect(repo.read('web/prod/values.yaml', 'promote/web/prod')).toBe('image:\n  tag: 2-stable # by CI\n');
    expect(repo.read('web/prod/main.tf', 'promote/web/prod')).toBe('source = "git::module?ref=2-stable"\n');
  });

  test('runs as a task of another DAG, over SSH, with its rules intact', async ({ expect }) => {
    const run = await ns.finished(await ns.submit('caller', { version: 'r.io/web:1.10' }));
    expect(run.phase).toBe('Succeeded');
    expect(run.outputs('over-ssh').commit).toBe(sshd.repository.head());
    expect(sshd.repository.read('values.yaml')).toBe('tag: "1.10"\n');
    expect(sshd.repository.git('log', '-1', '--format=%s')).toBe('$(HOME) $$ \\n "r.io/web:1.10"');
  });
});
