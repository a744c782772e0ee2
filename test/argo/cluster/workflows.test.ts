// Every feature of the typed constructs, on real Argo.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { App, Chart, Duration } from 'cdk8s';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  Approval,
  artifact,
  ArtifactRef,
  BundledStep,
  ClusterWorkflowTemplate,
  CronWorkflow,
  Mount,
  Semaphore,
  Step,
  SuspendStep,
  text,
  WorkflowTemplate,
  z,
} from '../../../constructs/index.js';
import { WORKFLOW_CASES, workflowCaseManifests } from '../../cases/workflows.js';
import { HOST, until, unusedRights, useNamespace } from './scenario/index.js';

const ns = useNamespace('workflows');
const image = 'busybox:1.37';

beforeAll(() => ns.apply(workflowCaseManifests(ns.name)));

/** Applies what `build` adds to a chart of its own. */
async function deploy(id, build) {
  const app = new App();
  build(new Chart(app, id, { namespace: ns.name }));
  await ns.apply(app);
}

/** Ends the node that waits for a person, as `argo node set` does. */
async function answer(run, change) {
  const { id } = await until('the approval', () =>
    Object.values(run.nodes).find(({ type, phase }) => type === 'Suspend' && phase === 'Running'),
  );
  await ns.patch('Workflow', run.name, { status: { nodes: { [id]: change } } });
}

const DECISIONS = {
  approve: { phase: 'Succeeded', outputs: { parameters: [{ name: 'approved-by', value: 'tester' }] } },
  reject: { phase: 'Failed' },
};

