import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { run135 } from '../../../../src/steps/ledger/run135.js';
import { mockKubo } from './support/ipfs.js';
import { FULL_RUN, HELLO_CID, LEDGER, OUT, Repository, SEAL } from './support/repository.js';
import { reply, serve } from './support/server.js';

const PHASES = ['ΔSCAN_LAUNCH', 'ΔMESH_BROADCAST_ENGINE', 'ΔSEAL_ALL'];
const [PLAN, EVENT, REPORT] = ['Δ135_TRIGGER.json', 'ΔMESH_EVENT_135.json', 'Δ135_REPORT.json'];
const SCROLLS = { 'a.json': { scroll_name: 'a' }, 'b.json': { scroll_name: 'b', cid: HELLO_CID } };

test.each([{ RUN135_EXECUTE: '' }, { RUN135_DRY_RUN: 'true' }])('only plans with %j', async (env) => {
  const server = await serve(reply(500));
  const repo = new Repository(SCROLLS, { ...FULL_RUN, IPFS_API_URL: server.url, REKOR_URL: server.url, ...env });
  const before = repo.snapshot(LEDGER);
  const { ok, report } = await run135(repo.ledger());
  expect([ok, server.requests, repo.snapshot(LEDGER)]).toEqual([true, [], before]);
  expect(report.last_run).toMatchObject({ mode: 'dry-run', mesh_event_path: null, qr: { cid: HELLO_CID } });
  expect(repo.output(REPORT)).toMatchObject({ event: null, cid_resolution: [{ action: 'planned' }] });
  expect(repo.outputs(/EVENT|SEAL/)).toEqual([]);
});

test('writes the keys that readers use, and rewrites nothing that it sealed or pinned', async () => {
  const kubo = await mockKubo();
  const repo = new Repository(SCROLLS, { ...FULL_RUN, ...kubo.env, EVENT_SENDER: 'octocat' });
  const { ok, lines } = await run135(repo.ledger());
  expect(ok).toBe(true);
  expect(lines).toContain('Rekor is not configured (REKOR_URL), so nothing was logged.');

  const [a, b] = [`${LEDGER}/a.json`, `${LEDGER}/b.json`];
  const { cid } = JSON.parse(repo.read(a));
  const stamp = { version: 1, timestamp: expect.any(String) };
  const summary = { ledger_files: 2, unresolved_cids: 0 };
  const [plan, event, report, glyph] = [PLAN, EVENT, REPORT, 'Δ135_GLYPH.json'].map(repo.output);
  expect(plan).toMatchObject({
    ...stamp,
    scroll_name: 'Δ135_TRIGGER',
    initiator: 'octocat',
    phases: PHASES,
    summary,
    inputs: [a, b],
  });
  expect(event).toMatchObject({
    ...stamp,
    event_name: 'ΔMESH_EVENT_135',
    trigger: 'Δ135',
    affected: [
      { path: a, cid, scroll_name: 'a' },
      { path: b, cid: HELLO_CID, scroll_name: 'b' },
    ],
    actions: PHASES,
  });
  const { pins } = glyph.last_run;
  expect(pins.map(({ path }) => path)).toEqual([`${OUT}/${PLAN}`, `${OUT}/${EVENT}`, SEAL, `${OUT}/${REPORT}`]);
  expect(report).toMatchObject({
    ...stamp,
    plan,
    event,
    result: { status: 'done', seal: { path: SEAL, scrolls: 2 } },
    pins: pins.slice(0, 3),
    cid_resolution: [{ path: a, action: 'repinned', reason: expect.any(String), mode: 'kubo', prev: null, cid }],
    validation_report: `${OUT}/ΔLEDGER_VALIDATION.json`,
    qr: { cid: pins[0].cid },
  });
  expect(glyph).toMatchObject({ ...stamp, summary, inputs: [a, b] });
  expect(glyph.last_run).toMatchObject({
    mode: 'execute',
    qr: { cid: pins[3].cid, png: `${OUT}/cid_${pins[3].cid}.png` },
    report_path: `${OUT}/${REPORT}`,
    report_sha256: createHash('sha256')
      .update(repo.read(`${OUT}/${REPORT}`))
      .digest('hex'),
    mesh_event_path: `${OUT}/${EVENT}`,
    rekor_proof: null,
    rekor_uuid: null,
    rekor_logIndex: null,
  });
  for (const pin of pins) expect(kubo.held.get(pin.cid)).toEqual(repo.read(pin.path));
  expect((await repo.verify()).ok).toBe(true);
});

