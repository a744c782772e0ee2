import { Chart, Duration, Size } from 'cdk8s';
import { ServiceAccount } from 'cdk8s-plus-28';
import { describe, expect, it, vi } from 'vitest';
import {
  ClusterWorkflowTemplate,
  CronWorkflow,
  Dag,
  ExternalWorkflowTemplate,
  Mount,
  Semaphore,
  Step,
  synthManifests,
  WorkflowTemplate,
  Workspace,
  z,
} from '../../../constructs/index.js';
import { flow, image, newChart, objectsOf, problemsOf, specOf } from './support.js';

const step = (chart, id, props) => new Step(chart, id, { image, command: ['true'], ...props });
const running = (chart, id, runnable, props) =>
  new WorkflowTemplate(chart, id, { dag: (dag) => [runnable].flat().map((each) => dag.run(each)), ...props });
const readsPods = [{ resources: ['pods'], verbs: ['list'] }];

describe('a workspace', () => {
  it('is mounted in every step that does not choose otherwise', () => {
    const chart = newChart();
    const workspace = new Workspace();
    const steps = [
      step(chart, 'whole'),
      step(chart, 'part', { workspace: workspace.sub('a').sub('b'), workingDir: 'src' }),
      step(chart, 'none', { workspace: false }),
    ];
    const { templates } = specOf(running(chart, 'flow', steps, { workspace }));
    expect(templates.slice(1).map(({ container }) => [container.workingDir, container.volumeMounts])).toEqual([
      ['/workspace', [{ name: 'workspace', mountPath: '/workspace' }]],
      ['/workspace/src', [{ name: 'workspace', mountPath: '/workspace', subPath: 'a/b' }]],
      [undefined, undefined],
    ]);
  });

  it.each([
    ['ReadWriteOnce', true],
    ['ReadWriteMany', false],
  ])('that is %s is claimed by a caller two templates up', (accessMode, onOneNode) => {
    const chart = newChart();
    const inner = running(chart, 'inner', step(chart, 'step'), { workspace: new Workspace({ accessMode }) });
    const spec = specOf(running(chart, 'outer', running(chart, 'middle', inner)));
    expect(spec.volumeClaimTemplates).toMatchObject([
      { metadata: { name: 'workspace' }, spec: { accessModes: [accessMode] } },
    ]);
    expect(spec.volumeClaimGC).toEqual({ strategy: 'OnWorkflowCompletion' });
    expect(spec.affinity !== undefined).toBe(onOneNode);
  });

  it('cannot share its name with a different one, or lead out of itself', () => {
    const chart = newChart();
    const large = step(chart, 'large', { workspace: new Workspace({ size: Size.gibibytes(9) }) });
    running(chart, 'flow', [step(chart, 'small'), large], { workspace: new Workspace() });
    expect(problemsOf(chart)).toEqual([expect.stringContaining('two different workspaces are named "workspace"')]);
    expect(() => new Workspace().sub('a/../..')).toThrow('not a folder inside');
  });
});

