import { expect, test } from 'vitest';
import {
  busEvent,
  generatedEvents,
  HUB_MODES,
  hubManifests,
  manyAllowlists,
  octokitEvents,
} from '../cases/hub-events.js';
import { push } from '../../src/testing/payloads.js';
import { compareEngines } from './explain-parity.js';

/** EXPLAIN_CASES=5000 gives every mode all the cases that the policy is tested on. */
const CASES = Number(process.env.EXPLAIN_CASES ?? 250);

async function expectAgreement(manifests, events) {
  const results = await compareEngines(
    manifests,
    events.map((event) => busEvent(event)),
  );
  for (const [index, { ours, theirs, refused }] of results.entries()) {
    expect({ ...ours, refused }, JSON.stringify(events[index]).slice(0, 2000)).toEqual({ ...theirs, refused: [] });
  }
  return results.filter(({ fired }) => fired > 1).length;
}

test.each(HUB_MODES.map((mode, index) => ({ ...mode, index })))(
  'generated events, $name',
  async ({ options, index }) => {
    const all = generatedEvents(Math.min(5000, CASES * HUB_MODES.length));
    const events = CASES < 5000 ? all.slice(index * CASES, (index + 1) * CASES) : all;
    expect(await expectAgreement(hubManifests(options), events)).toBeGreaterThan(events.length / 20);
  },
);

test("GitHub's example payloads", async () => {
  expect(await expectAgreement(hubManifests(), octokitEvents())).toBeGreaterThan(10);
});

test('a hub of several Sensors', async () => {
  const manifests = hubManifests({ allowlists: manyAllowlists(1000) });
  const events = [0, 77, 999, 1000].map((index) => push({ repository: `acme/service-${index}`, message: 'ΔSEAL_ALL' }));
  expect(manifests.filter(({ kind }) => kind === 'Sensor').length).toBeGreaterThan(1);
  expect(await expectAgreement(manifests, events)).toBe(3);
});
