import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { repositoryDispatch } from '../../../src/testing/payloads.js';
import { SATELLITES } from '../../cases/ledger.js';
import { useHub } from './hub/deployed-hub.js';
import { eventsHandled, until } from './scenario/index.js';

const LIMIT = 3;
const hub = useHub('load', { settings: { MAX_CONCURRENT_RUNS: String(LIMIT) } });
const { ns } = hub;

/** From the creation of a run's first pod to the end of its last one. */
function busyTime(run) {
  const pods = ns.pods(run);
  const ends = pods.flatMap(({ status }) => status.containerStatuses?.map(({ state }) => state.terminated?.finishedAt));
  return {
    start: Math.min(...pods.map(({ metadata }) => Date.parse(metadata.creationTimestamp))),
    end: run.isFinished ? Math.max(...ends.filter(Boolean).map(Date.parse)) : Infinity,
  };
}

test('200 deliveries in a burst give 200 Workflows, of which only so many run at once', async () => {
  const checkouts = hub.holdCheckouts();
  const deliveries = Array.from({ length: 200 }, () => randomUUID());
  const event = repositoryDispatch({ glyphs: ['ΔSCAN_LAUNCH'], rekor: false });
  expect(await Promise.all(deliveries.map((delivery) => hub.send(event, { delivery })))).toEqual(Array(200).fill(200));
  await eventsHandled(ns);
  expect(
    ns
      .runs()
      .map(({ parameters }) => parameters.delivery)
      .toSorted(),
  ).toEqual(deliveries.toSorted());
  expect(hub.github.dispatches).toHaveLength(200 * SATELLITES.length);

  await until(
    'the controller to see them all',
    () => ns.runs().every(({ phase }) => phase) && checkouts.waiting() >= LIMIT,
  );
  expect(ns.runs(({ phase }) => phase === 'Pending')).toHaveLength(200 - LIMIT);

  // Argo rewrites each waiting Workflow at every requeue, which would starve the other scenarios. Keep the front.
  const created = ({ workflow }) => workflow.metadata.creationTimestamp;
  const front = ns.runs().map(created).toSorted()[2 * LIMIT];
  const surplus = ns.runs((run) => run.phase === 'Pending' && created(run) > front);
  await Promise.all(surplus.map(({ name }) => ns.delete('Workflow', name)));

  checkouts.release();
  const finished = () => ns.runs(({ isFinished }) => isFinished);
  await until('the queue to move', () => finished().length >= 2 * LIMIT);
  expect(new Set(finished().map(({ phase }) => phase))).toEqual(new Set(['Succeeded']));
  const times = ns.runs((run) => ns.pods(run).length > 0).map(busyTime);
  const atOnce = times.map(
    ({ start: moment }) => times.filter(({ start, end }) => start <= moment && moment < end).length,
  );
  expect(Math.max(...atOnce)).toBe(LIMIT);
});
