import { createHash } from 'node:crypto';
import { chmodSync, statSync } from 'node:fs';
import jsQR from 'jsqr';
import { PNG } from 'pngjs';
import { describe, expect, test } from 'vitest';
import { encodeText } from '../../../../constructs/text/decode.js';
import { cidOf } from '../../../../src/steps/ledger/ipfs/cid.js';
import { pin } from '../../../../src/steps/ledger/pin.js';
import { seal } from '../../../../src/steps/ledger/seal.js';
import { crashAtWrite } from './support/crash.js';
import { mockKubo, mockPinata } from './support/ipfs.js';
import { HELLO_CID, LEDGER, OUT, Repository, SEAL } from './support/repository.js';
import { drop, hang, reply, serve } from './support/server.js';

const RESOLVE = { RESOLVE_MISSING: 'true' };
const A = `${LEDGER}/a.json`;

test('the CID is computed locally', async () => {
  expect(await cidOf(Buffer.from('hello world'))).toBe(HELLO_CID);
  expect(await cidOf(Buffer.alloc(262_145))).toMatch(/^bafybei/);
});

test('pins every scroll and the seal, changes none, and draws a QR code', async () => {
  const kubo = await mockKubo();
  const repo = new Repository(undefined, kubo.env);
  await seal(repo.ledger());
  const before = repo.snapshot();
  const { report } = await pin(repo.ledger());
  expect(report.pins.map(({ path, cid }) => [path, kubo.held.get(cid)])).toEqual(
    [A, SEAL].map((p) => [p, repo.read(p)]),
  );
  expect(repo.snapshot()).toMatchObject(before);

  const { cid } = report.pins[0];
  const { data, width, height } = PNG.sync.read(repo.read(`${OUT}/cid_${cid}.png`));
  expect(jsQR(new Uint8ClampedArray(data), width, height).data).toBe(`ipfs://${cid}`);
  expect(`${repo.read(`${OUT}/cid_${cid}.txt`)}`).toBe(`ipfs://${cid}\n`);
});

test('with no service it is pending, and no scroll gets a CID that nobody holds', async () => {
  const repo = new Repository();
  const before = repo.snapshot(LEDGER);
  const { ok, report } = await pin(repo.ledger(RESOLVE));
  expect(ok).toBe(true);
  expect(report).toMatchObject({ result: 'pending', cid_resolution: [{ action: 'pending', cid: null }], qr: null });
  expect(repo.snapshot(LEDGER)).toEqual(before);
});

describe('services', () => {
  test('Kubo comes first; Pinata takes over, on its public network, and the failure is told', async () => {
    const [kubo, pinata] = [await mockKubo(), await mockPinata()];
    const repo = new Repository(undefined, { ...kubo.env, ...pinata.env });
    expect((await pin(repo.ledger())).report.pins).toMatchObject([{ mode: 'kubo' }]);
    expect(pinata.requests).toEqual([]);

    kubo.next.push(reply(400, 'no space'));
    const { ok, report, lines } = await pin(repo.ledger());
    expect([ok, report.pins[0].mode]).toEqual([true, 'pinata']);
    expect(pinata.held.get(report.pins[0].cid)).toEqual(repo.read(A));
    expect(lines.join()).toContain('HTTP 400 no space');
  });

  test('429, 5xx and a dropped connection are retried', async () => {
    const pinata = await mockPinata();
    pinata.next.push(reply(429), reply(502), drop);
    expect((await pin(new Repository(undefined, pinata.env).ledger())).report.result).toBe('pinned');
    expect(pinata.requests).toHaveLength(4);
  });

  const lateError = (_request, _body, response) => {
    response.writeHead(200, { trailer: 'X-Stream-Error' }).write(`{"Hash":"${HELLO_CID}"}\n`);
    response.addTrailers({ 'X-Stream-Error': 'pin: disk full' });
    response.end();
  };
  const stall = (_request, _body, response) => response.write('{');
  const QUICK = { SERVICE_TIMEOUT_SECONDS: '0.05' };

  test.each([
    ['an error trailer after the right hash', lateError, /pin: disk full/],
    ['no answer', hang, /timed out after 0.05 s \(4 tries\)/, QUICK],
    ['an answer that stops', stall, /timed out/, QUICK],
    ['endless 500s', reply(500, 'oops'), /HTTP 500 oops/],
    ['endless 429s', reply(429), /HTTP 429/],
    ['a redirect', reply(307, '', { location: '/elsewhere' }), /HTTP 307/],
    ['a web page', reply(200, '<html>'), /not JSON/],
    ['no hash', reply(200, ''), /holds no CID/],
    ['another CID', reply(200, { Hash: 'Qmother' }), /gave the CID Qmother, but these bytes have bafkrei/],
  ])('%s is a failure', async (_, handler, reason, env = {}) => {
    const repo = new Repository({ 'a.json': 'hello world' }, { IPFS_API_URL: (await serve(handler)).url, ...env });
    const { ok, report } = await pin(repo.ledger());
    expect(ok).toBe(false);
    expect(report).toMatchObject({ result: 'failed', pins: [{ reason: expect.stringMatching(reason) }], qr: null });
    expect(repo.outputs(/RECEIPTS/)).toEqual([]);
  });

  test('a dead service is not asked once for every scroll', async () => {
    const server = await serve(reply(400));
    const scrolls = Object.fromEntries(Array.from({ length: 20 }, (_, i) => [`${i}.json`, { scroll_name: `${i}` }]));
    const repo = new Repository(scrolls, { ...RESOLVE, IPFS_API_URL: server.url });
    const before = repo.snapshot(LEDGER);
    const { report } = await pin(repo.ledger());
    expect(report.cid_resolution.map(({ action }) => action)).toEqual(Array(20).fill('failed'));
    expect(server.requests.length).toBeLessThanOrEqual(4);
    expect(repo.snapshot(LEDGER)).toEqual(before);
  });
});

