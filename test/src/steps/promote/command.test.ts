import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { readRequest } from '../../../../src/steps/promote/ways/request.js';
import { CLI, glyphwork, tempDir } from '../../../support/cli.js';
import { GitHubMock } from '../../../support/github/index.js';
import { servePulls } from '../../../support/github/pulls.js';
import { GIT_ENV, Repository } from '../../../support/github/repository.js';
import { DIGEST, folder } from './folder.js';

let github, pulls, access;
beforeAll(async () => {
  github = await GitHubMock.start();
  pulls = servePulls(github);
  access = { GITHUB_SERVER_URL: github.url, GITHUB_API_URL: github.apiUrl, GH_TOKEN: github.token() };
});
afterAll(() => github.stop());

const promote = (args, env = {}, cwd = undefined) =>
  glyphwork(['promote', ...args], { cwd, env: { ...access, ...env } });

it('sends a dispatch, and promotes what that dispatch says', async () => {
  const repo = github.createRepository('acme/gitops', { files: { 'dev.yaml': 'tag: v1\n' } });
  const message = 'Fix "it" $HOME\n\nΔ';
  expect((await promote(['1.10-dev', '--send', 'acme/gitops', '--git-branch', 'main', '-m', message])).code).toBe(0);
  const client_payload = { docker_image_tag: '1.10-dev', git_branch: 'main', commit_message: message };
  expect(github.dispatches).toEqual([{ repository: 'acme/gitops', event_type: 'update-gitops-repo', client_payload }]);

  const files = folder({
    'event.json': JSON.stringify({ action: 'update-gitops-repo', client_payload }),
    'rules.yaml':
      'repository: acme/gitops\nenvironments:\n- name: dev\n  tags: -dev$\n  edits: [{file: dev.yaml, yaml: tag}]\n',
  });
  const dry = await promote(['--rules', 'rules.yaml', '--event', 'event.json', '--dry-run'], {}, files.dir);
  expect(dry.stdout).toBe('--- a/dev.yaml\n+++ b/dev.yaml\n@@ -1,1 +1,1 @@\n-tag: v1\n+tag: 1.10-dev\n');
  expect(repo.read('dev.yaml')).toBe('tag: v1\n');

  const env = { GITHUB_EVENT_NAME: 'repository_dispatch', GITHUB_EVENT_PATH: 'event.json' };
  const real = await promote(['--rules', 'rules.yaml', '--json'], env, files.dir);
  expect(JSON.parse(real.stdout).outputs).toMatchObject({
    commit: repo.head(),
    total_modified_files: '1',
    environments: 'dev',
  });
  expect(repo.git('log', '-1', '--format=%B')).toBe(message);
});

it("follows a GitOpsConfig and its tool's variables", async () => {
  const stack = (name) => ({
    [`services/web/${name}/config.yaml`]: '# ours\ntag: old\n',
    [`services/web/${name}/main.tf`]: 'source = "m?ref=old"\n',
  });
  const repo = github.createRepository('acme/config', { files: { ...stack('dev'), ...stack('prod') } });
  const { dir } = folder({
    'global.yaml': `apiVersion: infrastructure.geode.io/v1alpha1
kind: GitOpsConfig
spec:
  configRepo: {owner: acme, repo: config, appPathPrefix: services}
  targetFiles:
    - {path: config.yaml, replacer: yaml, key: tag}
    - {path: main.tf, replacer: regex, regex: {pattern: '(ref=)([^\\"]+)', tmpl: '\${1}'}}
  deployments:
    - {sourceBranch: main, targetStack: dev, autoDeploy: true}
    - {sourceBranch: main, targetStack: prod, autoDeploy: false}
`,
  });
  pulls.checks = () => [{ name: 'plan', result: 'success' }];
  const env = {
    GLOBAL_CONFIG: 'global.yaml',
    APP_CONFIG: 'none.yaml',
    APP_NAME: 'web',
    VALUE: '6063e25',
    PR_TITLE: 'Ship',
    PR_BODY: 'Now',
    GIT_COMMIT_AUTHOR_NAME: 'bot',
  };
  expect((await promote([], { ...env, TARGET_STACK: 'prod' }, dir)).code).toBe(0);
  expect(pulls.all).toMatchObject([{ head: 'web/prod', title: 'Ship', body: 'Now' }]);

  expect((await promote(['--checks-interval', '0.01'], env, dir)).code).toBe(0);
  expect(pulls.all.map(({ head, state }) => [head, state])).toEqual([
    ['web/prod', 'open'],
    ['web/dev', 'closed'],
  ]);
  expect(repo.read('services/web/dev/config.yaml')).toBe('# ours\ntag: "6063e25"\n');
  expect(repo.read('services/web/dev/main.tf')).toBe('source = "m?ref=6063e25"\n');
  expect(repo.read('services/web/prod/config.yaml')).toBe('# ours\ntag: old\n');
  expect(repo.git('log', '-1', '--format=%an', 'web/prod')).toBe('bot');
});

