// Compiled, never run: each expected error is a test.
import type { Chart } from 'cdk8s';
import { EventBus, EventSource, EventValue, Filter, Sensor, Trigger, WorkflowTemplate, z } from 'glyphwork';

export function eventTypes(chart: Chart): void {
  const inputs = { revision: z.string(), count: z.number().default(1) };
  const build = new WorkflowTemplate(chart, 'build', { inputs, dag: () => {} });
  const source = new EventSource(chart, 'hooks', { bus: new EventBus(chart, 'bus') });
  const github = source.addGitHub('github', { secret: { secret: 's', key: 'k' }, repositories: ['a/b'] });
  // @ts-expect-error An endpoint must state its authentication.
  source.addWebhook('open', {});
  // @ts-expect-error No such event.
  github.event('psuh');

  new Sensor(chart, 'sensor').on(github.event('push')).trigger('run', ({ body }) => {
    // @ts-expect-error No such field.
    Filter.equals(body.reff, 'main');
    // @ts-expect-error The field is text.
    Filter.equals(body.ref, 7);
    // @ts-expect-error An argument is missing.
    Trigger.workflow(build, {});
    // @ts-expect-error An argument is surplus.
    Trigger.workflow(build, { revision: body.after, extra: 'x' });
    // @ts-expect-error The input is a number.
    Trigger.workflow(build, { revision: body.after, count: body.ref });
    // @ts-expect-error A push may have no head commit.
    Trigger.workflow(build, { revision: body.head_commit.id });
    return Trigger.workflow(build, { revision: EventValue.or(body.head_commit.id, 'main'), count: body.repository.id });
  });
}
