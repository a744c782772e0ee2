// test/peers runs both real logs. These are the replies that a real log does not give.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { rekor } from '../../../../src/steps/ledger/rekor.js';
import { inclusionPath, tileName } from '../../../../src/steps/ledger/rekor/tiles.js';
import { fingerprint, publicLogKey } from '../../../../src/steps/ledger/sigstore/keys.js';
import { LEDGER, Repository } from './support/repository.js';
import { hang, reply, serve } from './support/server.js';

const FILE = `${LEDGER}/a.json`;

async function setUp(handler, env = {}) {
  const [server, repo] = [await serve(handler), new Repository()];
  Object.assign(repo.env, { REKOR_URL: server.url, REKOR_PUBLIC_KEY: readFileSync(repo.pub, 'utf8') }, env);
  return { server, repo };
}

test("the public log's key is built in, and is the one that its id names", () => {
  expect(fingerprint(publicLogKey()).toString('hex')).toBe(
    'c0d23d6ad406973f9559f3ba2d1ca01f84147d8ffc5b8445c224f98b9591801d',
  );
});

test.each([
  ['1', reply(201, {}), /does not verify/],
  ['2', reply(201, {}), /does not verify/],
  ['2', reply(409), /does not say where/],
  ['1', reply(400, 'bad entry'), /HTTP 400 bad entry/],
  ['1', reply(404), /give --rekor-api 2/],
  ['1', hang, /timed out/, '0.05'],
])('v%s: a reply without a proof is a failure (%#)', async (api, handler, message, timeout = '') => {
  const { repo } = await setUp(handler, { REKOR_API_VERSION: api, SERVICE_TIMEOUT_SECONDS: timeout });
  await expect(rekor(repo.ledger(), FILE)).rejects.toThrow(message);
  expect(repo.outputs(/rekor_proof/)).toEqual([]);
});

test('every retry sends the same entry, unless another key signed that', async () => {
  const sent = [];
  const { repo } = await setUp((_request, body, response) => (sent.push(`${body}`), response.writeHead(500).end()));
  for (const env of [{}, {}, { SIGNING_KEY_FILE: new Repository().key }]) {
    await expect(rekor(repo.ledger(env), FILE)).rejects.toThrow(/HTTP 500/);
  }
  expect(sent.map((body) => sent.indexOf(body))).toEqual([0, 0, 0, 0, 0, 0, 0, 0, 8, 8, 8, 8]);
});

test('wrong settings and files are refused before anything is sent', async () => {
  const { server, repo } = await setUp(reply(500));
  const v2 = { REKOR_API_VERSION: '2' };
  const keyless = { SIGNING_KEY_FILE: '', FULCIO_URL: server.url, SIGSTORE_ID_TOKEN_FILE: 'token' };
  await expect(rekor(repo.ledger({ ...v2, REKOR_PUBLIC_KEY: '' }), FILE)).rejects.toThrow(/needs the log's public key/);
  await expect(rekor(repo.ledger({ ...v2, ...keyless }), FILE)).rejects.toThrow(/needs TSA_URL/);
  await expect(rekor(repo.ledger(), 'none.json')).rejects.toThrow(/none.json: does not exist/);
  await expect(rekor(repo.ledger(), repo.key)).rejects.toThrow(/must be inside/);
  expect((await rekor(repo.ledger(), 'none.json', { ifExists: true })).report.result).toBe('absent');
  expect(server.requests).toEqual([]);
});

test('a path from tiles leads to the root in a tree of three levels, with partial tiles gone', async () => {
  const node = (left, right) => createHash('sha256').update('\x01').update(left).update(right).digest();
  const size = 65_536 + 300;
  const rows = [Array.from({ length: size }, (_, i) => Buffer.from(`${i}`.padStart(32)))];
  for (let row; (row = rows.at(-1)).length > 1;) {
    rows.push(row.flatMap((hash, i) => (i % 2 ? [] : [row[i + 1] ? node(hash, row[i + 1]) : hash])));
  }
  const call = async (path) => {
    const [, , level, tile, width] = path.split('/');
    if (width && level === '0') return { status: 404 };
    const start = parseInt(tile) * 256;
    return { status: 200, body: Buffer.concat(rows[level * 8].slice(start, start + Number(width ?? 256))) };
  };
  for (const index of [0, 255, 256, 65_535, 65_536, size - 1]) {
    const siblings = rows.flatMap((row, height) => row[(index >> height) ^ 1] ?? []);
    expect(await inclusionPath({ call }, index, size)).toEqual(siblings);
  }
  expect([0, 999, 1000, 1234067].map(tileName)).toEqual(['000', '999', 'x001/000', 'x001/x234/067']);
});
