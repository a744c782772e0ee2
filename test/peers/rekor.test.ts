import { createHash, sign } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { rekor } from '../../src/steps/ledger/rekor.js';
import { logOf } from '../../src/steps/ledger/rekor/log.js';
import { run135 } from '../../src/steps/ledger/run135.js';
import { seal } from '../../src/steps/ledger/seal.js';
import { Signer } from '../../src/steps/ledger/sigstore/signer.js';
import { crashAtWrite } from '../src/steps/ledger/support/crash.js';
import { IDENTITY, ISSUER, mockFulcio } from '../src/steps/ledger/support/fulcio.js';
import { FULL_RUN, LEDGER, OUT, Repository, SEAL } from '../src/steps/ledger/support/repository.js';
import { drop, loseReply, relay, reply, serve } from '../src/steps/ledger/support/server.js';
import { cosign, trustedRootFor } from './cosign.js';
import { startKubo } from './kubo.js';
import { startRekorV1 } from './rekor-v1.js';
import { startRekorV2 } from './rekor-v2.js';

const logs = {};
let kubo;
beforeAll(async () => {
  [logs[1], logs[2], kubo] = await Promise.all([startRekorV1(), startRekorV2(), startKubo()]);
});
afterAll(() => Promise.all([logs[1]?.stop(), logs[2]?.stop(), kubo?.stop()]));

/** A sealed ledger, and the log behind a relay that can fail. */
async function setUp(api, env = {}) {
  const log = logs[api];
  const front = await serve(relay(log.url));
  const repo = new Repository(undefined, {
    REKOR_URL: front.url,
    REKOR_API_VERSION: `${api}`,
    REKOR_PUBLIC_KEY: log.publicKey,
    ...env,
  });
  await seal(repo.ledger());
  const before = await log.size();
  return { log, front, repo, trust: { rekorKey: [log.publicKeyFile] }, added: async () => (await log.size()) - before };
}

const times = (n, handler) => Array.from({ length: n }, () => handler);

