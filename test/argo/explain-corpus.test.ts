import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { setPath } from '../../src/local/events/json/set.js';
import { filesUnder } from '../../src/manifests/files.js';
import { readManifests } from '../../src/manifests/index.js';
import { compareEngines } from './explain-parity.js';

const CORPUS = process.env.GLYPHWORK_CORPUS;

function collect(value, found = []) {
  if (typeof value === 'object' && value !== null) {
    found.push(value);
    for (const child of Object.values(value)) collect(child, found);
  }
  return found;
}

/** Values that meet a data filter, and values that do not. */
function candidates({ type, value, template }) {
  const [first] = value;
  if (type === 'number') return [Number(first), Number(first) + 1, Number(first) - 1];
  if (type === 'bool') return [first === 'true', first !== 'true'];
  return [template ? Buffer.from(first).toString('base64') : first, 'something else'];
}

/** Events with every field that a Sensor reads: first as its filters want them, then each varied, then each left out. */
function craftedEvents({ spec }) {
  const nodes = collect(spec.triggers);
  const read = nodes.flatMap(({ dataKey, dataTemplate }) => [
    ...(dataKey ? [dataKey] : []),
    ...[...(dataTemplate ?? '').matchAll(/\.Input\.([\w.]+)/g)].map(([, path]) => path),
  ]);
  const series = spec.dependencies.map(({ eventSourceName: source, eventName: name, filters = {} }) => {
    const literals = (expr) =>
      [...expr.matchAll(/"([^"]*)"|\b(\d+|true|false)\b/g)].map(([, text, json]) => text ?? JSON.parse(json));
    const choices = [
      ...read.toSorted().map((path) => [path, ['hello-world', 'Two <Words> "Δ"', 1234567, null]]),
      ...(filters.data ?? []).map((filter) => [filter.path, candidates(filter)]),
      ...(filters.exprs ?? []).flatMap(({ expr, fields }) =>
        fields.map(({ path }, index) => [path, [...literals(expr).slice(index), 'other']]),
      ),
    ].filter(([path]) => /^[\w.-]+$/.test(path));
    const build = (varied, value) =>
      choices.reduce((json, [path, [usual]], index) => {
        const chosen = index === varied ? value : usual;
        return chosen === undefined ? json : setPath(json, path, JSON.stringify(chosen));
      }, '{}');
    const texts = [
      build(),
      ...choices.flatMap(([, values], index) => [...values.slice(1), undefined].map((value) => build(index, value))),
      build(),
    ];
    const { type = 'webhook' } = filters.context ?? {};
    const times = filters.time ? [filters.time.start, filters.time.stop] : ['12:00:00'];
    return [
      { source, name, type: 'other', text: '{}' },
      ...texts.flatMap((text) => times.map((time) => ({ source, name, type, text, time: `2030-01-02T${time}Z` }))),
    ];
  });
  // One more round of passing events, for conditions that need them all.
  return [...series.flat(), ...series.map((events) => events.at(-1)), { ...series[0][0], name: 'another-event' }];
}

test.skipIf(!CORPUS)("agrees with Argo on every Sensor of Argo's examples that it does not refuse", async () => {
  const sensors = filesUnder(join(CORPUS, 'argo-events'))
    .flatMap((file) => readManifests([file]).manifests)
    .filter(({ manifest }) => manifest.kind === 'Sensor');
  const tally = { handled: [], refused: [], neverFired: [], neverMissed: [] };
  let events = 0;
  for (const { manifest, file } of sensors) {
    const results = await compareEngines([manifest], craftedEvents(manifest));
    for (const { ours, theirs } of results) expect(ours, file).toEqual(theirs);
    events += results.length;
    const name = basename(file);
    const [reason] = results.flatMap(({ refused }) => refused);
    if (reason) tally.refused.push(`${name}: ${reason}`);
    else tally.handled.push(name);
    if (!reason && !results.some(({ fired }) => fired > 0)) tally.neverFired.push(name);
    const hasFilters = manifest.spec.dependencies.some(({ filters }) => filters);
    if (!reason && hasFilters && !results.some(({ missed }) => missed > 0)) tally.neverMissed.push(name);
  }
  const { handled, refused, neverFired, neverMissed } = tally;
  console.log(
    `explain handles ${handled.length} of ${sensors.length} Sensors (${events} events). It refuses:\n${refused.join('\n')}`,
  );
  expect(handled.length / sensors.length).toBeGreaterThan(0.7);
  expect(neverMissed).toEqual([]);
  // Its filter asks for another source than its dependency does.
  expect(neverFired).toEqual(['filter-with-context.yaml']);
});
