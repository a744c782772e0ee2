import { Size } from 'cdk8s';
import type { Construct } from 'constructs';
import type { ev, k8s } from '../api/index.js';
import { isLabelKey, isLabelValue } from '../checks/names.js';
import { Account } from '../core/account.js';
import { reportProblem } from '../core/hook.js';
import { nonEmpty } from '../core/json.js';
import { ArgoObject, type ArgoObjectProps } from '../core/objects.js';
import { applyOverrides } from '../core/overrides.js';
import { WHOLE_CLUSTER } from '../core/permissions.js';
import { type NameOrObject, secretKeySelector } from '../core/references.js';
import { goDuration } from '../core/units.js';
import { repositoryPatternProblem } from '../policy/repository.js';
import { checkNamespace, type IEventBus } from './bus.js';
import { expose, type ExposureProps } from './exposure.js';
import { readJq } from './jq.js';
import { Patterns } from './patterns.js';
import { eventPod } from './pod.js';
import {
  type CalendarData,
  GitHubEvents,
  type ResourceData,
  type SourceEvent,
  type WebhookData,
} from './source-event.js';
import type {
  CalendarSourceProps,
  EndpointProps,
  GitHubSourceProps,
  ResourceSourceProps,
  WebhookSourceProps,
} from './source-props.js';

export interface EventSourceProps extends ArgoObjectProps<ev.EventSourceSpec>, ExposureProps {
  readonly bus: IEventBus;
  /** @default 1 */
  readonly replicas?: number;
  /**
   * An account of your own for resource events. It is granted what they need.
   * @default - a new one, if any is needed
   */
  readonly serviceAccount?: NameOrObject;
}

type EventType = 'github' | 'webhook' | 'resource' | 'calendar';

const KUBERNETES_NAME = /^[a-z0-9.-]{1,253}$/;

/** Receives events and publishes them on a bus. HTTP events need another EventSource than the other kinds. */
export class EventSource extends ArgoObject<ev.EventSourceSpec> {
  /** The Service that Argo makes for the HTTP endpoints. */
  readonly serviceName = `${this.name}-eventsource-svc`;

  private readonly settings: EventSourceProps;
  private readonly events: Partial<Record<EventType, Record<string, object>>> = {};
  private readonly endpoints: { path: string; port: number; internal: boolean }[] = [];
  private account: Account | undefined;

  constructor(scope: Construct, id: string, props: EventSourceProps) {
    super(scope, id, { kind: 'EventSource', maxNameLength: 47 }, props);
    this.settings = props;
    checkNamespace(this, props.bus);
    const routes = () => this.endpoints.filter(({ internal }) => !internal);
    expose(this, props, { name: this.name, namespace: this.metadata.namespace, service: this.serviceName, routes });
  }

  /** An endpoint for a GitHub webhook or App. You create the webhook; either content type works. */
  addGitHub(name: string, props: GitHubSourceProps): GitHubEvents {
    const problems = props.repositories.flatMap((entry) => repositoryPatternProblem(entry) ?? []);
    if (props.repositories.length === 0) problems.push('"repositories" is empty, so no delivery would count.');
    for (const problem of problems) reportProblem(this, `event "${name}": ${problem}`);

    const names = new Map<string, string[]>();
    for (const [owner = '', repository = ''] of props.repositories.toSorted().map((entry) => entry.split('/'))) {
      names.set(owner, [...(names.get(owner) ?? []), repository]);
    }
    const spec: ev.GithubEventSource = {
      webhook: this.addEndpoint(name, { port: 12000, maxBody: Size.mebibytes(25) }, props),
      webhookSecret: secretKeySelector(props.secret),
      repositories: [...names].map(([owner, list]) => ({ owner, names: list })),
    };
    return new GitHubEvents(this.add('github', name, applyOverrides(spec, props.overrides)), props.repositories);
  }