it("follows a deploy script's variables", async () => {
  const repo = github.createRepository('acme/deploy', { files: { README: '' } });
  repo.commit({ 'k/kustomization.yaml': 'images:\n- name: web\n  newTag: v1\n' }, { branch: 'live' });
  const env = {
    KUSTOMIZE_IMAGE_NAME: 'web=r.io/web',
    KUSTOMIZE_DIR: 'k',
    DEPLOY_REPO_URL: repo.cloneUrl,
    DEPLOY_REPO_BRANCH: 'live',
    DEPLOY_TAG: DIGEST,
    GITOPS_COMMITTER_NAME: 'CI',
    GITOPS_COMMITTER_EMAIL: 'ci@example.com',
  };
  const refused = await promote([], { ...env, DEPLOY_TAG: '$CI_COMMIT_SHA', KUSTOMIZE_DIR: 'k/${STAGE}' });
  expect(refused).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(
      /KUSTOMIZE_DIR: it still holds \$\{STAGE\}.*\nDEPLOY_TAG: it still holds \$CI_COMMIT_SHA/,
    ),
  });
  expect((await promote([], env)).code).toBe(0);
  expect(repo.read('k/kustomization.yaml', 'live')).toBe(
    `images:\n- name: web\n  digest: ${DIGEST}\n  newName: r.io/web\n`,
  );
  expect(repo.git('log', '-1', '--format=%an %ce', 'live')).toBe('CI ci@example.com');
});

describe('a folder or a repository', () => {
  const files = { 'kustomization.yaml': 'images:\n- name: web\n  newTag: v1\n' };
  const script = { KUSTOMIZE_IMAGE_NAME: 'web', DEPLOY_TAG: 'v2' };
  const read = (flags, env = {}) =>
    readRequest(flags, { ...script, DEPLOY_REPO_URL: 'acme/deploy', ...env }, () => {}).rules.repository;

  it('--local needs no DEPLOY_REPO_URL', () => {
    expect(read({ local: true, commit: true, directory: '/work' }, { DEPLOY_REPO_URL: '' })).toBeUndefined();
  });

  it('does not push what looks like a call to edit a folder', () => {
    expect(() => read({ commit: true, directory: '../gitops' })).toThrow(
      /--directory: .*add --local.\n--commit: .*would be pushed there.*add --local/,
    );
    expect(read({ commit: true, repo: 'acme/other' })).toBe('acme/other');
  });

  it('takes a relative path to a bare repository for that, and not for OWNER/REPO', async () => {
    const dir = tempDir();
    const repo = new Repository('bare', join(dir, 'remotes/deploy.git'), '', { files });
    expect((await promote([], { ...script, DEPLOY_REPO_URL: 'remotes/deploy.git' }, dir)).code).toBe(0);
    expect(repo.read('kustomization.yaml')).toContain('newTag: v2');
  });
});

it.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('leaves no clone and no copy of the key after %s', async (signal, code) => {
  // This ssh connects nowhere. It lists what is on disk, and waits for git to go.
  const { dir } = folder({
    ssh: `#!/bin/sh\nls "$TMPDIR"/* > "$BIN/seen"\necho > "$BIN/called"\nexec cat 3>&1 >/dev/null\n`,
  });
  chmodSync(join(dir, 'ssh'), 0o755);
  const env = {
    PATH: `${dir}:${process.env.PATH}`,
    BIN: dir,
    TMPDIR: tempDir(),
    KUSTOMIZE_IMAGE_NAME: 'web',
    DEPLOY_TAG: 'v2',
    DEPLOY_REPO_URL: 'git@127.0.0.1:deploy.git',
    DEPLOY_SSH_PRIVATE_KEY: '-----BEGIN KEY-----',
  };
  const child = spawn(process.execPath, [CLI, 'promote'], { env, stdio: 'ignore' });
  const exited = once(child, 'exit');
  await expect.poll(() => readdirSync(dir), { timeout: 120_000 }).toContain('called');
  expect(readFileSync(join(dir, 'seen'), 'utf8')).toMatch(/glyphwork-promote-.*glyphwork-ssh-.*\nkey\n/s);
  child.kill(signal);
  expect([(await exited)[0], readdirSync(env.TMPDIR)]).toEqual([code, []]);
});