describe.each([1, 2])('Rekor v%i', (api) => {
  test('takes our entry; cosign and verify accept the proof, and refuse tampered ones', async () => {
    const { log, repo, trust, added } = await setUp(api, { REKOR_URL: logs[api].url });
    const { code, stdout } = await repo.cli(['rekor', '--json']);
    expect(code).toBe(0);
    const { proof } = JSON.parse(stdout);
    expect(proof).toBe(`${OUT}/rekor_proof_${createHash('sha256').update(repo.read(SEAL)).digest('hex')}.json`);
    expect(await added()).toBe(1);

    const trustedRoot = await trustedRootFor(log, api);
    const byCosign = () =>
      cosign(repo.root, 'verify-blob', '--key', repo.pub, '--bundle', proof, '--trusted-root', trustedRoot, SEAL);
    expect(await byCosign()).toEqual({ ok: true, output: expect.stringContaining('Verified OK') });
    expect((await repo.verify({ ...trust, strict: true })).lines.at(-1)).toBe('Verified.');
    expect((await repo.verify({ trustedRoot, strict: true })).lines.at(-1)).toBe('Verified.');
    expect((await repo.verify({ rekorKey: [logs[3 - api].publicKeyFile] })).ok).toBe(false);

    const other = Buffer.alloc(32, 7).toString('base64');
    const tamperings = [
      ({ verificationMaterial }) => verificationMaterial.tlogEntries[0].inclusionProof.hashes.push(other),
      ({
        verificationMaterial: {
          tlogEntries: [{ inclusionProof }],
        },
      }) => {
        inclusionProof.checkpoint.envelope = inclusionProof.checkpoint.envelope.replace('\n\n', '\nmore\n\n');
      },
      ({ messageSignature }) => {
        messageSignature.signature = sign('sha256', repo.read(SEAL), readFileSync(repo.key)).toString('base64');
      },
    ];
    const intact = repo.read(proof);
    for (const tamper of tamperings) {
      const bundle = JSON.parse(intact);
      tamper(bundle);
      repo.write(proof, bundle);
      expect([(await byCosign()).ok, (await repo.verify(trust)).ok]).toEqual([false, false]);
    }
    repo.write(proof, intact);
    repo.write(SEAL, `${repo.read(SEAL)} `);
    expect([(await byCosign()).ok, (await repo.verify(trust)).ok]).toEqual([false, false]);
  });

  test('a repeat sends and changes nothing', async () => {
    const { front, repo } = await setUp(api);
    const first = await rekor(repo.ledger(), SEAL);
    const files = repo.snapshot();
    expect(await rekor(repo.ledger(), SEAL)).toEqual(first);
    expect(repo.snapshot()).toEqual(files);
    expect(front.requests).toHaveLength(1);
  });

  test('429, 5xx and a lost reply end with one entry and a proof that cosign accepts', async () => {
    const { log, front, repo, added } = await setUp(api);
    front.next.push(reply(429), reply(503), loseReply(front.handler));
    const { report } = await rekor(repo.ledger(), SEAL);
    expect(await added()).toBe(1);
    const root = await trustedRootFor(log, api);
    const result = await cosign(
      repo.root,
      'verify-blob',
      '--key',
      repo.pub,
      '--bundle',
      report.proof,
      '--trusted-root',
      root,
      SEAL,
    );
    expect(result).toMatchObject({ ok: true });
  });

  test('a run that never heard back is finished by the next, without a second entry', async () => {
    const { front, repo, trust, added } = await setUp(api);
    front.next.push(loseReply(front.handler), ...times(3, drop));
    await expect(rekor(repo.ledger(), SEAL)).rejects.toThrow(/4 tries/);
    expect(repo.outputs(/rekor_proof/)).toEqual([]);
    expect((await repo.verify(trust)).lines.join('\n')).toContain('the upload did not finish');
    await rekor(repo.ledger(), SEAL);
    expect(await added()).toBe(1);
    expect((await repo.verify({ ...trust, strict: true })).ok).toBe(true);
  });

  test('a proof that does not verify is not reported or kept', async () => {
    const { repo } = await setUp(api, { REKOR_PUBLIC_KEY: logs[3 - api].publicKey });
    await expect(rekor(repo.ledger(), SEAL)).rejects.toThrow(
      /does not verify: it is from a log .* not the expected one/,
    );
    expect(repo.outputs(/rekor_proof/)).toEqual([]);
  });

  test('takes a keyless entry, which dates the seal', async () => {
    const fulcio = await mockFulcio();
    const { log, repo, trust } = await setUp(api, { ...fulcio.env, TSA_URL: api === 2 ? fulcio.tsaUrl : '' });
    const { report } = await rekor(repo.ledger(), SEAL);
    expect((await repo.verify({ ...fulcio.expected, ...trust, strict: true })).lines.at(-1)).toBe('Verified.');

    const { tlogs } = JSON.parse(readFileSync(await trustedRootFor(log, api), 'utf8'));
    repo.write('root.json', { ...fulcio.root, tlogs });
    const signer = [`--certificate-identity=${IDENTITY}`, `--certificate-oidc-issuer=${ISSUER}`];
    const dated = api === 2 ? ['--use-signed-timestamps'] : [];
    const result = await cosign(
      repo.root,
      'verify-blob',
      ...signer,
      ...dated,
      '--bundle',
      report.proof,
      '--trusted-root=root.json',
      SEAL,
    );
    expect(result).toEqual({ ok: true, output: expect.stringContaining('Verified OK') });
  });

  test('run135 with Kubo passes verify, even if its last upload failed once, and logs each file once', async () => {
    const { front, repo, trust, added } = await setUp(api, {
      IPFS_API_URL: kubo.url,
      ...FULL_RUN,
    });
    front.next.push(front.handler, loseReply(front.handler), ...times(3, drop));
    expect((await run135(repo.ledger())).report.last_run).toMatchObject({ status: 'failed', rekor_proof: null });

    const { ok, report } = await run135(repo.ledger());
    expect(ok).toBe(true);
    expect(await added()).toBe(2);
    const { rekor_proof: proof, report_sha256: digest, rekor_logIndex: index, rekor_uuid: uuid } = report.last_run;
    expect(proof).toBe(`${OUT}/rekor_proof_${digest}.json`);
    expect(repo.output(`rekor_receipt_${digest}.json`)).toMatchObject({ logIndex: index, uuid });
    expect(repo.output('Δ135_REPORT.json').cid_resolution).toMatchObject([{ action: 'repinned' }]);
    expect((await repo.verify({ ...trust, strict: true })).lines.at(-1)).toBe('Verified.');

    repo.write(`${LEDGER}/b.json`, { scroll_name: 'b' });
    expect((await run135(repo.ledger())).ok).toBe(true);
    expect(repo.outputs(/rekor_proof/)).toHaveLength(4);
    expect((await repo.verify({ ...trust, strict: true })).lines.at(-1)).toBe('Verified.');
  });
});