describe.concurrent('on Argo', () => {
  test.for(WORKFLOW_CASES.map((each) => [each.name, each]))('%s', async ([, each]) => {
    const run = await ns.submit(each.template, each.arguments);
    if (each.decision) await answer(run, DECISIONS[each.decision]);
    await ns.finished(run);

    expect(run.phases).toMatchObject(each.tasks);
    expect(run.phase).toBe(each.phase);
    for (const [path, outputs] of Object.entries(each.outputs ?? {})) expect(run.outputs(path)).toMatchObject(outputs);
    const globals = (run.workflow.status.outputs?.parameters ?? []).map(({ name, value }) => [name, value]);
    expect(Object.fromEntries(globals)).toEqual(each.globalOutputs ?? {});
  });

  test('a wait that succeeds with no approver, as on a timeout in Argo 3.6, is no approval', async () => {
    const run = await ns.submit('approval');
    await answer(run, { phase: 'Succeeded' });
    await ns.finished(run);
    expect(run.phases).toMatchObject({ approval: 'Error', 'approval.wait': 'Succeeded', pass: 'Omitted' });
  });

  test.for(['mutex', 'semaphore'])("a run waits for its template's %s", async (lock) => {
    await deploy(lock, (chart) => {
      const hold = new Approval(chart, 'hold');
      new WorkflowTemplate(chart, `locked-by-${lock}`, {
        inputs: { stage: z.string() },
        ...(lock === 'mutex'
          ? { mutex: ({ inputs }) => text`deploy-${inputs.stage}` }
          : { semaphore: new Semaphore(chart, 'runs', { limit: 1 }) }),
        runLabels: ({ inputs }) => ({ stage: inputs.stage }),
        dag: (dag) => dag.run(hold),
      });
    });
    const first = await ns.submit(`locked-by-${lock}`, { stage: 'prod' });
    await until('the first run to hold the lock', () => first.phases['hold.wait']);
    const second = await ns.submit(`locked-by-${lock}`, { stage: 'prod' });
    await until('the second run to wait', () => /Waiting for/.test(second.workflow.status?.message));
    expect(second.phases).toEqual({});

    for (const run of [first, second]) {
      await answer(run, DECISIONS.approve);
      expect((await ns.finished(run)).phase).toBe('Succeeded');
    }
    expect(second.workflow.metadata.labels.stage).toBe('prod');
  });

  test('an artifact goes from outside to a step, and through a store to the next', async ({ onTestFinished }) => {
    const stored = new Map();
    const store = createServer(async (request, response) => {
      if (request.method === 'PUT') stored.set(request.url, await buffer(request));
      response
        .writeHead(stored.has(request.url) ? 200 : 404)
        .end(request.method === 'GET' ? stored.get(request.url) : '');
    });
    await new Promise((resolve) => store.listen(0, HOST, resolve));
    onTestFinished(() => store.close());
    const url = `http://${HOST}:${store.address().port}/loud.tgz`;

    await deploy('artifacts', (chart) => {
      const shout = new Step(chart, 'shout', {
        image,
        inputs: { quiet: artifact() },
        outputs: { loud: artifact(), never: artifact({ optional: true }) },
        command: ({ inputs, outputs }) => ['sh', '-c', `tr a-z A-Z < ${inputs.quiet.path} > ${outputs.loud.path}`],
        overrides: { outputs: { artifacts: [{ name: 'loud', http: { url } }] } },
      });
      const read = new Step(chart, 'read', {
        image,
        inputs: { file: artifact(), extra: artifact({ optional: true }) },
        outputs: { content: z.string() },
        command: ({ inputs, outputs }) => ['cp', inputs.file.path, outputs.content.path],
      });
      new WorkflowTemplate(chart, 'artifacts', {
        dag: (dag) => {
          const { loud, never } = dag.run(shout, { quiet: ArtifactRef.from({ raw: { data: 'hello' } }) }).outputs;
          return dag.run(read, { file: loud, extra: never }).outputs;
        },
      });
    });
    const run = await ns.finished(await ns.submit('artifacts'));
    expect(run.outputs()).toEqual({ content: 'HELLO' });
  });

  test('a bundled step runs from several ConfigMaps, with its Secret and token', async ({ onTestFinished }) => {
    const directory = mkdtempSync(join(tmpdir(), 'glyphwork-bundle-'));
    onTestFinished(() => rmSync(directory, { recursive: true }));
    for (const name of ['a', 'b'])
      writeFileSync(join(directory, `${name}.mjs`), `export default '${'x'.repeat(150_000)}';`);
    writeFileSync(
      join(directory, 'main.mjs'),
      `import { readFileSync as read, writeFileSync } from 'node:fs';
      import a from './a.mjs';
      import b from './b.mjs';
      const { aud } = JSON.parse(atob(read('/identity/token', 'utf8').split('.')[1].replace(/-/g, '+').replace(/_/g, '/')));
      const seen = [process.argv[2], a.length + b.length, process.env.WORD, read('/keys/word', 'utf8'), aud];
      writeFileSync(process.argv[3], seen.join(' '));`,
    );
    await ns.secret('words', { word: 'open' });
    await deploy('bundle', (chart) => {
      const word = { secret: 'words', key: 'word' };
      const step = new BundledStep(chart, 'look', {
        program: 'own',
        directory,
        step: 'look',
        outputs: { seen: z.string() },
        args: ({ outputs }) => [outputs.seen.path],
        env: { WORD: word },
        mounts: { '/keys': Mount.secret(word), '/identity': Mount.serviceAccountToken('sigstore') },
      });
      new WorkflowTemplate(chart, 'bundle', { dag: (dag) => dag.run(step).outputs });
    });
    const run = await ns.finished(await ns.submit('bundle'));
    expect(run.outputs()).toEqual({ seen: 'look 300000 open open sigstore' });
    expect(await ns.list('ConfigMap', { 'glyphwork.dev/step-code': 'own' })).toHaveLength(2);
  });

  test('a CronWorkflow starts a ClusterWorkflowTemplate with its arguments', async ({ onTestFinished }) => {
    const templates = '/apis/argoproj.io/v1alpha1/clusterworkflowtemplates';
    await deploy('cron', (chart) => {
      const pause = new SuspendStep(chart, 'pause', { duration: Duration.millis(1) });
      const template = new ClusterWorkflowTemplate(chart, ns.name, {
        inputs: { sizes: z.array(z.number()) },
        dag: (dag, { sizes }) => (dag.run(pause), { sizes }),
      });
      new CronWorkflow(chart, 'often', {
        template,
        schedule: ['@every 2s', '0 3 * JAN MON-FRI'],
        arguments: { sizes: [1] },
      });
    });
    onTestFinished(() => ns.kube.call('DELETE', `${templates}/${ns.name}`));
    const run = await ns.finished(({ name }) => name.startsWith('often-'));
    await ns.delete('CronWorkflow', 'often');
    expect([run.phase, run.outputs()]).toEqual(['Succeeded', { sizes: '[1]' }]);
  });
});

test('the accounts of the cases have no right that they do not use', async () => {
  // `apply` creates its object the first time, and patches it after that.
  for (const note of ['first', 'second']) await ns.finished(await ns.submit('resource', { note }));
  const unused = await unusedRights(ns);
  expect(unused.filter((right) => /^(store|cases-executor):/.test(right))).toEqual([]);
});