describe('--mappings', () => {
  const mappings = [
    '--mappings',
    'docker_image_tag==^v {THEN_UPDATE_FILES} **.yaml=docker_image_tag_regex',
    '--docker_image_tag_regex',
    'tag: (?<docker_image_tag>.*)',
  ];

  function checkout() {
    const files = folder({ 'apps/dev.yaml': 'tag: v1\n', notes: 'a' });
    const git = (...args) =>
      execFileSync('git', args, { cwd: files.dir, env: GIT_ENV, encoding: 'utf8', stdio: 'pipe' });
    git('init');
    git('add', '.');
    git('commit', '-m', 'Start');
    return { ...files, git, args: [...mappings, '--directory', join(files.dir, 'apps'), '--commit'] };
  }

  it('commits only its own files, and writes outputs', async () => {
    const { dir, read, git, args } = checkout();
    writeFileSync(join(dir, 'notes'), 'b');
    git('add', 'notes');
    const more = [
      '--tag',
      'v2',
      '--if-no-match-fail',
      '--committer-name',
      'Bot',
      '--commit-template',
      'To {{ $docker_image_tag }}@if(!empty($who)) for {{ $who }}@endif',
    ];
    const env = { WHO_VAR: 'us', NOTE_VAR: 'a\nb=c', GITHUB_OUTPUT: join(dir, '.git/out') };
    expect(await promote([...args, ...more], env)).toMatchObject({ code: 0, stdout: 'total_modified_files=1\n' });
    expect(git('show', '--name-only', '--format=%an %s')).toBe('Bot To v2 for us\n\napps/dev.yaml\n');
    expect(git('status', '--porcelain')).toBe('M  notes\n');
    expect(read('.git/out').split('\n')).toEqual(
      expect.arrayContaining(['docker_image_tag=v2', 'who=us', 'total_modified_files=1']),
    );
    expect(read('.git/out')).toMatch(/^note<<(\S+)\na\nb=c\n\1$/m);
    expect(await promote([...args, ...more], env)).toMatchObject({ code: 0, stdout: 'total_modified_files=0\n' });
  });

  it('says so if the value is there, but not committed', async () => {
    const { dir, args } = checkout();
    writeFileSync(join(dir, 'apps/dev.yaml'), 'tag: v2\n');
    // The word after --commit is its value, and not the version.
    expect(await promote([...args, 'true'], { DOCKER_IMAGE_TAG: 'v2' })).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('dev.yaml has the new value already, and changes that are not committed'),
    });
  });

  it('puts the files back if the commit fails', async () => {
    const { dir, git, args } = checkout();
    writeFileSync(join(dir, '.git/hooks/pre-commit'), '#!/bin/sh\necho not today\nexit 1\n');
    chmodSync(join(dir, '.git/hooks/pre-commit'), 0o755);
    for (const more of [[], ['--updated-file-suffix', '.new']]) {
      expect(await promote(['v2', ...args, ...more])).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('not today'),
      });
      expect(git('status', '--porcelain')).toBe('');
    }
  });

  it.each([
    [['x1'], 0],
    [['x1', '--require-at-least-one-change'], 3],
    [['--if_well_known_vars_missing_fail'], 2],
  ])('%j exits %i', async (args, code) => {
    expect((await promote([...mappings, ...args], {}, folder({ 'a.yaml': 'tag: v1\n' }).dir)).code).toBe(code);
  });

  it.each([
    ['an image with only a digest would become a tag', `r.io/web@${DIGEST}`, {}, 'would be written as a tag'],
    ['GITHUB_OUTPUT cannot be written', 'v2', { GITHUB_OUTPUT: 'none/out' }, 'GITHUB_OUTPUT cannot be written'],
  ])('changes nothing if %s', async (_, version, env, message) => {
    const files = folder({ 'a.yaml': 'tag: v1\n' });
    const args = [version, ...mappings.with(1, '__always__')];
    expect((await promote(args, env, files.dir)).stderr).toContain(message);
    expect(files.read('a.yaml')).toBe('tag: v1\n');
  });

  it('dumps what it understood, and changes nothing', async () => {
    const files = folder({ 'a.yaml': 'tag: v1\n' });
    const { stdout } = await promote([...mappings, '--dump', '--json'], { DOCKER_IMAGE_TAG: 'v2' }, files.dir);
    expect(JSON.parse(stdout)).toMatchObject({
      variables: { docker_image_tag: 'v2' },
      mappings: [{ conditions: [{ holds: true }], targets: [{ files: ['a.yaml'] }] }],
    });
    expect(files.read('a.yaml')).toBe('tag: v1\n');
  });
});
