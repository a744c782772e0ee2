import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { credentialsFromEnv, GitHub } from '../../../src/github/index.js';
import { tempDir } from '../../support/cli.js';
import { GitHubMock, rateLimited, refusal } from '../../support/github/index.js';

const ROUTE = 'POST /repos/acme/site/dispatches';
let mock, waits;
beforeEach(async () => {
  mock = await GitHubMock.start();
  mock.createRepository('acme/site');
  waits = [];
});
afterEach(() => mock.stop());

const client = (env = { GITHUB_TOKEN: `Bearer ${mock.token()}\n` }, options = {}) =>
  GitHub.fromEnv(
    { GITHUB_API_URL: mock.apiUrl, ...env },
    { log: () => {}, sleep: async (ms) => waits.push(ms), ...options },
  );

it('delivers a dispatch through server errors and a dropped connection', async () => {
  mock.failNext(ROUTE, 502, 'drop');
  await client().dispatch('acme/site', 'Δ', { url: '{x}', n: 1 });
  expect(mock.dispatches).toEqual([{ repository: 'acme/site', event_type: 'Δ', client_payload: { url: '{x}', n: 1 } }]);
  expect(waits).toHaveLength(2);
});

it('gives up on a server that never answers', async () => {
  mock.failAlways(ROUTE, () => new Promise(() => {}));
  await expect(client(undefined, { timeoutMs: 20, attempts: 2 }).dispatch('acme/site', 'x')).rejects.toThrow(
    /no reply.*Gave up after 2/,
  );
});

it('waits as a rate limit asks, but not for ever', async () => {
  const primary = refusal(403, 'API rate limit exceeded.', {
    'x-ratelimit-remaining': '0',
    'x-ratelimit-reset': '30',
    date: new Date(0 + 10_000).toUTCString(),
  });
  mock.failNext(
    ROUTE,
    refusal(403, 'You have exceeded a secondary rate limit.'),
    rateLimited('secondary', 7, 429),
    primary,
  );
  await client().dispatch('acme/site', 'x');
  expect(waits).toEqual([60_000, 7000, 21_000]);
  mock.failNext(ROUTE, rateLimited('secondary', 3600));
  await expect(client().dispatch('acme/site', 'x')).rejects.toThrow('Try again in 3600 s');
});

it('does not retry a refusal', async () => {
  const sending = client({ GH_TOKEN: mock.token({ access: 'read' }) }).dispatch('acme/site', 'x');
  await expect(sending).rejects.toMatchObject({ status: 403, message: expect.stringContaining('permissions') });
  expect(mock.requestsTo(ROUTE)).toHaveLength(1);
});

it.each([
  ['acme/../x', 'x', {}, 'is not a repository'],
  ['acme/site', 'x'.repeat(101), {}, '101 characters'],
  ['acme/site', 'x', Object.fromEntries([...'abcdefghijk'].map((key) => [key, 1])), '11 keys'],
  ['acme/site', 'x', { a: 'Δ'.repeat(32_000) }, '64008 bytes'],
])('sends nothing that GitHub would refuse: %#', async (repository, type, payload, message) => {
  await expect(client().dispatch(repository, type, payload)).rejects.toThrow(message);
  expect(mock.requests).toEqual([]);
});

it("gets an App's token once for each repository", async () => {
  mock.createRepository('acme/docs');
  const { appId, privateKey } = mock.installApp();
  const key = join(tempDir(), 'key.pem');
  writeFileSync(key, privateKey.replaceAll('\n', '\r\n'));
  const app = client({ GH_APP_ID: String(appId), GH_APP_KEY: key });
  await Promise.all(['acme/site', 'acme/docs', 'acme/site'].map((repository) => app.dispatch(repository, 'x')));
  expect(mock.dispatches).toHaveLength(3);
  expect(
    mock
      .requestsTo(/access_tokens/)
      .flatMap(({ json }) => json.repositories)
      .toSorted(),
  ).toEqual(['docs', 'site']);
});

it.each([
  [{ GH_APP_ID: '1' }, 'Set GH_APP_KEY too'],
  [{ GH_APP_ID: '1', GH_APP_KEY: 'hunter2' }, 'neither a key'],
  [{ GH_APP_ID: '1', GH_APP_KEY: '-----BEGIN hunter2' }, 'not a private key'],
  [{ GITHUB_TOKEN: 'hunter2\nmore' }, 'one word'],
])('refuses %j without quoting it', (env, message) => {
  expect(() => credentialsFromEnv(env)).toThrow(message);
  expect(() => credentialsFromEnv(env)).not.toThrow('hunter2');
});

it("asks a server's own API, unless another is named", () => {
  const env = { GH_TOKEN: 't', GITHUB_SERVER_URL: 'http://127.0.0.1:1/' };
  expect(GitHub.fromEnv(env).apiUrl).toBe('http://127.0.0.1:1/api/v3');
  expect(GitHub.fromEnv({ ...env, GITHUB_API_URL: 'http://127.0.0.1:2' }).apiUrl).toBe('http://127.0.0.1:2');
});
