import type { V1Pod } from '@kubernetes/client-node';
import type { ev } from '../../../../constructs/api/index.js';
import { until } from '../harness/until.js';
import type { Namespace } from './namespace.js';

interface Consumer {
  readonly name: string;
  readonly num_pending: number;
  readonly num_ack_pending: number;
  readonly ack_floor: { readonly stream_seq: number };
}

interface Stream {
  readonly name: string;
  readonly state: { readonly last_seq: number };
  readonly consumer_detail?: readonly Consumer[];
}

/** The bus's stream, from NATS's monitoring port. */
async function stream(namespace: Namespace): Promise<Stream> {
  const [pod] = await namespace.list<V1Pod>('Pod', { controller: 'eventbus-controller' });
  if (!pod?.status?.podIP) throw new Error('the bus has no pod');
  const response = await fetch(`http://${pod.status.podIP}:8222/jsz?consumers=true`);
  const { account_details = [] } = (await response.json()) as { account_details?: { stream_detail?: Stream[] }[] };
  const found = account_details
    .flatMap((account) => account.stream_detail ?? [])
    .find(({ name }) => name === 'default');
  if (!found) throw new Error('the bus has no stream');
  return found;
}

/** Argo names a consumer by the 32-bit FNV-1a hash of its sensor, trigger and dependency. */
function consumersOf({ metadata, spec }: ev.Sensor): string[] {
  const fnv = (text: string): number =>
    Buffer.from(text).reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193) >>> 0, 0x811c9dc5);
  return (spec.triggers ?? []).flatMap(({ template }) => {
    const dependencies = template?.conditions?.match(/[\w-]+/g) ?? spec.dependencies?.map(({ name }) => name) ?? [];
    return dependencies.map((name) => `group-${fnv(`${metadata.name}-${template?.name}-${name}`)}`);
  });
}

/** Whether `actual` holds all that `wanted` says. Go leaves out empty values and adds others. */
const holds = (actual: unknown, wanted: unknown): boolean =>
  typeof wanted === 'object' && wanted !== null
    ? Object.entries(wanted).every(([key, value]) =>
        holds((actual as Record<string, unknown> | undefined)?.[key], value),
      )
    : !wanted || actual === wanted;

/** The log of the pod that runs this very spec since its last start, once no other pod is left. */
async function currentLog(namespace: Namespace, label: string, object: ev.Sensor | ev.EventSource): Promise<string> {
  const pods = await namespace.list<V1Pod>('Pod', { [label]: object.metadata.name ?? '' });
  const isCurrent = ({ metadata, spec, status }: V1Pod): boolean => {
    const encoded = spec?.containers[0]?.env?.find(({ name }) => name.endsWith('_OBJECT'))?.value ?? '';
    const running: unknown = JSON.parse(Buffer.from(encoded, 'base64').toString());
    return (
      !metadata?.deletionTimestamp && !!status?.containerStatuses?.[0]?.ready && holds(running, { spec: object.spec })
    );
  };
  if (pods.length === 0 || !pods.every(isCurrent)) throw new Error(`${object.metadata.name} is not rolled out`);
  return pods.map((pod) => namespace.log(pod)).join('');
}

/** What each type of source logs, once per event, when it starts to listen. */
const LISTENING = {
  github: 'running operations post route activation',
  webhook: 'running operations post route activation',
  resource: 'running informer',
  calendar: 'started processing the calendar event source',
} as const;

/**
 * Waits until every EventSource listens and every trigger has its consumers. Argo reports both as ready long before,
 * and an event that is sent earlier is lost.
 */
export async function eventsReady(namespace: Namespace): Promise<void> {
  await until('the EventSources and Sensors', async () => {
    for (const source of await namespace.list<ev.EventSource>('EventSource')) {
      const lines = (await currentLog(namespace, 'eventsource-name', source)).split('\n');
      for (const [type, message] of Object.entries(LISTENING)) {
        for (const event of Object.keys(source.spec[type as keyof typeof LISTENING] ?? {})) {
          if (!lines.some((line) => line.includes(message) && line.includes(`"${event}"`))) {
            throw new Error(`${source.metadata.name} does not listen for ${event}`);
          }
        }
      }
    }
    for (const sensor of await namespace.list<ev.Sensor>('Sensor')) {
      const log = await currentLog(namespace, 'sensor-name', sensor);
      const existing = new Set((await stream(namespace)).consumer_detail?.map(({ name }) => name));
      if (!consumersOf(sensor).every((name) => log.includes(name) && existing.has(name))) {
        throw new Error(`${sensor.metadata.name} has not subscribed`);
      }
    }
    return true;
  });
}

/**
 * Waits until every trigger has dealt with every event that is on the bus now, retries and dead letters included.
 * What has not happened by then never will, if the triggers are `atLeastOnce`.
 */
export async function eventsHandled(namespace: Namespace): Promise<void> {
  const last = (await stream(namespace)).state.last_seq;
  const wanted = new Set((await namespace.list<ev.Sensor>('Sensor')).flatMap(consumersOf));
  await until('the Sensors to handle their events', async () => {
    for (const consumer of (await stream(namespace)).consumer_detail ?? []) {
      const isIdle = consumer.num_pending + consumer.num_ack_pending === 0;
      if (isIdle || consumer.ack_floor.stream_seq >= last) wanted.delete(consumer.name);
    }
    return wanted.size === 0;
  });
  await namespace.caughtUp();
}