describe('accounts', () => {
  const accountsOf = (chart) =>
    objectsOf(chart, 'Role').map(({ metadata, rules }) => [
      `${metadata.namespace}/${metadata.name}`,
      rules.flatMap(({ resources }) => resources),
    ]);

  it('are one per chart and namespace, and one for each step with permissions', () => {
    const chart = newChart();
    const [plain, lister] = [step(chart, 'plain'), step(chart, 'lister', { permissions: readsPods })];
    step(chart, 'unused', { permissions: readsPods });
    const first = running(chart, 'first', [plain, lister]);
    running(chart, 'second', [plain, lister]);
    running(chart, 'elsewhere', plain, { metadata: { namespace: 'other' } });

    expect(accountsOf(chart)).toEqual([
      ['ci/lister', ['pods', 'workflowtaskresults']],
      ['ci/test-executor', ['workflowtaskresults']],
      ['other/test-executor', ['workflowtaskresults']],
    ]);
    const { serviceAccountName, templates } = specOf(first);
    expect([serviceAccountName, ...templates.map((each) => each.serviceAccountName)]).toEqual([
      'test-executor',
      undefined,
      undefined,
      'lister',
    ]);
  });

  it("can be the user's own, if it mounts its token", () => {
    const chart = newChart();
    const serviceAccount = new ServiceAccount(chart, 'mine', { metadata: { name: 'mine' }, automountToken: true });
    expect(specOf(running(chart, 'flow', step(chart, 'step'), { serviceAccount })).serviceAccountName).toBe('mine');
    expect(objectsOf(chart, 'RoleBinding').map(({ subjects }) => subjects[0].name)).toEqual(['mine']);

    running(chart, 'broken', step(chart, 'other'), { serviceAccount: new ServiceAccount(chart, 'tokenless') });
    expect(problemsOf(chart)).toEqual([expect.stringContaining('automountToken: true')]);
  });
});

describe('introspection', () => {
  it.each([
    [{}, false, false],
    [{ mounts: { '/a': Mount.configMap('a') }, env: { NOTE: '"secret":{' } }, false, false],
    [{ env: { A: { secret: 'a', key: 'b' } } }, true, false],
    [{ mounts: () => ({ '/a': Mount.secret('a') }) }, true, false],
    [{ mounts: { '/a': Mount.serviceAccountToken('a') } }, true, false],
    [{ overrides: { container: { envFrom: [{ secretRef: { name: 'a' } }] } } }, true, false],
    [{ permissions: readsPods }, false, true],
    [{ serviceAccount: 'mine' }, false, true],
  ])('finds Secrets and rights at any depth (%#)', (props, usesSecrets, hasPermissions) => {
    const chart = newChart();
    const leaf = step(chart, 'leaf', props);
    const nested = new Dag(chart, 'nested', { dag: (dag) => dag.run(leaf) });
    const atExit = running(chart, 'at-exit', step(chart, 'plain'), { onExit: leaf });
    for (const each of [leaf, running(chart, 'outer', running(chart, 'inner', nested)), atExit]) {
      expect([each.usesSecrets, each.hasPermissions]).toEqual([usesSecrets, hasPermissions]);
    }
  });
});

