import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { curl, push } from '../../../src/testing/payloads.js';
import { HUB_CASES } from '../../cases/hub.js';
import { REPOSITORY } from '../../cases/ledger.js';
import { glyphwork } from '../../support/cli.js';
import { isAt, isDeadLetter, summaryOf, useHub } from './hub/deployed-hub.js';
import { apiRequests, eventsHandled, peers, until } from './scenario/index.js';

const stepsOf = (run) =>
  Object.fromEntries(
    Object.entries(run.nodes).flatMap(([path, { type, phase }]) =>
      type === 'Pod' || type === 'Retry' ? [[path, phase]] : [],
    ),
  );

/** Volumes, projections, env and envFrom all name a Secret under one of these keys. */
const holdsSecret = (pod) => /"(secret|secretKeyRef|secretRef|imagePullSecrets)":/.test(JSON.stringify(pod.spec));

async function expectCase(hub, { ref, files, event, run: expected, dispatches }) {
  const commit = hub.commit(ref, files);
  expect(await hub.send(event(commit))).toBe(200);
  await eventsHandled(hub.ns);
  expect(hub.ns.runs(isAt(ref))).toHaveLength(expected ? 1 : 0);
  const run = expected && (await hub.finished(ref));

  const origin = { from: `${REPOSITORY}@${ref}`, delivery: run?.parameters.delivery };
  expect(hub.dispatches(ref)).toEqual(
    dispatches.map(({ repository, ...rest }) => ({
      repository,
      event_type: 'glyph',
      client_payload: { ...rest, ...origin },
    })),
  );
  if (!run) return;

  expect({ phase: run.phase, steps: stepsOf(run) }).toEqual({ phase: expected.phase, steps: expected.steps });
  const pods = hub.ns.pods(run);
  expect(pods).toHaveLength(Object.keys(expected.steps).length);
  expect(pods.some(holdsSecret)).toBe(!expected.withoutSecrets);
  for (const part of expected.summary) expect(summaryOf(run)).toContain(part);

  const kept = hub.kept(run);
  expect(kept !== undefined).toBe(Object.keys(expected.kept).length > 0);
  for (const [glyph, names] of Object.entries(expected.kept)) {
    expect(summaryOf(run)).toContain(`| Commit | ${commit.sha} |`);
    expect(readdirSync(join(kept, glyph, 'truthlock/out'), { recursive: true })).toEqual(expect.arrayContaining(names));
  }
}

describe('the example hub', () => {
  const hub = useHub('hub', { private: false });
  const { ns } = hub;
  const verify = (cwd) => glyphwork(['verify', '--key', hub.keyFile, '--rekor-key', peers().rekorKeyFile], { cwd });

  describe.concurrent('on an event', () => {
    for (const each of HUB_CASES.filter(({ settings }) => !settings)) test(`${each.name}`, () => expectCase(hub, each));

    test('a bad signature or token is refused, and starts nothing', async () => {
      const commit = hub.commit('refs/heads/forged');
      const [pushed, curled] = [
        push({ ...commit, message: 'ΔSCAN_LAUNCH' }),
        curl({ ...commit, glyphs: ['ΔSCAN_LAUNCH'] }),
      ];
      for (const secret of ['wrong', '']) {
        expect(await hub.send(pushed, { secret })).toBe(400);
        expect(await hub.send(curled, { secret })).toBe(401);
      }
      await eventsHandled(ns);
      expect([ns.runs(isAt(commit.ref)), hub.dispatches(commit.ref)]).toEqual([[], []]);
    });

    test('a push of 5 MB gets through the source and the bus', async () => {
      const messages = [...Array(1000).fill('x'.repeat(5000)), 'ΔLAST_OF_MANY'];
      expect(await hub.send(push({ messages }))).toBe(200);
      await eventsHandled(ns);
      await until('the log line', () => ns.logs({ 'sensor-name': 'hub' }).includes('ΔLAST_OF_MANY'));
    });

    test('a Workflow made by hand bypasses nothing', async () => {
      const run = await ns.finished(
        await ns.submit('hub', { repository: REPOSITORY, glyphs: 'ΔFORCE_WCI', trusted: 'true' }),
      );
      expect(Object.keys(stepsOf(run)).toSorted()).toEqual(['gate', 'onExit.summary']);
      expect(summaryOf(run)).toContain('| Denied | ΔFORCE_WCI |');
    });
  });

  describe('afterwards', () => {
    test.each(['push', 'curl'])('the seal, pins and log entries of the %s are real', async (branch) => {
      const kept = hub.kept(await hub.finished(`refs/heads/${branch}`));
      expect(await verify(join(kept, 'seal-all'))).toMatchObject({ code: 0 });
      const out = (glyph) => join(kept, glyph, 'truthlock/out');
      for (const glyph of ['scan-launch', 'seal-all', 'pin-ipfs']) {
        expect(readdirSync(out(glyph))).toContainEqual(expect.stringMatching(/^rekor_proof_/));
      }
      const { pins } = JSON.parse(readFileSync(join(out('pin-ipfs'), 'ΔPIN_REPORT.json'), 'utf8'));
      const { Keys } = await (await fetch(`${peers().ipfsUrl}/api/v0/pin/ls`, { method: 'POST' })).json();
      expect(pins.length).toBeGreaterThan(0);
      for (const { cid } of pins) expect(Keys).toHaveProperty(cid);
    });

    test('the outputs of Δ135 pass verify when its pods and its volume are gone', async () => {
      const run = await hub.finished('refs/heads/chain');
      for (const kind of ['Pod', 'PersistentVolumeClaim']) {
        await until(`each ${kind} to go`, async () =>
          (await ns.list(kind)).every(({ metadata }) => !metadata.name.startsWith(run.name)),
        );
      }
      const copy = join(hub.kept(run), '135-run');
      const passed = await verify(copy);
      expect(passed).toMatchObject({ code: 0, stdout: expect.stringContaining('rekor_proof_') });
      writeFileSync(join(copy, 'truthlock/out/ΔLEDGER/genesis.json'), '{"scroll_name": "forged"}');
      expect(await verify(copy)).toMatchObject({ code: 1, stdout: expect.stringContaining('genesis.json') });
    });

    test('the Sensor has logged what was denied, and nothing was refused or lost', () => {
      expect(ns.logs({ 'sensor-name': 'hub' }).replaceAll('\\', '')).toContain('"denied":["ΔFORCE_WCI"]');
      expect(apiRequests(ns).filter(({ allowed }) => !allowed)).toEqual([]);
      expect(ns.runs(isDeadLetter)).toEqual([]);
    });
  });
});

for (const each of HUB_CASES.filter(({ settings }) => settings)) {
  describe(`with ${JSON.stringify(each.settings)}`, () => {
    const hub = useHub('hub', { settings: each.settings });
    test(`${each.name}`, () => expectCase(hub, each));
  });
}
