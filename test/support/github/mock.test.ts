import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import appJwt from 'universal-github-app-jwt';
import { afterAll, expect, test } from 'vitest';
import { tempDir } from '../cli.js';
import { GitHubMock, rateLimited } from './index.js';
import { GIT_ENV } from './repository.js';

const github = await GitHubMock.start();
afterAll(() => github.stop());
const site = github.createRepository('acme/site', { private: true, files: { 'Δ/a.txt': 'one' } });
const token = github.token();

const post = (path, authorization, body) =>
  fetch(github.apiUrl + path, { method: 'POST', headers: { authorization }, body: JSON.stringify(body) });
const dispatch = async (body, authorization = `Bearer ${token}`) =>
  (await post('/repos/acme/site/dispatches', authorization, body)).status;
const git = (cwd, ...args) => promisify(execFile)('git', args, { cwd, env: { ...GIT_ENV, GIT_TERMINAL_PROMPT: '0' } });

test('holds dispatches to the documented limits and rights', async () => {
  const eleven = Object.fromEntries([...'abcdefghijk'].map((key) => [key, 1]));
  expect(await dispatch({ event_type: 'x'.repeat(101) })).toBe(422);
  expect(await dispatch({ event_type: 'x', client_payload: eleven })).toBe(422);
  expect(await dispatch({ event_type: 'x', client_payload: { a: 'Δ'.repeat(32_000) } })).toBe(422);
  expect(await dispatch({ event_type: 'x' }, token)).toBe(401);
  expect(await dispatch({ event_type: 'x' }, `Bearer ${github.token({ access: 'read' })}`)).toBe(403);
  expect(await dispatch({ event_type: 'x' }, `Bearer ${github.token({ repositories: [] })}`)).toBe(404);
  expect(github.dispatches).toEqual([]);
  github.failNext('POST /repos/acme/site/dispatches', 500, rateLimited('secondary', 1, 429));
  for (const status of [500, 429, 204]) expect(await dispatch({ event_type: 'x' })).toBe(status);
  expect(github.dispatches).toEqual([{ repository: 'acme/site', event_type: 'x' }]);
});

test("trades an App's JWT for a token", async () => {
  const { appId, installationId, privateKey } = github.installApp();
  const path = `/app/installations/${installationId}/access_tokens`;
  const forged = await appJwt({ id: appId, privateKey: github.installApp().privateKey });
  expect((await post(path, `Bearer ${forged.token}`)).status).toBe(401);
  const issued = await (await post(path, `Bearer ${(await appJwt({ id: appId, privateKey })).token}`)).json();
  expect(await dispatch({ event_type: 'x' }, `token ${issued.token}`)).toBe(204);
});

test('serves git to those with a token', async () => {
  const dir = tempDir();
  await expect(git(dir, 'clone', site.cloneUrl, '.')).rejects.toThrow('could not read Username');
  await git(dir, 'clone', site.cloneUrl.replace('//', `//x-access-token:${token}@`), '.');
  writeFileSync(join(dir, 'Δ/a.txt'), 'two');
  await git(dir, 'commit', '-am', 'Change');
  await git(dir, 'push');
  site.commit({ b: 'three' });
  expect(site.list()).toEqual(['b', 'Δ/a.txt']);
  site.checkout(join(dir, 'copy'));
  expect(readFileSync(join(dir, 'copy/Δ/a.txt'), 'utf8')).toBe('two');
});
