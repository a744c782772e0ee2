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
import { EventEngine, explainEvent } from '../../src/local/events/index.js';
import { readable } from '../../src/local/explain/readable.js';
import { compareEngines } from './explain-parity.js';

/** The policy is tested on 5,000. EXPLAIN_CASES=5000 runs them all here too. */
const GENERATED = generatedEvents(Number(process.env.EXPLAIN_CASES ?? 1000));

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
    const events = GENERATED.filter((_, at) => at % HUB_MODES.length === index);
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
  const text = readable(await explainEvent(new EventEngine(manifests), events[0]));
  expect(text.match(/^Sensor /gm)).toHaveLength(1);
});
