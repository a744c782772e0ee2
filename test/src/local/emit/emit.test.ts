import { once } from 'node:events';
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { glyphsFromArguments } from '../../../../src/local/emit/glyphs.js';
import { hubAddress, sendToHub } from '../../../../src/local/emit/hub.js';
import { announceDev } from '../../../../src/local/emit/running-dev.js';
import { glyphwork, tempDir } from '../../../support/cli.js';
import { GitHubMock } from '../../../support/github/index.js';

/** Takes the token `right` at /glyph, and redirects /moved there. */
async function startHub() {
  const bodies = [];
  const server = createServer(async (request, response) => {
    const status = request.url === '/moved' ? 307 : request.headers.authorization === 'Bearer right' ? 200 : 401;
    if (status === 200) bodies.push(await json(request));
    response.writeHead(status, { location: '/glyph', connection: 'close' }).end(status === 200 ? 'success' : 'no');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}/glyph`, bodies, server };
}

function ownCache() {
  const cache = tempDir();
  vi.stubEnv('XDG_CACHE_HOME', cache);
  onTestFinished(() => void vi.unstubAllEnvs());
  return cache;
}

test.each([
  [
    ['ΔSEAL_ALL', 'mesh deploy'],
    ['ΔMESH_DEPLOY', 'ΔSEAL_ALL'],
  ],
  [
    ['∆seal_all δpin_ipfs', 'seal-all'],
    ['ΔPIN_IPFS', 'ΔSEAL_ALL'],
  ],
  [['135, scan launch,'], ['Δ135_RUN', 'ΔSCAN_LAUNCH']],
])('%j asks for %j', (words, glyphs) => {
  expect(glyphsFromArguments(words)).toEqual(glyphs);
});

test.each(['ΔSEAL-ALL', 'ΔSEAL_ALL now', 'Î”SEAL_ALL', '?SEAL_ALL', 'Δ', ' '])(
  '%j is not turned into another token',
  (word) => {
    expect(() => glyphsFromArguments([word])).toThrow('not a glyph');
  },
);

test('finds a running dev, with its token', async () => {
  const [{ url, bodies }, cache] = [await startHub(), ownCache()];
  onTestFinished(announceDev({ url, token: 'right' }));
  const result = await glyphwork(['emit', 'ΔSEAL_ALL', 'mesh deploy', '--no-rekor', '--ref', 'v1'], {
    env: { XDG_CACHE_HOME: cache },
  });
  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining(`Sent ΔMESH_DEPLOY ΔSEAL_ALL to ${url}`) });
  expect(bodies).toEqual([{ glyphs_csv: 'ΔMESH_DEPLOY,ΔSEAL_ALL', rekor: false, ref: 'v1' }]);
  expect(statSync(join(cache, `glyphwork/dev/${process.pid}.json`)).mode & 0o077).toBe(0);
});

test("a dev's token goes nowhere else, and a dead dev is forgotten", () => {
  const folder = join(ownCache(), 'glyphwork/dev');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, '2147483646.json'), JSON.stringify({ url: 'http://127.0.0.1:1/glyph', token: 'dead' }));
  const withdraw = announceDev({ url: 'http://127.0.0.1:2/glyph', token: 'local' });
  expect(hubAddress({}, { GLYPHWORK_TOKEN: 'remote' }).token).toBe('local');
  expect(hubAddress({ url: 'https://hub.invalid' }, {})).toEqual({
    url: 'https://hub.invalid/glyph',
    token: undefined,
  });
  withdraw();
  expect(hubAddress({}, {})).toEqual({ url: 'http://127.0.0.1:12001/glyph', token: undefined });
});

test('a token file may have a byte-order mark, a line end and the word Bearer', () => {
  const tokenFile = join(ownCache(), 'token');
  writeFileSync(tokenFile, '\ufeffBearer right\r\n');
  expect(hubAddress({ tokenFile }, { GLYPHWORK_TOKEN: 'other' }).token).toBe('right');
  writeFileSync(tokenFile, 'two\nlines');
  expect(() => hubAddress({ tokenFile }, {})).toThrow('must hold the token alone');
});

test('a refusal, a redirect and no answer each say what to do', async () => {
  const { url, bodies, server } = await startHub();
  await expect(sendToHub({ url }, {})).rejects.toThrow('answered 401 (no). Give the token with GLYPHWORK_TOKEN');
  await expect(sendToHub({ url: url.replace('glyph', 'moved'), token: 'right' }, {})).rejects.toThrow(
    'Redirects are not followed',
  );
  expect(bodies).toEqual([]);
  server.removeAllListeners('request').on('request', (request) => request.socket.destroy());
  await expect(sendToHub({ url }, {})).rejects.toThrow(`no answer from ${url}`);
});

test('--to sends a repository_dispatch, and --dry-run does not', async () => {
  const github = await GitHubMock.start();
  onTestFinished(() => github.stop());
  github.createRepository('acme/site');
  const env = { GITHUB_API_URL: github.apiUrl, GITHUB_TOKEN: github.token() };
  const emit = (...more) => glyphwork(['emit', 'seal all', '--to', 'acme/site', ...more], { env });
  const [dry, real] = await Promise.all([emit('--dry-run', '--json'), emit('--targets', 'acme/a, acme/b')]);
  expect(JSON.parse(dry.stdout)).toMatchObject({ sent: false, body: { event_type: 'glyph' } });
  expect(real.code).toBe(0);
  expect(github.dispatches).toEqual([
    {
      repository: 'acme/site',
      event_type: 'glyph',
      client_payload: { glyphs_csv: 'ΔSEAL_ALL', rekor: true, mesh_targets: 'acme/a,acme/b' },
    },
  ]);
});
