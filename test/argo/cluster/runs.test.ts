import { spawn } from 'node:child_process';
import { App, Chart, Duration } from 'cdk8s';
import { Approval, SuspendStep, WorkflowTemplate } from 'glyphwork';
import { describe, expect, test } from 'vitest';
import { CLI, glyphwork } from '../../support/cli.js';
import { KUBECONFIG, until, useNamespace } from './scenario/index.js';

const ns = useNamespace('runs', { level: 'baseline' });

const runs = (...args) => glyphwork(['runs', ...args, '-n', ns.name], { env: { KUBECONFIG } });
const named = (name) => (run) => run.name === name;

function start(name, role, annotations, spec) {
  const metadata = { name, labels: { 'glyphwork.dev/role': role }, annotations };
  return ns.apply([
    { apiVersion: 'argoproj.io/v1alpha1', kind: 'Workflow', metadata, spec: { entrypoint: 'main', ...spec } },
  ]);
}

describe.concurrent('glyphwork runs', () => {
  test('watches a run, approves one glyph, rejects another, and shows where it stands', async ({ onTestFinished }) => {
    const args = [CLI, 'runs', '--watch', '--json', '--repository', 'ACME/ledger', '-n', ns.name];
    const watcher = spawn(process.execPath, args, { env: { KUBECONFIG }, stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void watcher.kill());
    let output = '';
    watcher.stdout.setEncoding('utf8').on('data', (chunk) => (output += chunk));
    const seen = () =>
      output
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));

    const annotations = { 'glyphwork.dev/repository': 'acme/ledger', 'glyphwork.dev/allowed': 'ΔPIN_IPFS,ΔSEAL_ALL' };
    const app = new App();
    const chart = new Chart(app, 'asking', { namespace: ns.name });
    const approval = new Approval(chart, 'approval', { timeout: Duration.hours(1) });
    const pause = new SuspendStep(chart, 'pause', { duration: Duration.hours(1) });
    const template = new WorkflowTemplate(chart, 'glyphs', {
      dag: (dag) => {
        for (const name of ['glyph-seal-all', 'glyph-pin-ipfs']) dag.run(approval, {}, { name });
        dag.run(pause);
      },
    });
    await ns.apply(app);
    await start('asking', 'run', annotations, { workflowTemplateRef: template.ref, entrypoint: undefined });
    await until('both to wait', () => seen().at(-1).waiting.length === 2);
    expect((await runs()).stdout).toMatch(
      /^asking +Waiting .* acme\/ledger +ΔPIN_IPFS, ΔSEAL_ALL; waits at glyph-pin-ipfs.wait, glyph-seal-all/m,
    );
    expect(await runs('approve', 'asking')).toMatchObject({ code: 2, stderr: expect.stringContaining('name one of') });

    expect(await runs('approve', 'asking', 'ΔSEAL_ALL')).toMatchObject({ code: 0 });
    await until('one to wait', () => seen().at(-1).waiting.join() === 'glyph-pin-ipfs.wait');
    expect(await runs('reject', 'asking', '--reason', 'not \x1b[2Jtoday')).toMatchObject({ code: 0 });
    await until('the rejection to count', () => ns.runs(named('asking'))[0].phases['glyph-pin-ipfs'] === 'Failed');
    await until('none to wait', () => seen().at(-1).phase === 'Running');
    await ns.patch('Workflow', 'asking', { spec: { shutdown: 'Stop' } });

    const run = await ns.finished(named('asking'));
    expect(run.phases).toMatchObject({ 'glyph-seal-all': 'Succeeded', 'glyph-pin-ipfs': 'Failed' });
    const { message } = run.nodes['glyph-seal-all.wait'];
    expect(message).toBe(`Approved by ${Object.values(run.outputs('glyph-seal-all'))}`);
    await until('the watcher to see the end', () => seen().at(-1).phase === 'Failed');
    expect(new Set(seen().map(({ name }) => name))).toEqual(new Set(['asking']));
    expect(await runs('summary', 'asking')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/glyph-pin-ipfs.wait +Failed +Rejected by \S+: not \\u001b\[2Jtoday/),
    });
  });

  test('lists a dead letter, and retries it once', async () => {
    const spec = { workflowTemplateRef: { name: 'dispatch' }, entrypoint: undefined };
    await start('letter', 'dead-letter', { 'glyphwork.dev/target': 'acme/site' }, spec);
    await ns.finished(named('letter'));
    expect(JSON.parse((await runs('--dead-letters', '--json')).stdout).runs).toMatchObject([
      { name: 'letter', deadLetter: true, target: 'acme/site', phase: 'Error' },
    ]);

    const templates = [{ name: 'main', suspend: { duration: '0' } }];
    await ns.apply([
      {
        apiVersion: 'argoproj.io/v1alpha1',
        kind: 'WorkflowTemplate',
        metadata: { name: 'dispatch' },
        spec: { entrypoint: 'main', templates },
      },
    ]);
    expect(await runs('retry', 'letter')).toMatchObject({ code: 0, stdout: 'Started letter-retry-1.\n' });
    expect((await ns.finished(named('letter-retry-1'))).phase).toBe('Succeeded');
    expect(await runs('retry', 'letter')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('already retried'),
    });
    expect(await runs('retry', 'letter-retry-1')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('is Succeeded'),
    });
  });

  test("prints the summary that a run's exit step wrote", async () => {
    const rules = [{ apiGroups: ['argoproj.io'], resources: ['workflowtaskresults'], verbs: ['create', 'patch'] }];
    const rbac = { apiVersion: 'rbac.authorization.k8s.io/v1', metadata: { name: 'default' } };
    await ns.apply([
      { ...rbac, kind: 'Role', rules },
      {
        ...rbac,
        kind: 'RoleBinding',
        roleRef: { kind: 'Role', name: 'default' },
        subjects: [{ kind: 'ServiceAccount', name: 'default' }],
      },
    ]);
    const container = { image: 'busybox', command: ['sh', '-c', 'echo "# ΔSUMMARY" > /tmp/summary'] };
    const outputs = { parameters: [{ name: 'summary', valueFrom: { path: '/tmp/summary' } }] };
    await start(
      'done',
      'run',
      {},
      {
        onExit: 'summary',
        templates: [
          { name: 'main', suspend: { duration: '0' } },
          { name: 'summary', container, outputs },
        ],
      },
    );
    await ns.finished(named('done'));
    expect(await runs('summary', 'done')).toMatchObject({ code: 0, stdout: '# ΔSUMMARY\n' });
    expect(await runs('summary', 'gone')).toMatchObject({ code: 2, stderr: expect.stringContaining('no run "gone"') });
  });
});
