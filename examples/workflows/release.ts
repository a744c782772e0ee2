// Build, test in parallel, ask a person before production, deploy, and report whatever happened.
import { type Chart, Duration } from 'cdk8s';
import { Approval, ResourceStep, Step, text, WorkflowTemplate, Workspace, z } from 'glyphwork';

export function release(chart: Chart): void {
  const image = 'golang:1.26';
  const revision = z.string().regex(/^[0-9a-f]{40}$/);

  const clone = new Step(chart, 'clone', {
    image,
    inputs: { revision },
    command: ({ inputs }) => [
      'sh',
      '-ec',
      'git clone https://github.com/acme/shop src && git -C src checkout --detach "$1"',
      'clone',
      inputs.revision,
    ],
  });
  const test = new Step(chart, 'test', {
    image,
    workingDir: 'src',
    inputs: { suite: z.enum(['unit', 'integration']) },
    command: ({ inputs }) => ['go', 'test', text`./${inputs.suite}/...`],
    timeout: Duration.minutes(20),
  });
  const build = new Step(chart, 'build', {
    image,
    workingDir: 'src',
    outputs: { digest: z.string() },
    env: { REGISTRY_TOKEN: { secret: 'registry', key: 'token' } },
    command: ({ outputs }) => ['./build.sh', outputs.digest.path],
    retry: { limit: 2, backoff: Duration.seconds(10) },
  });
  const approval = new Approval(chart, 'approval', { inputs: { digest: z.string() }, timeout: Duration.hours(4) });

  // Its account may create Deployments, and read and patch only this one.
  const deploy = new ResourceStep(chart, 'deploy', {
    action: 'apply',
    inputs: { digest: z.string() },
    manifest: ({ inputs }) => ({
      apiVersion: 'apps/v1',
      kind: 'Deployment',
      metadata: { name: 'shop' },
      spec: {
        selector: { matchLabels: { app: 'shop' } },
        template: {
          metadata: { labels: { app: 'shop' } },
          spec: { containers: [{ name: 'shop', image: text`registry.example/shop@${inputs.digest}` }] },
        },
      },
    }),
  });
  const report = new Step(chart, 'report', {
    image: 'busybox:1.37',
    workspace: false,
    inputs: { line: z.string() },
    command: ({ inputs }) => ['echo', inputs.line],
  });

  new WorkflowTemplate(chart, 'release', {
    inputs: { revision, stage: z.enum(['dev', 'prod']).default('dev') },
    workspace: new Workspace(),
    mutex: ({ inputs }) => text`release-${inputs.stage}`,
    ttl: Duration.days(7),
    dag: (dag, { revision, stage }) => {
      const cloned = dag.run(clone, { revision });
      const tested = dag.forEach(['unit', 'integration'], test, (suite) => ({ suite }), { after: cloned });
      const { digest } = dag.run(build, {}, { after: tested }).outputs;
      const approved = dag.run(approval, { digest }, { when: stage.equals('prod') });
      dag.run(deploy, { digest }, { after: approved });
      return { digest };
    },
    onExit: (dag, { revision }, { status }) => dag.run(report, { line: text`${revision}: ${status}` }),
  });
}
