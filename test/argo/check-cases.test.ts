// Holds the cases of the unit tests to Argo: it rejects what they say it rejects, and accepts the rest.
import { describe, expect, test } from 'vitest';
import { RULES } from '../../constructs/checks/catalog/index.js';
import { specBytes } from '../../constructs/checks/ev/pod.js';
import { describeEdits, edited } from '../cases/checks/app.js';
import { EVENT_REFUSALS, EVENT_TRAPS } from '../cases/checks/event-cases.js';
import { EVENT_MISTAKES, WORKFLOW_MISTAKES } from '../cases/checks/planted.js';
import { VALIDATOR_CLASSES } from '../cases/checks/validator-classes.js';
import { WORKFLOW_TRAPS } from '../cases/checks/workflow-traps.js';
import { judge } from './judge.js';

const refusals = async (edits) =>
  (await judge.validate(edited(edits))).filter(({ ok, stage }) => !ok && stage !== 'kind').map(({ error }) => error);

/** The edits, among those given, that Argo accepts or rejects. */
async function those(verdict, list) {
  const judged = await Promise.all(list.map(async (edits) => ({ edits, errors: await refusals(edits) })));
  return judged
    .filter(({ errors }) => errors.length > 0 === (verdict === 'rejected'))
    .map(({ edits, errors }) => [describeEdits(edits), ...errors].join(' '));
}

const wrongOf = (cases) => cases.map(([, wrong]) => wrong);

describe('Argo', () => {
  test('rejects a case of each of its 74 classes', async () => {
    expect(VALIDATOR_CLASSES).toHaveLength(74);
    expect(await those('accepted', wrongOf(VALIDATOR_CLASSES))).toEqual([]);
  });

  test('rejects each case of its rules for events', async () => {
    expect(await those('accepted', wrongOf(EVENT_REFUSALS))).toEqual([]);
  });

  test('finds 17 of the 20 mistakes in a workflow', async () => {
    expect(WORKFLOW_MISTAKES).toHaveLength(20);
    expect(await those('accepted', wrongOf(WORKFLOW_MISTAKES))).toEqual(
      wrongOf(WORKFLOW_MISTAKES.slice(17)).map(describeEdits),
    );
  });

  test('finds none of the 13 in a Sensor and its source', async () => {
    expect(EVENT_MISTAKES).toHaveLength(13);
    expect(await those('rejected', wrongOf(EVENT_MISTAKES))).toEqual([]);
  });

  const all = [
    VALIDATOR_CLASSES,
    WORKFLOW_MISTAKES,
    WORKFLOW_TRAPS,
    EVENT_REFUSALS,
    EVENT_MISTAKES,
    EVENT_TRAPS,
  ].flat();

  test('accepts every case that has no finding, unless it refers to an object that is not given', async () => {
    const rejected = await those('rejected', [{}, ...all.flatMap(([, , right]) => right ?? [])]);
    expect(rejected.filter((line) => !line.includes('somewhere-else'))).toEqual([]);
  });

  test('accepts every case of a warning, but for those', async () => {
    const warned = all.filter(([rule]) => RULES[rule].severity === 'warning' && rule !== 'outside-reference');
    expect(await those('rejected', wrongOf(warned))).toEqual([]);
  });
});

test('the size of a Sensor or EventSource is never overestimated, and is close', async () => {
  for (const object of edited({ 'onCurl.transform.jq': '"<Δ&>"' }).filter(({ kind }) => /Sensor|Source/.test(kind))) {
    const real = await judge.size(object);
    expect(real - specBytes(object)).toBeGreaterThanOrEqual(0);
    expect(real - specBytes(object)).toBeLessThan(100);
  }
});