test('a v1 log whose key is not given is asked for it, and verify then doubts the log', async () => {
  const { repo } = await setUp(1, { REKOR_PUBLIC_KEY: '' });
  await rekor(repo.ledger(), SEAL);
  expect((await repo.verify()).lines.join('\n')).toMatch(/not checked .* is a log to trust/);
});

test.each([
  ['was taken', (front) => loseReply(front.handler), 0],
  ['never arrived', () => drop, 1],
])('a keyless v1 upload that %s before its certificate ran out ends with one entry', async (_, first, uploads) => {
  const fulcio = await mockFulcio();
  const { front, repo, added } = await setUp(1, fulcio.env);
  front.next.push(first(front), ...times(3, drop));
  await expect(rekor(repo.ledger(), SEAL)).rejects.toThrow(/4 tries/);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 9 * 60_000 });
  onTestFinished(() => void vi.useRealTimers());
  front.requests.length = 0;
  await rekor(repo.ledger(), SEAL);
  expect(front.requests.map((request) => request.split(' ')[0])).toEqual(['GET', ...times(uploads, 'POST')]);
  expect(await added()).toBe(1);
});

test('a v2 proof is rebuilt from tiles of two levels, and a log without tiles says what to set', async () => {
  const { log, front, repo, trust } = await setUp(2);
  const { report } = await rekor(repo.ledger(), SEAL);
  const [receipt] = repo.outputs(/rekor_receipt/);
  const signature = JSON.parse(repo.read(report.proof)).messageSignature.signature;
  rmSync(repo.path(report.proof));
  repo.write(`${OUT}/${receipt}`, { version: 1, pending: { signature, signer: `${readFileSync(repo.pub)}` } });

  const { settings } = repo.ledger({ REKOR_URL: log.url });
  const filler = async (_, i) => {
    const data = Buffer.from(`${i}`);
    await logOf(settings).add(createHash('sha256').update(data).digest('hex'), await Signer.from(settings).sign(data));
  };
  await Promise.all(Array.from({ length: 300 }, filler));

  front.next.push(front.handler, reply(501));
  await expect(rekor(repo.ledger(), SEAL)).rejects.toThrow(`at index ${report.logIndex}, but its proof could not be`);
  expect((await rekor(repo.ledger(), SEAL)).report).toEqual(report);
  expect(front.requests).toContain('GET /api/v2/tile/0/000');
  expect((await repo.verify({ ...trust, strict: true })).ok).toBe(true);
});

test('wherever kill -9 falls in run135, the rerun leaves two entries, the seal and the report, and passes verify', async () => {
  const log = logs[1];
  const env = { ...FULL_RUN, IPFS_API_URL: kubo.url, REKOR_URL: log.url };
  let crashes = 0;
  for (;;) {
    const [repo, before] = [new Repository(undefined, env), await log.size()];
    if (!(await crashAtWrite(crashes + 1, repo, 'run135'))) break;
    const where = `write ${++crashes}`;
    expect((await run135(repo.ledger())).ok, where).toBe(true);
    expect((await log.size()) - before, where).toBe(2);
    expect((await repo.verify({ rekorKey: [log.publicKeyFile], strict: true })).lines.at(-1), where).toBe('Verified.');
  }
  expect(crashes).toBeGreaterThan(15);
});
