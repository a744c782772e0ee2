import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkLoaded } from '../../src/check/findings.js';
import { CORPUS, upstreamFiles } from './checks/corpus.js';
import { runTrials } from './checks/trials.js';
import { judge } from './judge.js';
import { moduleDir } from './programs.js';

/** Each file by itself: the rules of our errors, and Argo's verdicts on it. */
const judgeFiles = (folder) =>
  Promise.all(
    upstreamFiles(folder).map(async ({ name, path, loaded }) => {
      const refusals = (await judge.validate([readFileSync(path, 'utf8')])).filter(
        ({ ok, stage }) => !ok && stage !== 'kind',
      );
      const rules = [
        ...new Set(
          checkLoaded(loaded)
            .filter(({ severity }) => severity === 'error')
            .map(({ rule }) => rule),
        ),
      ];
      return { name, rules, refusals: refusals.filter(({ error }) => !/not found/.test(error)) };
    }),
  );

const rulesByName = (files) => Object.fromEntries(files.map(({ name, rules }) => [name, rules]));
const stricter = (files) =>
  rulesByName(files.filter(({ rules, refusals }) => rules.length > 0 && refusals.length === 0));
const missed = (files) => files.filter(({ rules, refusals }) => rules.length === 0 && refusals.length > 0);

describe.skipIf(!CORPUS)('the corpus', () => {
  test('has errors only where Argo refuses a file, or where it cannot work', async () => {
    const files = await judgeFiles(CORPUS);
    expect(files.length).toBeGreaterThan(300);
    expect(missed(files)).toEqual([]);
    // docs/check.md gives the reason for each.
    expect(stricter(files)).toEqual({
      'argo-events/event-sources/azure-events-hub.yaml': ['pod-name'],
      'argo-events/event-sources/storage-grid.yaml': ['pod-name'],
      'argo-events/sensors/multi-dependencies.yaml': ['missing-argument', 'unknown-variable'],
      'argo-workflows/fun-with-gifs.yaml': ['object-name', 'label-format'],
      'argo-workflows/k8s-jobs.yaml': ['object-name'],
    });
    expect(rulesByName(files.filter(({ refusals }) => refusals.some(({ stage }) => stage === 'decode')))).toEqual({
      'argo-events/event-sources/stripe.yaml': ['pod-name', 'unknown-field'],
      'argo-events/sensors/trigger-openwhisk.yaml': ['unknown-field'],
      'argo-events/sensors/trigger-with-atleast-once-semantics.yaml': ['misplaced-field'],
      'argo-events/sensors/trigger-with-policy.yaml': ['misplaced-field'],
      'argo-events/sensors/url-sensor.yaml': ['unknown-field'],
      'argo-workflows/k8s-patch-json-workflow.yaml': ['duplicate-key'],
    });
  });

  test('as one folder has three more, in Sensors that wait for an event which its webhook source lacks', () => {
    const files = upstreamFiles(CORPUS);
    const errorsIn = (loaded) => checkLoaded(loaded).filter(({ severity }) => severity === 'error');
    const alone = new Set(files.flatMap(({ loaded }) => errorsIn(loaded)).map(({ file }) => file));
    const more = errorsIn(files.flatMap(({ loaded }) => loaded)).filter(({ file }) => !alone.has(file));
    expect(more.map(({ rule, file }) => `${rule} ${basename(file)}`)).toEqual([
      'unknown-event dependencies-conditions.yaml',
      'unknown-event time-filter-webhook.yaml',
      'unknown-event transform.yaml',
    ]);
  });

  test('is read as Kubernetes reads it', async () => {
    for (const { name, path, loaded } of upstreamFiles(CORPUS)) {
      const documents = await judge.parse(readFileSync(path, 'utf8'), { strict: false });
      expect(
        loaded.map(({ manifest }) => manifest),
        name,
      ).toEqual(documents.filter(Boolean));
    }
  });

  test('mutated 6,000 times has an error wherever Argo rejects it', async ({ annotate }) => {
    const trials = await runTrials(CORPUS, 6000, 2026);
    const rejected = trials.filter(({ refusal, leavesFiles }) => refusal && !leavesFiles);
    const accepted = trials.filter(({ refusal }) => !refusal);
    const beyond = accepted.flatMap(({ errors }) => errors[0]?.rule ?? []);
    const counts = [...new Set(beyond)]
      .map((rule) => [rule, beyond.filter((each) => each === rule).length])
      .sort((a, b) => b[1] - a[1]);
    const silent = rejected.filter(({ errors }) => errors.length === 0);
    await annotate(
      `Reported: ${rejected.length - silent.length} of the ${rejected.length} that Argo rejects, and ${beyond.length} of the ` +
        `${accepted.length} that its validators accept (${counts.map((pair) => pair.join(' ')).join(', ')}). ` +
        `${trials.length - rejected.length - accepted.length} more refer to an object that is not given.`,
    );
    expect(silent).toEqual([]);
    expect(rejected.length).toBeGreaterThan(3000);
    expect(beyond.length / accepted.length).toBeLessThan(0.35);
  });
});

describe("the manifests of Argo's own tests and tutorials", () => {
  const folderOf = (module, ...path) =>
    join(
      execFileSync('go', ['list', '-m', '-f', '{{.Dir}}', `github.com/argoproj/${module}`], {
        cwd: moduleDir('judge'),
        encoding: 'utf8',
      }).trim(),
      ...path,
    );

  test.each([
    ['argo-events', 'test', {}],
    ['argo-events', 'examples/tutorials', {}],
    [
      'argo-workflows/v4',
      'test/e2e',
      {
        // A capital in `generateName`, and two mounts with no path.
        'expectedfailures/dag-failFast-hang.yaml': ['object-name'],
        'testdata/workflow-template-invalid-entrypoint.yaml': ['missing-field'],
        'testdata/workflow-template-invalid-onexit.yaml': ['missing-field'],
      },
    ],
  ])('get the same verdicts from both: %s/%s', async (module, path, defects) => {
    const files = await judgeFiles(folderOf(module, path));
    expect(files.length).toBeGreaterThan(5);
    expect(missed(files)).toEqual([]);
    expect(stricter(files)).toEqual(defects);
  });
});
