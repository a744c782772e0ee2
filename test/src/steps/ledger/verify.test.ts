// fixtures/v1 is what the first release wrote, with real Kubo and both real logs. Never regenerate it.
import { cpSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { pin } from '../../../../src/steps/ledger/pin.js';
import { rekor } from '../../../../src/steps/ledger/rekor.js';
import { run135 } from '../../../../src/steps/ledger/run135.js';
import { seal } from '../../../../src/steps/ledger/seal.js';
import { mockKubo } from './support/ipfs.js';
import { HELLO_CID, LEDGER, OUT, Repository, SEAL } from './support/repository.js';

const fixture = (path) => fileURLToPath(new URL(`fixtures/v1/${path}`, import.meta.url));
const TRUST = { key: [fixture('signer.pub')], rekorKey: [fixture('rekor-v1.pub'), fixture('rekor-v2.pub')] };
const [REPORT, SCAN] = [`${OUT}/Δ135_REPORT.json`, `${OUT}/ΔSCAN_REPORT.json`];

function released() {
  const repo = new Repository({});
  cpSync(fixture('truthlock'), repo.path('truthlock'), { recursive: true });
  return repo;
}

const receipts = (repo) => repo.outputs(/^rekor_receipt/).map(repo.output);
const digestOf = (repo, path) => receipts(repo).find((receipt) => receipt.path === path).sha256;
const proofOf = (repo, path) => `${OUT}/rekor_proof_${digestOf(repo, path)}.json`;
const having = (status, { report }) =>
  report.findings.filter((one) => one.status === status).map(({ path, message }) => `${path}: ${message}`);

describe('the formats of version 1', () => {
  test('verify in full', async () => {
    const { lines } = await released().verify({ ...TRUST, strict: true });
    expect(lines.at(-1)).toBe('Verified.');
    expect(lines.filter((line) => line.includes('logged in'))).toHaveLength(3);
    expect(lines.join('\n')).toMatch(/2 of 2 sealed scrolls unchanged[^]*6 CIDs recomputed/);
  });

  test('are carried on by later runs', async () => {
    const kubo = await mockKubo();
    const repo = released();
    const log = { REKOR_URL: kubo.url, REKOR_PUBLIC_KEY_FILE: TRUST.rekorKey[0] };
    expect((await rekor(repo.ledger(log), SEAL)).report.logIndex).toBe(0);
    await expect(rekor(repo.ledger(log), SCAN)).rejects.toThrow(/exists, but is no proof from/);
    repo.write(`${LEDGER}/c.json`, { scroll_name: 'c' });
    await pin(repo.ledger({ ...kubo.env, RESOLVE_MISSING: 'true' }));
    await seal(repo.ledger());
    const { ok, lines } = await repo.verify({ ...TRUST, key: [...TRUST.key, repo.pub] });
    expect([ok, lines.join()]).toEqual([true, expect.stringContaining('7 CIDs recomputed')]);
  });

  test('a later version is refused by name', async () => {
    const repo = released();
    repo.write(`${OUT}/ΔPIN_RECEIPTS.json`, { version: 2 });
    expect(having('failed', await repo.verify(TRUST))).toEqual([expect.stringContaining('later release')]);
  });
});

test('names each changed, added and missing file', async () => {
  const repo = new Repository({ 'a.json': {}, 'b.json': {}, 'c.json': {}, 'd.json': {} });
  await seal(repo.ledger());
  const [a, b, c, d, e, f] = [...'abcdef'].map((name) => `${LEDGER}/${name}.json`);
  repo.write(a, '{} ');
  renameSync(repo.path(b), repo.path(e));
  rmSync(repo.path(c));
  for (const link of [c, f]) symlinkSync(repo.path(d), repo.path(link));
  expect((await repo.verify()).report).toMatchObject({ ok: false, changed: [a, c], added: [e, f], missing: [b] });
  rmSync(repo.path(LEDGER), { recursive: true });
  expect((await repo.verify()).report.missing).toEqual([a, b, c, d]);
});

test('takes the folder from the seal, unless another is expected', async () => {
  const repo = new Repository();
  repo.write('book/a.json', {});
  await seal(repo.ledger({ LEDGER_DIR: 'book' }));
  expect((await repo.verify()).ok).toBe(true);
  repo.env.LEDGER_DIR = LEDGER;
  expect(having('failed', await repo.verify())).toEqual([`${SEAL}: it seals book, not ${LEDGER}`]);
});

test('fails for another key, and without an expected signer', async () => {
  const repo = released();
  expect(having('failed', await repo.verify({ rekorKey: TRUST.rekorKey }))).toHaveLength(4);
  const anyone = await repo.verify({ ...TRUST, key: [] });
  expect([anyone.ok, anyone.lines.at(-1)]).toEqual([false, 'Not verified: no expected signer was given.']);
});

test('says what it could not check, and --strict fails on that', async () => {
  const repo = new Repository({ 'a.json': { scroll_name: 'a', cid: HELLO_CID } });
  await seal(repo.ledger());
  const outcome = await repo.verify();
  expect(outcome.lines.at(-1)).toBe('Verified; 2 things could not be checked.');
  expect(having('unchecked', outcome)).toEqual([
    `${SEAL}: when it was made: it has no log proof`,
    `${LEDGER}/a.json: the CID ${HELLO_CID}: no receipt says which bytes it names`,
  ]);
  expect((await repo.verify({ strict: true })).ok).toBe(false);
  expect(having('unchecked', await released().verify({ key: TRUST.key }))).toHaveLength(3);
});

test('names the files that nothing vouches for', async () => {
  const repo = new Repository({ 'a.json': { scroll_name: 'a' }, 'b.JSON': {}, '.gitkeep': '' });
  await run135(repo.ledger({ RUN135_EXECUTE: 'true' }));
  expect(having('unchecked', await repo.verify()).slice(1)).toEqual([
    `${LEDGER}/b.JSON: not a *.json scroll, so the seal does not cover it`,
    `${REPORT}: its content: no log proof or pin names these bytes`,
  ]);
});

test('a missing seal fails, unless only proofs are asked for, and there are some', async () => {
  const repo = released();
  for (const name of repo.outputs(/SEAL|RECEIPTS/).concat(repo.outputs(new RegExp(digestOf(repo, SEAL))))) {
    rmSync(repo.path(`${OUT}/${name}`));
  }
  expect((await repo.verify(TRUST)).ok).toBe(false);
  expect((await repo.verify({ ...TRUST, seal: false })).ok).toBe(true);
  expect((await new Repository().verify({ seal: false })).lines.at(-1)).toBe('Not verified: nothing could be checked.');
});

test.each([
  ['a logged file changes', (repo) => repo.write(SCAN, '{}'), /SCAN_REPORT.json: changed since it was logged/],
  ['a logged file goes', (repo) => rmSync(repo.path(SCAN)), /SCAN_REPORT.json: missing, but it was logged/],
  ['a proof goes', (repo) => rmSync(repo.path(proofOf(repo, SCAN))), /rekor_proof_.*: missing/],
  ['proofs are swapped', (repo) => repo.write(proofOf(repo, SEAL), repo.read(proofOf(repo, REPORT))), /another file/],
  ['a pinned file changes', (repo) => repo.write(`${OUT}/Δ135_TRIGGER.json`, '{}'), /changed since it was pinned/],
  [
    'a receipt gives another CID',
    (repo) => {
      const file = repo.output('ΔPIN_RECEIPTS.json');
      file.receipts[0].cid = HELLO_CID;
      repo.write(`${OUT}/ΔPIN_RECEIPTS.json`, file);
    },
    /is not the CID of the bytes/,
  ],
])('fails when %s', async (_, tamper, message) => {
  const repo = released();
  tamper(repo);
  expect(having('failed', await repo.verify(TRUST))).toEqual([expect.stringMatching(message)]);
});

describe('flipping a bit in any byte fails, or changes nothing that verify says', () => {
  /** Only one thing vouches for the file, so that no other check hides a gap in its own. */
  function alone(logged) {
    const repo = released();
    const kept = logged && digestOf(repo, logged);
    for (const name of repo.outputs(/^rekor_|RECEIPTS/)) if (!name.includes(kept)) rmSync(repo.path(`${OUT}/${name}`));
    if (logged) rmSync(repo.path(LEDGER), { recursive: true });
    return repo;
  }

  test.each([
    ['a scroll', undefined, () => `${LEDGER}/a.json`, { key: TRUST.key }],
    ['the seal', undefined, () => SEAL, { key: TRUST.key }],
    ['a v1 proof', REPORT, (repo) => proofOf(repo, REPORT), { ...TRUST, rekorKey: [TRUST.rekorKey[0]], seal: false }],
    ['a v2 proof, whose log is not named', SCAN, (repo) => proofOf(repo, SCAN), { key: TRUST.key, seal: false }],
  ])('%s', async (_, logged, pathIn, options) => {
    const repo = alone(logged);
    const path = pathIn(repo);
    const intact = await repo.verify(options);
    expect(intact.ok).toBe(true);
    const bytes = readFileSync(repo.path(path));
    const harmless = [];
    for (let i = 0; i < bytes.length; i++) {
      const flipped = Buffer.from(bytes);
      flipped[i] ^= 1 << (i % 7);
      writeFileSync(repo.path(path), flipped, { flag: 'r+' });
      const { ok, report } = await repo.verify(options);
      if (ok) harmless.push(report);
    }
    expect(harmless).toEqual(harmless.map(() => intact.report));
    expect(harmless.length).toBeLessThan(path.startsWith(`${LEDGER}/`) ? 1 : bytes.length / 5);
  });
});
