// A push, a curl and a timer each start a build, with no glyph in sight.
import type { Chart } from 'cdk8s';
import {
  EventBus,
  EventSource,
  EventValue,
  Filter,
  Patterns,
  Sensor,
  Step,
  Trigger,
  WorkflowTemplate,
  z,
} from 'glyphwork';

export function builds(chart: Chart): void {
  const inputs = { revision: z.string(), 'message-base64': z.string().default('') };
  const report = new Step(chart, 'report', {
    image: 'alpine:3.22',
    inputs,
    env: (step) => ({ REVISION: step.inputs.revision, MESSAGE: step.inputs['message-base64'] }),
    command: ['sh', '-c', 'echo "building $REVISION"; echo "$MESSAGE" | base64 -d'],
  });
  const build = new WorkflowTemplate(chart, 'build', { inputs, dag: (dag, args) => dag.run(report, args) });

  const bus = new EventBus(chart, 'bus');
  const hooks = new EventSource(chart, 'hooks', { bus, ingress: { host: 'ci.example.com', tlsSecret: 'ci-tls' } });
  const github = hooks.addGitHub('github', { secret: { secret: 'hooks', key: 'github' }, repositories: ['acme/app'] });
  const manual = hooks.addWebhook<{ branch: string }>('build', { auth: { bearer: { secret: 'hooks', key: 'token' } } });
  const nightly = new EventSource(chart, 'timers', { bus }).addCalendar('nightly', { schedule: '0 3 * * *' });

  const sensor = new Sensor(chart, 'builds');
  sensor
    .on(github.event('push'), { where: ({ body }) => [Filter.equals(body.ref, 'refs/heads/main')] })
    .trigger('on-push', ({ body }) =>
      Trigger.workflow(build, { revision: body.after, 'message-base64': EventValue.base64(body.head_commit.message) }),
    )
    .trigger('tell-docs', ({ body }) =>
      Trigger.githubDispatch({
        repository: 'acme/docs',
        eventType: 'app-changed',
        payload: { sha: body.after, forced: body.forced },
        token: { secret: 'github', key: 'token' },
      }),
    );
  sensor
    .on(manual, { where: ({ body }) => [Filter.matches(body.branch, Patterns.ref)] })
    .trigger('on-request', ({ body }) => Trigger.workflow(build, { revision: body.branch }));
  sensor.on(nightly).trigger('at-night', Trigger.workflow(build, { revision: 'main' }));
}
