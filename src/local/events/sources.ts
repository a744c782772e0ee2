import { randomBytes } from 'node:crypto';
import { type ev, isKind, type Manifest } from '../../../constructs/api/index.js';
import { isRecord } from '../../../constructs/text/record.js';
import type { BusEvent } from './model.js';

/** One event that an EventSource declares. */
export interface SourceEvent {
  readonly source: string;
  readonly name: string;
  /** Its field in the EventSource's spec: `github`, `calendar`, … */
  readonly type: string;
  readonly namespace?: string;
  readonly bus?: string;
  /** The largest message that its bus takes, if the bus is among the manifests. */
  readonly busBytes?: number;
  readonly spec: Readonly<Record<string, unknown>>;
}

export interface SecretKey {
  readonly name: string;
  readonly key: string;
}

/** An event that arrives over HTTP. */
export interface Endpoint extends SourceEvent {
  readonly type: 'github' | 'webhook';
  readonly port: number;
  readonly path: string;
  readonly method: string;
  readonly maxBytes: number;
  /** Holds the token that `Authorization: Bearer` must carry. */
  readonly bearer?: SecretKey;
  /** Holds the key that GitHub signs the body with. */
  readonly signature?: SecretKey;
}

const SETTINGS = new Set(['template', 'service']);

/** NATS reads `1M` as a million bytes, and `1MB` or `1Mi` as 2^20. */
function busBytesOf(manifests: readonly Manifest[], name: string): number | undefined {
  const bus = manifests
    .filter((manifest) => isKind(manifest, 'EventBus'))
    .find(({ metadata }) => metadata?.name === name);
  if (!bus?.spec?.jetstream) return undefined;
  const [, count, unit = '', binary] =
    /^(\d+)(?:([kmg])(b|ib?)?)?$/i.exec(bus.spec.jetstream.maxPayload ?? '1MB') ?? [];
  return count ? Number(count) * (binary ? 1024 : 1000) ** ['', 'k', 'm', 'g'].indexOf(unit.toLowerCase()) : undefined;
}

export function sourceEventsOf(manifests: readonly Manifest[]): SourceEvent[] {
  return manifests
    .filter((manifest) => isKind(manifest, 'EventSource'))
    .flatMap(({ metadata, spec }) => {
      const bus = spec?.eventBusName || 'default';
      const where = {
        source: metadata?.name ?? '',
        namespace: metadata?.namespace,
        bus,
        busBytes: busBytesOf(manifests, bus),
      };
      return Object.entries(spec ?? {}).flatMap(([type, events]) =>
        SETTINGS.has(type) || !isRecord(events)
          ? []
          : Object.entries(events).map(([name, event]) => ({
              ...where,
              name,
              type,
              spec: isRecord(event) ? event : {},
            })),
      );
    });
}

const secretKey = (selector?: Partial<SecretKey>): SecretKey | undefined =>
  selector ? { name: selector.name ?? '', key: selector.key ?? '' } : undefined;

export function asEndpoint(event: SourceEvent): Endpoint | undefined {
  const { type } = event;
  if (type !== 'github' && type !== 'webhook') return undefined;
  const github: ev.GithubEventSource = type === 'github' ? event.spec : {};
  const server: ev.WebhookContext = type === 'github' ? (github.webhook ?? {}) : event.spec;
  return {
    ...event,
    type,
    port: Number(server.port),
    path: server.endpoint ?? '',
    method: type === 'github' ? 'POST' : (server.method ?? ''),
    maxBytes: server.maxPayloadSize ?? 1 << 20,
    bearer: secretKey(server.authSecret),
    signature: secretKey(github.webhookSecret),
  };
}

export function busEvent(from: Omit<SourceEvent, 'spec'>, text: string, time = new Date()): BusEvent {
  const { source, name, type, namespace, bus } = from;
  const id = randomBytes(16).toString('hex');
  return { source, name, type, id, time: time.toISOString().replace(/\.\d+/, ''), text, namespace, bus };
}

/** The static `metadata` that a source adds to its events. Argo leaves an empty one out. */
export const staticMetadata = ({ spec }: SourceEvent): object | undefined =>
  isRecord(spec.metadata) && Object.keys(spec.metadata).length > 0 ? spec.metadata : undefined;
