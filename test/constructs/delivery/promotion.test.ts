import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Testing } from 'cdk8s';
import { expect, it, onTestFinished } from 'vitest';
import { synthManifests } from '../../../constructs/core/index.js';
import { Promotion } from '../../../constructs/delivery/promotion/index.js';
import { packagePath } from '../../../constructs/text/package-path.js';
import { folder } from '../../src/steps/promote/folder.js';
import { runNode, tempDir } from '../../support/cli.js';
import { GitHubMock } from '../../support/github/index.js';

const token = { secret: 'github', key: 'token' };
const dev = { name: 'dev', tags: /-DEV$/i, edits: [{ file: 'dev.yaml', yaml: 'tag' }] };

function stepOf(props) {
  const chart = Testing.chart();
  new Promotion(chart, 'web', { repository: 'acme/gitops', token, environments: [dev], ...props });
  const { spec } = synthManifests(chart).find(({ kind }) => kind === 'WorkflowTemplate');
  const step = spec.templates.find(({ container }) => container);
  return {
    ...step,
    env: Object.fromEntries(
      step.container.env.map(({ name, value, valueFrom }) => [name, value ?? valueFrom.secretKeyRef]),
    ),
  };
}

it('ships a program that follows the synthesized rules, with braces hidden from Argo', async () => {
  const github = await GitHubMock.start();
  onTestFinished(() => github.stop());
  const repo = github.createRepository('acme/gitops', { files: { 'dev.yaml': 'tag: v1\n' } });
  const { env, container } = stepOf({
    commitTemplate: '{{ $tag }} from {{ $branch }}: {{ $commit_message }}',
    github: { serverUrl: github.url, apiUrl: github.apiUrl },
  });
  expect(env.PROMOTION_RULES).not.toContain('{{');

  const outputs = tempDir();
  const args = container.args.map((arg) => arg.replace('/tmp/outputs', outputs));
  const inputs = { VERSION: '2-dev', ENVIRONMENT: '', BRANCH_BASE64: btoa('main'), MESSAGE_BASE64: btoa('{{x}}') };
  const run = await runNode([packagePath('lib/steps/promote/main.mjs'), 'promote', ...args], {
    env: { ...env, ...inputs, GH_TOKEN: github.token() },
  });

  expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining('+tag: 2-dev') });
  expect(repo.git('log', '-1', '--format=%s')).toBe('2-dev from main: {{x}}');
  const written = Object.fromEntries(
    readdirSync(outputs).map((name) => [name, readFileSync(join(outputs, name), 'utf8')]),
  );
  expect(written).toEqual({ commit: repo.head(), environments: 'dev', pull_requests: '', total_modified_files: '1' });
});

it('does not run without a credential of its own', async () => {
  const { env } = stepOf({ repository: 'http://127.0.0.1:1/acme/gitops.git' });
  const run = await runNode([packagePath('lib/steps/promote/main.mjs'), 'promote'], {
    env: { PROMOTION_RULES: env.PROMOTION_RULES, VERSION: '2-dev', DEPLOY_REPO_TOKEN: '\n' },
  });
  expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining('there is no credential') });
});

it('keeps each file of the program small enough for a ConfigMap', () => {
  const dir = packagePath('lib/steps/promote');
  expect(Math.max(...readdirSync(dir).map((file) => statSync(join(dir, file)).size))).toBeLessThan(200_000);
});

it('gives the token for another host under another name, and takes a lock unless told not to', () => {
  const { env, synchronization } = stepOf({ repository: 'https://git.example.com/a/b/c.git' });
  expect([env.GH_TOKEN, env.DEPLOY_REPO_TOKEN]).toEqual([undefined, { name: 'github', key: 'token' }]);
  expect(synchronization).toEqual({ mutexes: [{ name: 'web' }] });
  expect(stepOf({ inOrder: false }).synchronization).toBeUndefined();
});

it('takes its rules from files', () => {
  const { dir } = folder({
    'rules.yaml': 'repository: acme/own\nenvironments: [{name: qa, edits: [{kustomize: qa, image: web}]}]',
    'config.yaml': `spec:
      configRepo: {owner: acme, repo: config, appPathPrefix: apps}
      targetFiles: [{path: main.tf, replacer: regex, regex: {pattern: 'v\\d+'}}]
      deployments: [{sourceBranch: main, targetStack: dev, autoDeploy: true}]`,
  });
  expect(JSON.parse(stepOf(Promotion.rulesFile(join(dir, 'rules.yaml'))).env.PROMOTION_RULES).repository).toBe(
    'acme/own',
  );
  const { env } = stepOf(Promotion.gitOpsConfig({ globalConfig: join(dir, 'config.yaml'), appName: 'web' }));
  expect(JSON.parse(env.PROMOTION_RULES).environments).toEqual([
    {
      name: 'dev',
      branch: 'main',
      pullRequest: { branch: 'web/dev', autoMerge: true },
      edits: [{ file: 'apps/web/dev/main.tf', regex: 'v\\d+', prefix: '' }],
    },
  ]);
});

const overSsh = { repository: 'git@github.com:acme/gitops.git', token: undefined };
const ssh = { privateKey: token, knownHosts: 'github.com ssh-ed25519 AAAAC3' };
const proposing = { app: 'web', environments: [{ ...dev, pullRequest: true }] };

it.each([
  [{ token: undefined }, 'pushing needs "token" or "githubApp"'],
  [{ repository: undefined }, '"repository" is required'],
  [{ repository: 'https://me:pw@example.com/a.git' }, 'holds a password'],
  [overSsh, 'an SSH URL needs "ssh"'],
  [{ ...overSsh, ssh: { ...ssh, knownHosts: 'github.com' } }, 'lines of a known_hosts file'],
  [{ ...overSsh, ssh, ...proposing }, 'a pull request needs "token"'],
  [{ repository: 'https://git.example.com/a/b.git', ...proposing }, 'work only on GitHub'],
  [{ ...proposing, app: undefined }, 'a pull request needs "app"'],
  [{ environments: [{ ...dev, refresh: ['web'] }] }, '"refresh" needs "argoCd"'],
  [
    { environments: [{ ...dev, edits: [{ mappings: 'git_tga', regexes: {} }] }] },
    /web: environments\[0\].edits\[0\]: mapping 1: .*"git_tag"/,
  ],
])('refuses %j at synth', (props, message) => {
  expect(() => stepOf(props)).toThrow(message);
});
