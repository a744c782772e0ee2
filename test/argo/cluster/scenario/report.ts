import type { CoreV1Event, V1Pod } from '@kubernetes/client-node';
import type { ev } from '../../../../constructs/api/index.js';
import { excerpt, TROUBLE } from '../harness/logs.js';
import { apiRequests } from './audit.js';
import type { Namespace } from './namespace.js';
import type { Run } from './run.js';

const SHOWN = 6;

function describeRun(run: Run): string {
  const nodes = Object.entries(run.nodes).map(([path, { phase, message = '' }]) => `${path} ${phase} ${message}`);
  return excerpt(
    `Workflow ${run.name}`,
    [`${run.phase} ${run.workflow.status?.message ?? ''}`, ...nodes].join('\n'),
    30,
  );
}

function describePod(namespace: Namespace, pod: V1Pod): string {
  const statuses = [...(pod.status?.initContainerStatuses ?? []), ...(pod.status?.containerStatuses ?? [])];
  const parts = statuses.map(({ name, state }) => {
    const heading = `pod ${pod.metadata?.name}, container ${name}`;
    const message = state?.waiting?.message ?? (state?.terminated?.reason === 'StartError' && state.terminated.message);
    if (message) return excerpt(heading, message, 1);
    if (state?.terminated?.exitCode === 0) return '';
    const log = namespace.log(pod, name);
    return state?.running ? excerpt(heading, log, 5, TROUBLE) : excerpt(heading, log, 20);
  });
  return parts.join('');
}

/** What helps when a scenario fails: unfinished and failed runs, their logs, warnings, and refused requests. */
export async function report(namespace: Namespace): Promise<string> {
  const runs = namespace.runs(({ phase }) => phase !== 'Succeeded' && phase !== 'Pending').slice(-SHOWN);
  const servers = namespace.pods().filter((pod) => pod.spec?.restartPolicy === 'Always');
  const events = await namespace.list<CoreV1Event>('Event');
  const warnings = events.filter(({ type }) => type === 'Warning').map((e) => `${e.involvedObject.name}: ${e.message}`);
  const objects = await Promise.all(
    ['EventBus', 'EventSource', 'Sensor'].map((kind) => namespace.list<ev.Sensor>(kind)),
  );
  const conditions = objects
    .flat()
    .flatMap(({ metadata, status }) =>
      (status?.conditions ?? [])
        .filter((c) => c.status !== 'True')
        .map((c) => `${metadata.name}: ${c.type} ${c.message}`),
    );
  const refused = apiRequests(namespace).flatMap((r) => (r.allowed ? [] : `${r.account}: ${r.verb} ${r.resource}`));
  return [
    `=== namespace ${namespace.name}\n`,
    ...runs.flatMap((run) => [describeRun(run), ...namespace.pods(run).map((pod) => describePod(namespace, pod))]),
    ...servers.map((pod) => describePod(namespace, pod)),
    excerpt('warnings', [...warnings, ...conditions].join('\n'), 15),
    excerpt('refused by RBAC', [...new Set(refused)].join('\n'), 15),
  ].join('');
}