describe('WorkflowTemplate', () => {
  it('declares its inputs and the settings of a run', () => {
    const chart = newChart();
    const template = running(chart, 'flow', step(chart, 'step'), {
      inputs: {
        sha: z.string().describe('A commit'),
        stage: z.enum(['dev', 'prod']).default('dev'),
        note: z.string().optional(),
      },
      ttl: { failed: Duration.days(1) },
      timeout: Duration.minutes(1),
      podGC: 'OnPodSuccess',
      runLabels: ({ inputs }) => ({ team: 'a', stage: inputs.stage }),
    });
    expect(specOf(template)).toMatchObject({
      arguments: {
        parameters: [
          { name: 'sha', description: 'A commit' },
          { name: 'stage', value: 'dev', enum: ['dev', 'prod'] },
          { name: 'note', value: '' },
        ],
      },
      ttlStrategy: { secondsAfterFailure: 86_400 },
      activeDeadlineSeconds: 60,
      podGC: { strategy: 'OnPodSuccess' },
      workflowMetadata: { labels: { team: 'a' }, labelsFrom: { stage: { expression: 'workflow.parameters.stage' } } },
    });
  });

  it("names a semaphore's namespace only if it is another", () => {
    const chart = newChart();
    const semaphore = new Semaphore(chart, 'slots', { limit: 2 });
    const plain = step(chart, 'step');
    const namespaces = ['ci', 'other'].map((namespace) => {
      const { synchronization } = specOf(running(chart, namespace, plain, { semaphore, metadata: { namespace } }));
      return synchronization.semaphores[0].namespace;
    });
    expect(namespaces).toEqual([undefined, 'ci']);
  });

  it('as a library has no entry point, and takes its lock in its DAG', () => {
    const chart = newChart();
    const spec = specOf(running(chart, 'library', step(chart, 'step'), { library: true, mutex: 'one' }));
    expect([spec.entrypoint, spec.synchronization]).toEqual([undefined, undefined]);
    expect(spec.templates[0].synchronization).toEqual({ mutexes: [{ name: 'one' }] });
  });

  it.each([
    [(chart) => ({ semaphore: new Semaphore(chart, 's', { limit: 1 }) }), 'would ignore its semaphore'],
    [(chart) => ({ onExit: step(chart, 'exit') }), 'would ignore its onExit'],
    [() => ({ metadata: { namespace: 'other' } }), 'of the namespace "other"'],
  ])('cannot be a task where Argo would lose part of it (%#)', (propsOf, message) => {
    const chart = newChart();
    running(chart, 'caller', running(chart, 'callee', step(chart, 'step'), propsOf(chart)));
    expect(problemsOf(chart)).toEqual([expect.stringContaining(message)]);
  });

  it('refers to cluster-wide and outside templates', () => {
    const chart = newChart();
    const plain = step(chart, 'step');
    const wide = new ClusterWorkflowTemplate(chart, 'wide', { dag: (dag) => dag.run(plain) });
    const outside = new ExternalWorkflowTemplate(chart, 'outside', { name: 'theirs', template: 'scan' });
    expect(
      specOf(running(chart, 'flow', [wide, outside])).templates[0].dag.tasks.map((task) => task.templateRef),
    ).toEqual([
      { name: 'wide', clusterScope: true, template: 'main' },
      { name: 'theirs', template: 'scan' },
    ]);
    expect(objectsOf(chart, 'ClusterWorkflowTemplate')[0].metadata.namespace).toBeUndefined();
  });

  it('comes out the same at every synth, also across charts', () => {
    const chart = newChart();
    const shared = step(chart, 'shared', { permissions: readsPods });
    flow(chart, (dag) => dag.run(shared));
    running(new Chart(chart.node.root, 'second', { namespace: 'two' }), 'flow', shared);
    expect(synthManifests(chart)).toEqual(synthManifests(chart));
    expect(objectsOf(chart, 'ServiceAccount').map(({ metadata }) => metadata.namespace)).toEqual([
      'ci',
      'two',
      'ci',
      'two',
    ]);
  });
});

describe('CronWorkflow', () => {
  it('writes names as numbers, and does not overlap or depend on the controller’s time zone', () => {
    const warn = vi.spyOn(console, 'warn');
    const chart = newChart();
    running(chart, 'unrelated', step(chart, 'step'));
    const template = new ExternalWorkflowTemplate(chart, 'theirs', { name: 'theirs', inputs: { n: z.number() } });
    const cron = new CronWorkflow(chart, 'cron', {
      template,
      arguments: { n: 1 },
      schedule: ' 0  3 * Jan,DEC MON-fri',
    });
    expect(specOf(cron)).toEqual({
      schedules: ['0 3 * 1,12 1-5'],
      timezone: 'UTC',
      concurrencyPolicy: 'Forbid',
      workflowSpec: { workflowTemplateRef: { name: 'theirs' }, arguments: { parameters: [{ name: 'n', value: '1' }] } },
    });
    expect(warn).not.toHaveBeenCalled();
  });

  it.each([
    [{ library: true }, '@daily', 'cannot be submitted'],
    [{ inputs: { sha: z.string() } }, '@daily', 'does not pass "sha"'],
    [{}, '61 * * * *', 'spec.schedules[0]'],
  ])('refuses what would never start (%#)', (props, schedule, message) => {
    const chart = newChart();
    new CronWorkflow(chart, 'cron', { template: running(chart, 'flow', step(chart, 'step'), props), schedule });
    expect(problemsOf(chart)).toEqual([expect.stringContaining(message)]);
  });
});