  /** An endpoint for POST requests. `Body` is for the compiler only: test what you rely on with filters. */
  addWebhook<Body = unknown>(name: string, props: WebhookSourceProps): SourceEvent<WebhookData<Body>> {
    const spec: ev.WebhookEventSource = {
      ...this.addEndpoint(name, { port: 12001, maxBody: Size.mebibytes(1) }, props),
      authSecret: props.auth === 'none' ? undefined : secretKeySelector(props.auth.bearer),
    };
    const event = this.add<WebhookData<Body>>('webhook', name, applyOverrides(spec, props.overrides));
    return { ...event, prelude: readJq(new URL('jq/json-body.jq', import.meta.url)) };
  }

  /** Watches objects in one namespace, with `list` and `watch` on them and no other right. */
  addResource<Resource = { readonly metadata: Required<k8s.ObjectMeta> }>(
    name: string,
    props: ResourceSourceProps,
  ): SourceEvent<ResourceData<Resource>> {
    const { group = '', version, resource, namespace = this.metadata.namespace, afterStart } = props;
    if (!namespace || namespace === WHOLE_CLUSTER) {
      reportProblem(this, `event "${name}" would watch the whole cluster. Give it or the chart a namespace.`);
    }
    for (const [key, value] of Object.entries(props.labels ?? {})) {
      if (!isLabelKey(key) || !isLabelValue(value))
        reportProblem(this, `event "${name}": no object can have the label "${key}=${value}". Correct it.`);
    }
    const { serviceAccount } = this.settings;
    this.account ??= new Account(this, 'account', { serviceAccount, namespace: this.metadata.namespace });
    this.account.grant({ apiGroup: group, resources: [resource], verbs: ['list', 'watch'], namespace });

    const labels = nonEmpty(Object.entries(props.labels ?? {}).toSorted())?.map(([key, value]) => ({ key, value }));
    const filter = labels || afterStart ? { afterStart, labels } : undefined;
    const spec: ev.ResourceEventSource = { namespace, group, version, resource, eventTypes: props.on, filter };
    const patterns = {
      'body.metadata.name': KUBERNETES_NAME,
      'body.metadata.namespace': KUBERNETES_NAME,
      'body.metadata.uid': KUBERNETES_NAME,
      type: Patterns.tag,
    };
    return { ...this.add('resource', name, applyOverrides(spec, props.overrides)), patterns };
  }

  /** An event at each tick of a five-field cron schedule, or at an interval. */
  addCalendar(name: string, props: CalendarSourceProps): SourceEvent<CalendarData> {
    const when = 'every' in props ? { interval: goDuration(props.every) } : { schedule: props.schedule };
    const spec: ev.CalendarEventSource = { ...when, timezone: props.timezone ?? 'UTC' };
    const patterns = { eventTime: /^[0-9A-Za-z :.+=-]{1,80}$/ };
    return { ...this.add('calendar', name, applyOverrides(spec, props.overrides)), patterns };
  }

  private add<T>(type: EventType, name: string, spec: object): SourceEvent<T> {
    if (Object.values(this.events).some((events) => Object.hasOwn(events, name))) {
      reportProblem(this, `two events are named "${name}". Rename one.`);
    }
    this.events[type] = { ...this.events[type], [name]: spec };
    return { bus: this.settings.bus, sourceName: this.name, eventName: name, label: name };
  }

  private addEndpoint(
    name: string,
    defaults: { port: number; maxBody: Size },
    props: Omit<EndpointProps<unknown>, 'overrides'>,
  ): ev.WebhookContext {
    const { path = `/${name}`, port = defaults.port, maxBody = defaults.maxBody, internal = false } = props;
    const maxPayloadSize = Math.ceil(maxBody.toKibibytes() * 1024);
    this.endpoints.push({ path, port, internal });
    this.settings.bus.carry(maxPayloadSize);
    return { endpoint: path, port: String(port), method: 'POST', maxPayloadSize };
  }

  protected renderSpec(): ev.EventSourceSpec {
    const { bus, replicas } = this.settings;
    const ports = [...new Set(this.endpoints.map(({ port }) => port))].toSorted((a, b) => a - b);
    return {
      eventBusName: bus.name,
      replicas,
      ...this.events,
      service: nonEmpty(ports) && { ports: ports.map((port) => ({ name: `http-${port}`, port, targetPort: port })) },
      template: eventPod(this.account?.name),
    };
  }
}