describe('auto-repin', () => {
  test.each([
    ['utf-8', false],
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', true],
  ])('adds the CID to a scroll in %s (BOM: %s), and changes no other byte', async (encoding, bom) => {
    const saved = (extra) =>
      encodeText({ encoding, bom, text: `{\r\n  "scroll_name": "Δ😀",\r\n  "n": 9007199254740993${extra}\r\n}\r\n` });
    const [kubo, path] = [await mockKubo(), `${LEDGER}/書 é.json`];
    const repo = new Repository({ '書 é.json': saved('') }, { ...kubo.env, ...RESOLVE });
    chmodSync(repo.path(path), 0o640);

    const [{ cid, ...row }] = (await pin(repo.ledger())).report.cid_resolution;
    expect(row).toEqual({ path, action: 'repinned', reason: 'it had no CID', mode: 'kubo', prev: null });
    expect(repo.read(path)).toEqual(saved(`,\r\n  "cid": "${cid}"`));
    expect(statSync(repo.path(path)).mode & 0o777).toBe(0o640);
    expect(kubo.held.get(cid)).toEqual(saved(''));
    const sha256 = createHash('sha256').update(saved('')).digest('hex');
    expect(repo.output('ΔPIN_RECEIPTS.json').receipts).toMatchObject([{ path, cid, sha256 }]);

    await seal(repo.ledger());
    expect((await repo.verify()).report.findings).toContainEqual(
      expect.objectContaining({ check: 'cid', status: 'ok' }),
    );
    expect((await pin(repo.ledger())).report.cid_resolution).toEqual([]);
  });

  test('every skip has its reason, and deny wins', async () => {
    const kubo = await mockKubo();
    const scroll = { scroll_name: 'x', cid: 'soon' };
    const repo = new Repository(
      {
        'in/array.json': [],
        'in/big.json': { ...scroll, text: 'x'.repeat(100) },
        'in/broken.json': '{"scroll_name":',
        'in/deep/ok.json': scroll,
        'in/private.json': scroll,
        'other.json': scroll,
      },
      { ...kubo.env, ...RESOLVE, RESOLVER_MAX_BYTES: '99', RESOLVER_ALLOW_GLOB: `x, ${LEDGER}/in/*` },
    );
    const { [`${LEDGER}/in/deep/ok.json`]: _, ...untouched } = repo.snapshot();
    const { report } = await pin(repo.ledger({ RESOLVER_DENY_GLOB: '*/priv*' }));
    expect(report.cid_resolution.map(({ action, reason, prev }) => [action, reason, prev])).toEqual([
      ['skipped', 'it is not a JSON object', null],
      ['skipped', 'too large: 142 bytes, and max-bytes is 99', 'soon'],
      ['skipped', expect.stringContaining('could not be parsed'), null],
      ['repinned', 'its CID did not parse', 'soon'],
      ['skipped', 'denied by the pattern */priv*', 'soon'],
      ['skipped', 'matches no allowed pattern', 'soon'],
    ]);
    expect(kubo.held.size).toBe(1);
    expect(repo.snapshot()).toMatchObject(untouched);
  });

  test('leaves a sealed or logged scroll as it is', async () => {
    const repo = new Repository(undefined, { ...(await mockKubo()).env, ...RESOLVE });
    await seal(repo.ledger());
    repo.write(`${LEDGER}/b.json`, '{}');
    repo.write(`${OUT}/rekor_proof_${createHash('sha256').update('{}').digest('hex')}.json`, '');
    const before = repo.snapshot();
    const { report } = await pin(repo.ledger());
    expect(report.cid_resolution.map(({ reason }) => reason.slice(0, 12))).toEqual(['it is sealed', 'it is logged']);
    expect(repo.snapshot()).toMatchObject(before);
  });

  test('keeps an edit that was made during the upload', async () => {
    const kubo = await mockKubo();
    const repo = new Repository(undefined, { ...kubo.env, ...RESOLVE });
    kubo.next.push((...call) => (repo.write(A, '{"edited":1}'), kubo.handler(...call)));
    expect((await pin(repo.ledger())).report.cid_resolution).toMatchObject([{ reason: 'it changed during the run' }]);
    expect(`${repo.read(A)}`).toBe('{"edited":1}');
  });

  test('kill -9 in any write leaves every scroll whole, and a rerun finishes the job', async () => {
    const scrolls = { 'a.json': { scroll_name: 'a' }, 'sub/b.json': { scroll_name: 'b', cid: null } };
    const env = { ...(await mockKubo()).env, ...RESOLVE };
    const reference = new Repository(scrolls, env);
    const before = reference.snapshot(LEDGER);
    await pin(reference.ledger());
    const after = reference.snapshot(LEDGER);

    let crashes = 0;
    for (let repo; await crashAtWrite(crashes + 1, (repo = new Repository(scrolls, env)), 'pin'); crashes++) {
      for (const path of Object.keys(before)) expect([before[path], after[path]]).toContain(repo.snapshot()[path]);
      await pin(repo.ledger());
      expect(repo.snapshot(LEDGER)).toEqual(after);
      expect(repo.outputs(/\.tmp$/)).toEqual([]);
      expect(repo.output('ΔPIN_RECEIPTS.json').receipts).toEqual(reference.output('ΔPIN_RECEIPTS.json').receipts);
    }
    expect(crashes).toBe(6);
  });
});
