import { appendFileSync, cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../../constructs/text/package-path.js';
import { push, repositoryDispatch } from '../../../src/testing/payloads.js';
import { SATELLITES } from '../../cases/ledger.js';
import { tempDir } from '../../support/cli.js';
import { isAt, isDeadLetter, useHub } from './hub/deployed-hub.js';
import { synthesize } from './hub/example-app.js';
import { eventsHandled, eventsReady, until } from './scenario/index.js';

const hub = useHub('restarts');
const { ns } = hub;

async function scan(branch) {
  const { ref } = hub.commit(`refs/heads/${branch}`);
  expect(await hub.send(repositoryDispatch({ ref, glyphs: ['ΔSCAN_LAUNCH'], rekor: false }))).toBe(200);
  return ref;
}

async function expectOneRunEach(refs) {
  await eventsHandled(ns);
  for (const ref of refs) {
    expect(ns.runs(isAt(ref)), ref).toHaveLength(1);
    const run = await hub.finished(ref);
    expect([run.phase, hub.kept(run)], ref).toEqual(['Succeeded', expect.any(String)]);
    expect(
      hub.dispatches(ref).map(({ repository }) => repository),
      ref,
    ).toEqual(expect.arrayContaining(SATELLITES));
  }
  expect(ns.runs(isDeadLetter)).toEqual([]);
}

/** The built package, with step code that differs. */
function nextRelease() {
  const root = tempDir();
  for (const path of ['lib', 'package.json', '.godkey-allowed-glyphs.yml']) {
    cpSync(packagePath(path), join(root, path), { recursive: true });
  }
  symlinkSync(packagePath('node_modules'), join(root, 'node_modules'));
  for (const program of ['hub', 'ledger']) {
    appendFileSync(join(root, `lib/steps/${program}/main.mjs`), '\nconsole.log("next release");\n');
  }
  return root;
}

test('a Sensor that is killed in the middle of a burst loses and doubles nothing', async () => {
  // The third dispatch is never answered, so the Sensor dies with an event in its hands.
  let isStuck = false;
  const pass = () => undefined;
  hub.github.failNext('POST /repos/acme/site/dispatches', pass, pass, () => new Promise(() => (isStuck = true)));
  const burst = (from) => Promise.all([0, 1, 2, 3].map((index) => scan(`burst-${from + index}`)));

  const before = await burst(0);
  await until('the third dispatch', () => isStuck);
  const [sensor] = await ns.list('Pod', { 'sensor-name': 'hub' });
  const [, after] = await Promise.all([ns.delete('Pod', sensor.metadata.name, 0), burst(4)]);

  await expectOneRunEach([...before, ...after]);
  expect(ns.pods({ 'sensor-name': 'hub' })).toHaveLength(2);
});

test('a new version is synced while a run is in flight and events keep coming', async () => {
  const release = nextRelease();
  hub.github.createRepository('acme/new');
  const settings = { ...hub.settings, MESH_TARGETS: [...SATELLITES, 'acme/new'].join(',') };
  const [newCode, allowlist] = [await synthesize(settings, release), join(release, 'allowlist.yml')];
  writeFileSync(allowlist, 'allowed: [ΔSCAN_LAUNCH]\n');
  const newPolicy = await synthesize({ ...settings, ALLOWLIST_FILE: allowlist }, release);

  const checkouts = hub.holdCheckouts();
  const inFlight = hub.commit('refs/heads/in-flight');
  await hub.send(push({ ...inFlight, message: 'ΔSEAL_ALL' }));
  await until('the checkout', checkouts.waiting);

  // New step code and a new target: the Sensor restarts, and keeps its place on the bus.
  const sensors = ns.pods({ 'sensor-name': 'hub' }).length;
  await hub.sync(newCode);
  const during = [await scan('during-sync')];
  await until('the next Sensor', () => ns.pods({ 'sensor-name': 'hub' }).length > sensors);
  during.push(await scan('during-restart'));
  await eventsReady(ns);
  await eventsHandled(ns);

  // A new allowlist: it holds for what comes next, and not for what the gate has passed.
  await hub.sync(newPolicy);
  await eventsReady(ns);
  const denied = hub.commit('refs/heads/now-denied');
  await hub.send(push({ ...denied, message: 'ΔSEAL_ALL' }));
  const after = await scan('after-sync');
  checkouts.release();

  await expectOneRunEach([...during, after]);
  const old = await hub.finished(inFlight.ref);
  expect([old.phase, old.phases['glyph-seal-all'], hub.kept(old)]).toEqual([
    'Succeeded',
    'Succeeded',
    expect.any(String),
  ]);
  expect(ns.runs(isAt(denied.ref))).toEqual([]);
  expect(ns.logs(await hub.finished(after))).toContain('next release');
  expect(hub.dispatches(after).map(({ repository }) => repository)).toContain('acme/new');
});