test('GODKEY_IDENTITY comes before the sender, and the glyph file holds 50 inputs', async () => {
  const scrolls = Object.fromEntries(Array.from({ length: 51 }, (_, i) => [`${i}.json`, {}]));
  const repo = new Repository(scrolls, { GODKEY_IDENTITY: 'keeper', EVENT_SENDER: 'octocat' });
  const { ok, report } = await run135(repo.ledger());
  expect(ok).toBe(true);
  expect(report).toMatchObject({ summary: { invalid: 51 }, inputs: { length: 50 } });
  expect(repo.output(PLAN)).toMatchObject({ initiator: 'keeper', inputs: { length: 51 } });
});

test('a later run keeps the pinned files that it replaces', async () => {
  const repo = new Repository(SCROLLS, { ...FULL_RUN, ...(await mockKubo()).env });
  const { pins } = (await run135(repo.ledger())).report.last_run;
  const bytes = pins.map(({ path }) => repo.read(path));
  repo.write(`${LEDGER}/c.json`, { scroll_name: 'c' });
  await run135(repo.ledger());
  expect(pins.map(({ sha256 }) => repo.read(`${OUT}/superseded/${sha256}.json`))).toEqual(bytes);
  expect((await repo.verify()).ok).toBe(true);
});

test.each(['IPFS_API_URL', 'REKOR_URL'])('when %s fails, so does the run, with its report and seal', async (name) => {
  const repo = new Repository(SCROLLS, { ...FULL_RUN, [name]: (await serve(reply(503, 'down'))).url });
  const { ok, report } = await run135(repo.ledger());
  expect([ok, report.last_run.status]).toEqual([false, 'failed']);
  expect(repo.output(REPORT).result.failures).toEqual([expect.stringContaining('HTTP 503 down')]);
  expect((await repo.verify()).ok).toBe(true);
});

test('without a signer it says that nothing is sealed; with a log as well, it stops before any change', async () => {
  const kubo = await mockKubo();
  const repo = new Repository(SCROLLS, { ...FULL_RUN, ...kubo.env, SIGNING_KEY_FILE: '' });
  const before = repo.snapshot();
  await expect(run135(repo.ledger({ REKOR_URL: kubo.url }))).rejects.toThrow(/no signer/);
  expect(repo.snapshot()).toEqual(before);
  expect((await run135(repo.ledger())).lines.join('\n')).toMatch(/^Not sealed: no signer/m);
});

test('rewrites a sealed scroll only if it can seal again', async () => {
  const repo = new Repository(SCROLLS, { ...FULL_RUN, ...(await mockKubo()).env });
  await run135(repo.ledger({ RESOLVE_MISSING: '' }));
  for (const [key, action] of [
    ['', 'skipped'],
    [repo.key, 'repinned'],
  ]) {
    await run135(repo.ledger({ SIGNING_KEY_FILE: key }));
    expect(repo.output(REPORT).cid_resolution).toMatchObject([{ action }]);
    expect((await repo.verify()).ok).toBe(true);
  }
});

test('replaces the files that another tool left under the same names', async () => {
  const repo = new Repository(SCROLLS, FULL_RUN);
  for (const name of [PLAN, EVENT, REPORT, 'Δ135_GLYPH.json']) repo.write(`${OUT}/${name}`, { timestamp: 'then' });
  expect((await run135(repo.ledger())).ok).toBe(true);
  expect(repo.output(REPORT).version).toBe(1);
});
