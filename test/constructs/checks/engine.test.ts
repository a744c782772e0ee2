import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { neededRights } from '../../../constructs/checks/engine.js';
import { ARGO_WORKFLOWS_VERSIONS, checkManifests, formatFieldPath } from '../../../constructs/checks/index.js';
import { mutate, MUTATIONS, seeded } from '../../argo/checks/mutate.js';
import { CONTAINER, edited } from '../../cases/checks/app.js';
import { DAG_SHAPES, dagTemplate } from '../../cases/checks/dags.js';
import { workflowCaseManifests } from '../../cases/workflows.js';

const rulesOf = (edits, options?) => checkManifests(edited(edits), options).map(({ rule }) => rule);

test('a finding says where, what and what to do', () => {
  expect(checkManifests(edited({ 'text.value': '{{tasks.build.outputs.parameters.digets}}' }))).toEqual([
    {
      rule: 'unknown-output',
      severity: 'error',
      object: 0,
      path: ['spec', 'templates', 0, 'dag', 'tasks', 1, 'arguments', 'parameters', 0, 'value'],
      message: 'Task "test" reads output "digets" of "build", which has only "digest".',
      fix: 'Did you mean "digest"?',
    },
  ]);
  expect(formatFieldPath(['metadata', 'labels', 'a.example/b', 0])).toBe('metadata.labels["a.example/b"][0]');
});

test('all mistakes come at once, and each only once', () => {
  const edits = {
    'compile.container.image': undefined,
    'compile.container.imgae': 'golang',
    'echo.script.image': ['alpine'],
    'ship.depends': 'test && lint',
    'onPush.eventName': 'pull',
  };
  expect(rulesOf(edits)).toEqual(['unknown-field', 'field-type', 'unknown-task', 'unknown-event']);
});

test('the annotation silences a warning in its own object, and no error', () => {
  const annotations = { 'glyphwork.dev/ignore': 'missing-command,cycle' };
  const edits = {
    'compile.container.command': undefined,
    'deploy.container.command': undefined,
    'build.depends': 'ship',
  };
  const findings = checkManifests(edited({ ...edits, 'workflow.metadata.annotations': annotations }));
  expect(findings.map(({ rule, object }) => [rule, object])).toEqual([
    ['unknown-ignore', 0],
    ['cycle', 0],
    ['missing-command', 1],
  ]);
});

test('a reference that leaves the given objects is no finding', () => {
  for (const object of edited({})) expect(checkManifests([object])).toEqual([]);
});

test('an object in another namespace does not satisfy a reference', () => {
  const findings = checkManifests(edited({ 'library.metadata.namespace': 'prod', 'cron.metadata.namespace': 'dev' }));
  expect(findings).toMatchObject([{ rule: 'outside-reference', object: 2, fix: 'Put the two in one namespace.' }]);
});

describe('the target version', () => {
  test.each([
    [{ 'cron.spec.schedules': undefined, 'cron.spec.schedule': '0 4 * * *' }, ['3.6', '3.7']],
    [{ 'echo.memoize': { key: 'k', maxAge: '', cache: { configMap: { name: 'c', key: 'k' } } } }, ['3.6', '3.7']],
    [{ 'spec.podPriority': 1 }, ['3.6']],
    [{ 'echo.retryStrategy.backoff.cap': '1m' }, ['3.7', '4.0', '4.1']],
    [{ 'compile.outputs.artifacts.0.plugin': { name: 'store', key: 'app' } }, ['4.0', '4.1']],
    [{ 'echo.pendingTimeout': '5m' }, ['4.1']],
    [{ 'echo.sidecars': [{ name: 'supervisor', ...CONTAINER }] }, ['3.6', '3.7', '4.0']],
    [{ 'apply.resource.action': '{{workflow.parameters.revision}}' }, ['3.6', '3.7']],
    [{ 'cron.spec.schedules': ['0 4 * * MON'] }, ['3.6', '3.7', '4.1']],
  ])('decides on %j', (edits, versions) => {
    expect(ARGO_WORKFLOWS_VERSIONS.filter((argoWorkflows) => rulesOf(edits, { argoWorkflows }).length === 0)).toEqual(
      versions,
    );
  });

  test('must be a known one', () => {
    expect(() => rulesOf({}, { argoWorkflows: '3.5' })).toThrow('Use one of 3.6, 3.7, 4.0, 4.1.');
  });
});

test.each(ARGO_WORKFLOWS_VERSIONS)('what the workflow constructs emit has no finding on %s', (argoWorkflows) => {
  expect(checkManifests(workflowCaseManifests(), { argoWorkflows })).toEqual([]);
});

test('rights are listed with the verbs that the given roles lack', () => {
  const rights = neededRights(edited({ 'role.rules.0.verbs': ['list'] }));
  expect(rights.map(({ resource, missing }) => [resource, missing])).toEqual([
    ['workflowtaskresults', []],
    ['workflows', ['watch']],
    ['workflows', ['create']],
  ]);
});

test.each(Object.keys(DAG_SHAPES))('a DAG of 200 tasks is checked: %s', (shape) => {
  expect(checkManifests([dagTemplate('big', 200, shape)])).toEqual([]);
});

test('a chain too long for recursion is checked', () => {
  const template = dagTemplate('long', 12_000, 'chain');
  template.spec.templates[0].dag.tasks[0].depends = 't11999';
  expect(checkManifests([template], { argoWorkflows: '3.7' }).map(({ rule }) => rule)).toEqual(['cycle']);
});

describe('any input', () => {
  const freeze = (value) => (value instanceof Object && Object.values(value).forEach(freeze), Object.freeze(value));

  test('with many mutations at once gives findings, and is left as it is', () => {
    const random = seeded(5);
    let findings = 0;
    for (let round = 0; round < 150; round++) {
      const objects = edited({}).map((object) =>
        MUTATIONS.reduce((mutant, kind) => mutate(mutant, kind, random)?.object ?? mutant, object),
      );
      findings += checkManifests(freeze(objects)).length;
    }
    expect(findings).toBeGreaterThan(1500);
  });

  test('of any text in a field with a language of its own is parsed or reported', () => {
    const parts = [
      '{{',
      '{{=',
      '}}',
      '(',
      ')',
      '[',
      ']',
      '{',
      '}',
      '"',
      "'",
      '\\',
      '.',
      ' ',
      '|',
      '&&',
      '$',
      '#',
      '-',
      '1',
      'a',
      'if',
      'tasks',
      'constructor',
      '__proto__',
      'toString',
    ];
    const fields = [
      'text.value',
      'test.when',
      'ship.depends',
      'onCurl.transform.jq',
      'run.template.conditions',
      'filter.value.0',
      'filter.path',
      'parameter.dest',
      'parameter.src.dataTemplate',
      'cron.spec.schedules.0',
      'apply.resource.manifest',
      'run.template.k8s.operation',
    ];
    const texts = fc.array(fc.constantFrom(...parts), { maxLength: 8 }).map((words) => words.join(''));
    fc.assert(
      fc.property(texts, (text) => {
        const findings = checkManifests(edited(Object.fromEntries(fields.map((field) => [field, text]))));
        return findings.every(({ message, fix }) => message !== '' && fix !== '');
      }),
      {
        seed: 5,
        numRuns: 200,
        examples: [['('.repeat(50_000)], ['!'.repeat(50_000)], ['a||'.repeat(50_000) + 'a'], ['constructor']],
      },
    );
  });

  test('that is no object is passed over', () => {
    expect(checkManifests([null, 1, 'a', [], {}, { kind: 'Role', metadata: null }, { kind: { toString: 1 } }])).toEqual(
      [],
    );
  });
});
