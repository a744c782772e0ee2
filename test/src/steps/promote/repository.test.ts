import { cpSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { readRules } from '../../../../constructs/delivery/promotion/read-rules.js';
import { promote } from '../../../../src/steps/promote/promote.js';
import { GitHubMock, refusal } from '../../../support/github/index.js';
import { servePulls } from '../../../support/github/pulls.js';

let github, pulls, env, start, repo, said;
let count = 0;

beforeAll(async () => {
  github = await GitHubMock.start();
  pulls = servePulls(github);
  const files = { 'dev.yaml': 'tag: v1\n', 'qa.yaml': 'tag: v1\n', 'prod.yaml': 'tag: v1\n' };
  start = github.createRepository('acme/start', { defaultBranch: 'trunk', files });
  env = {
    PATH: process.env.PATH,
    GITHUB_SERVER_URL: github.url,
    GITHUB_API_URL: github.apiUrl,
    GH_TOKEN: github.token(),
  };
});
afterAll(() => github.stop());
beforeEach(() => {
  repo = github.createRepository(`acme/gitops-${count++}`, { private: true, defaultBranch: 'trunk' });
  cpSync(start.dir, repo.dir, { recursive: true });
  pulls.all.length = 0;
  pulls.checks = () => [];
  said = [];
});

const environment = (name, more = {}) => ({ name, edits: [{ file: `${name}.yaml`, yaml: 'tag' }], ...more });
const commits = (branch = 'trunk') => repo.git('log', '--format=%s', branch).split('\n');

function overHttp(version, environments, { rules, release, ...options } = {}) {
  const read = readRules({ app: 'web', repository: repo.name, environments, ...rules }, 'rules');
  return promote(
    read,
    { version, ...release },
    { env, log: (line) => said.push(line), waiting: { intervalMs: 1 }, ...options },
  );
}

describe('pushing', () => {
  const run = overHttp;
  const byTag = [
    environment('dev', { tags: /-dev$/ }),
    environment('qa', { tags: /-dev$/ }),
    environment('prod', { tags: /-stable$/, sourceBranches: '^main$' }),
  ];

  it('makes one commit for the environments that take the tag, and none on a rerun', async () => {
    const { outcomes } = await run('2-dev', byTag);
    expect(outcomes).toMatchObject([{ status: 'pushed', commit: repo.head(), files: ['dev.yaml', 'qa.yaml'] }]);
    expect((await run('2-dev', byTag)).outcomes).toMatchObject([{ status: 'unchanged' }]);
    expect(commits()).toEqual(['Promote web 2-dev to dev, qa', 'Start']);
    expect([repo.read('qa.yaml'), repo.read('prod.yaml')]).toEqual(['tag: 2-dev\n', 'tag: v1\n']);
  });

  it('holds an environment to its rule, even when it is named', async () => {
    expect(await run('2-stable', byTag, { release: { branch: 'fix' } })).toMatchObject({
      matched: false,
      outcomes: [],
    });
    await expect(run('2-dev', byTag, { only: ['prod'] })).rejects.toThrow('the rule of prod does not take 2-dev');
    await run('2-stable', byTag, { release: { branch: 'main', message: "# 7: it's $(x) {{y}}\n\nmore" } });
    expect(commits()).toEqual(["# 7: it's $(x) {{y}}", 'Start']);
  });

  it('pushes nothing if the edit of a later branch fails', async () => {
    repo.commit({ 'prod.yaml': 'other: 1\n' }, { branch: 'prod' });
    await expect(run('v2', [environment('dev'), environment('prod', { branch: 'prod' })])).rejects.toThrow(
      'there is no key "tag"',
    );
    expect(commits()).toEqual(['Start']);
  });

  it('keeps line ends whatever the attributes say', async () => {
    repo.commit({ '.gitattributes': '* text=auto eol=lf\n', 'dev.yaml': '\uFEFF# c\r\ntag: v1\r\n' });
    await run('v2', [environment('dev')]);
    expect(repo.read('dev.yaml')).toBe('\uFEFF# c\r\ntag: v2\r\n');
  });

  it('redoes the edit on what a rival pushed meanwhile', async () => {
    github.failNext(
      `POST /${repo.name}.git/git-receive-pack`,
      () => void repo.commit({ 'dev.yaml': 'tag: v1 # rival\n' }),
    );
    await run('v2', [environment('dev')]);
    expect(repo.read('dev.yaml')).toBe('tag: v2 # rival\n');
  });

  it('lands all of twenty promotions that race for one branch', async () => {
    const apps = Array.from({ length: 20 }, (_, index) => `app${index}`);
    repo.commit({ 'all.yaml': apps.map((app) => `${app}: old\n`).join('') });
    await Promise.all(
      apps.map((app) => run(`new-${app}`, [{ name: app, branch: 'trunk', edits: [{ file: 'all.yaml', yaml: app }] }])),
    );
    expect(repo.read('all.yaml')).toBe(apps.map((app) => `${app}: new-${app}\n`).join(''));
    expect(commits()).toHaveLength(22);
  });

  it('fails on a refused push, and never shows the token', async () => {
    const token = github.token({ access: 'read' });
    const repository = repo.cloneUrl.replace('//', `//someone:${token}@`);
    const error = await run('v2', [environment('dev')], { rules: { repository } }).catch((thrown) => thrown);
    expect(error.message).toMatch(/git push failed.*403/s);
    expect(error.message + said.join()).not.toContain(token);
  });

  it("does not give GitHub's token to another server", async () => {
    const options = { rules: { repository: repo.cloneUrl }, env: { ...env, GITHUB_SERVER_URL: 'http://127.0.0.1:1' } };
    await expect(run('v2', [environment('dev')], options)).rejects.toThrow('DEPLOY_REPO_TOKEN');
    await run('v2', [environment('dev')], { ...options, env: { ...options.env, DEPLOY_REPO_TOKEN: github.token() } });
    expect(repo.read('dev.yaml')).toBe('tag: v2\n');
  });

  it('asks Argo CD to refresh after the push, and only warns if it refuses', async () => {
    const asked = [];
    github.route('GET', '/api/v1/applications/:name', ({ params, query, token }) => {
      asked.push([params.name, String(query), token, repo.read('dev.yaml')]);
      return params.name === 'web' ? { status: 200, body: {} } : refusal(403, 'permission denied');
    });
    const environments = [environment('dev', { refresh: ['team/web', 'gone'] })];
    await expect(run('v2', environments)).rejects.toThrow('ARGOCD_SERVER');
    await run('v2', environments, { env: { ...env, ARGOCD_SERVER: github.apiUrl, ARGOCD_AUTH_TOKEN: 'jwt\n' } });
    expect(asked[0]).toEqual(['web', 'refresh=normal&appNamespace=team', 'jwt', 'tag: v2\n']);
    expect(said.at(-1)).toMatch(/warning: gone was not refreshed.*403/);
  });
});

describe('pull requests', () => {
  // These are about the API, so git skips HTTP, which takes most of its processes. The App's test keeps it.
  const run = (version, environments, options) => {
    const direct = { GIT_CONFIG_KEY_0: `url.${repo.dir}.insteadOf`, GIT_CONFIG_VALUE_0: repo.cloneUrl };
    return overHttp(version, environments, { env: { ...env, ...direct, GIT_CONFIG_COUNT: '1' }, ...options });
  };
  const head = 'promote/web/prod';
  const manual = [environment('prod', { pullRequest: true })];
  const automatic = (more) => [environment('prod', { pullRequest: { autoMerge: true, ...more } })];

  it('reuses the open one: untouched on a rerun, overwritten by the next version', async () => {
    await run('v2', manual);
    const first = repo.head(head);
    repo.commit({ 'dev.yaml': 'tag: moved\n' });
    expect((await run('v2', manual)).outcomes).toMatchObject([{ status: 'proposed', commit: first }]);
    expect(repo.head(head)).toBe(first);

    await run('v3', manual);
    expect(pulls.all).toMatchObject([{ head, base: 'trunk', title: 'Promote web v3 to prod', state: 'open' }]);
    expect(commits(head)).toEqual(['Promote web v3 to prod', 'Update', 'Start']);
    expect(repo.read('prod.yaml')).toBe('tag: v1\n');

    await run('v1', manual);
    expect(said.join('\n')).toMatch(/pull\/1 is still open and would replace it/);
  });

  it('merges only after every check has passed, late ones and statuses included', async () => {
    const seen = [];
    pulls.checks = (_, look) => {
      seen.push([look, pulls.all[0].state]);
      const late = [{ name: 'plan', kind: 'status', result: look < 6 ? 'pending' : 'success' }];
      return look < 2
        ? []
        : [{ name: 'lint', result: 'success' }, { name: 'docs', result: 'skipped' }, ...(look < 3 ? [] : late)];
    };
    github.failNext(/PUT .*merge/, refusal(405, 'Base branch was modified.'));
    expect((await run('v2', automatic())).outcomes).toMatchObject([{ status: 'merged', commit: repo.head() }]);
    expect(seen.at(-1)).toEqual([8, 'open']);
    expect(github.requestsTo(/PUT .*merge/).at(-1).json).toEqual({ sha: repo.head(head), merge_method: 'squash' });
    expect(repo.read('prod.yaml')).toBe('tag: v2\n');
  });

  const many = Array.from({ length: 120 }, (_, index) => ({
    name: `c${index}`,
    result: index < 119 ? 'success' : 'cancelled',
  }));
  it.each([
    ['a check fails', () => [{ name: 'plan', result: 'failure' }], 'these checks failed: plan'],
    ['a check on the second page fails', () => many, 'these checks failed: c119'],
    ['no check runs', () => [], 'no check ran on it'],
    ['it is closed', () => ((pulls.all[0].state = 'closed'), []), 'it was closed'],
    [
      'the branch moves',
      () => (repo.commit({ x: 'y' }, { branch: head }), [{ name: 'a', result: 'success' }]),
      'another push has replaced',
    ],
    ['it conflicts', () => (repo.commit({ 'prod.yaml': 'tag: v9\n' }), []), 'it conflicts'],
  ])('does not merge, nor go on, if %s', async (_, checks, message) => {
    pulls.checks = checks;
    await expect(run('v2', [...automatic(), environment('qa')])).rejects.toThrow(message);
    expect(pulls.all[0].mergedAs).toBeUndefined();
    expect(repo.read('qa.yaml')).toBe('tag: v1\n');
  });

  it('does not take a branch name that is blocked for a lost race', async () => {
    repo.commit({ x: 'y' }, { branch: 'promote' });
    await expect(run('v2', manual)).rejects.toThrow('cannot create');
  });

  it('promotes a version again after it was merged and reverted', async () => {
    const environments = automatic({ mergeMethod: 'merge' });
    pulls.checks = () => [{ name: 'plan', result: 'success' }];
    await run('v2', environments);
    repo.commit({ 'prod.yaml': 'tag: v1\n' });
    await run('v2', environments);
    expect(repo.read('prod.yaml')).toBe('tag: v2\n');
  });

  it('merges beside a change to other lines of the same file', async () => {
    const file = (tag, last) => `tag: ${tag}\na: 1\nb: 2\nc: ${last}\n`;
    repo.commit({ 'prod.yaml': file('v1', 3) });
    pulls.checks = (_, look) => {
      if (look === 1) repo.commit({ 'prod.yaml': file('v1', 4) });
      return [{ name: 'plan', result: 'success' }];
    };
    await run('v2', automatic());
    expect(repo.read('prod.yaml')).toBe(file('v2', 4));
  });

  it('stops waiting at the deadline', async () => {
    pulls.checks = () => [{ name: 'plan', result: 'pending' }];
    await expect(run('v2', automatic(), { waiting: { intervalMs: 1, timeoutMs: 1 } })).rejects.toThrow(
      'still waiting for plan',
    );
  });

  it('merges without checks when that is allowed, as an App', async () => {
    const { appId, privateKey } = github.installApp();
    await run('v2', automatic({ allowNoChecks: true }), {
      env: { ...env, GH_TOKEN: '', GH_APP_ID: String(appId), GH_APP_KEY: privateKey },
    });
    expect(repo.read('prod.yaml')).toBe('tag: v2\n');
  });
});
