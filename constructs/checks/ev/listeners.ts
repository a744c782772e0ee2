import type { ev } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { itemsOf, quote } from '../values.js';
import { busPayloadLimit } from './bus.js';
import type { SourceEvent } from './events.js';
import { busOf } from './pod.js';

const METRICS_PORT = 7777;

interface Listener extends SourceEvent {
  readonly http: ev.WebhookContext;
}

function listenersOf(events: readonly SourceEvent[]): Listener[] {
  return events.flatMap((each): Listener[] => {
    if (each.type === 'webhook') return [{ ...each, http: each.event as ev.WebhookEventSource }];
    return each.event.webhook ? [{ ...each, http: each.event.webhook, at: [...each.at, 'webhook'] }] : [];
  });
}

function checkAddress(listener: Listener, earlier: readonly Listener[], report: Report): void {
  const { type, http, at } = listener;
  const { port, endpoint } = http;
  if (endpoint && !endpoint.startsWith('/')) {
    report(
      'endpoint',
      [...at, 'endpoint'],
      `No request can match ${quote(endpoint)}.`,
      `Write ${quote(`/${endpoint}`)}.`,
    );
  }
  if (!port) return;
  if (!/^\+?\d+$/.test(port) || Number(port) < 1 || Number(port) > 65535) {
    return report(
      'value-range',
      [...at, 'port'],
      `${quote(port)} is not a port.`,
      'Write a number from 1 to 65535, in quotes.',
    );
  }
  const sharers = earlier.filter((other) => Number(other.http.port) === Number(port));
  const rival = sharers.find((other) => other.type !== type);
  const twin = sharers.find((other) => other.http.endpoint === endpoint);
  if (Number(port) === METRICS_PORT) {
    report('port-clash', [...at, 'port'], `Port ${port} is taken by the pod's metrics.`);
  } else if (rival) {
    report(
      'port-clash',
      [...at, 'port'],
      `Port ${port} is taken by the ${rival.type} event ${quote(rival.name)}, and types cannot share one.`,
    );
  } else if (twin) {
    report(
      'port-clash',
      [...at, 'endpoint'],
      `${quote(twin.name)} has the same port and endpoint, and one of the two gets every request.`,
      'Give each its own endpoint.',
    );
  }
}

function checkAccess({ type, name, event, http, at }: Listener, report: Report): void {
  if (type === 'webhook' && http.method !== 'POST' && http.method !== 'GET') {
    const what = http.method ? `The method ${quote(http.method)}` : 'With no method, this event';
    report(
      'endpoint',
      [...at, 'method'],
      `${what} matches no request that works.`,
      'Write "POST" or "GET", in capitals.',
    );
  }
  if (type === 'github' && http.authSecret) {
    report(
      'ignored-field',
      [...at, 'authSecret'],
      'GitHub cannot send a bearer token, so its deliveries get 401.',
      'Use "webhookSecret".',
    );
  }
  if (!http.authSecret && (type === 'webhook' || (type === 'github' && !('webhookSecret' in event)))) {
    const [path, field]: [FieldPath, string] =
      type === 'github' ? [at.slice(0, -1), 'webhookSecret'] : [at, 'authSecret'];
    report('open-endpoint', path, `Anyone who can reach ${quote(name)} can send it events.`, `Set ${quote(field)}.`);
  }
  if (!http.serverCertSecret !== !http.serverKeySecret) {
    const message = 'With only one of "serverCertSecret" and "serverKeySecret", the server speaks plain HTTP.';
    report(
      'ignored-field',
      [...at, http.serverCertSecret ? 'serverCertSecret' : 'serverKeySecret'],
      message,
      'Set both.',
    );
  }
}

function checkService({ metadata, spec }: ev.EventSource, listeners: readonly Listener[], report: Report): void {
  const ports = itemsOf(spec.service?.ports, ['spec', 'service'], 'ports');
  const { name = 'a' } = metadata;
  if (ports.length > 0 && (name.length > 47 || /^\d/.test(name))) {
    const fix = 'Use at most 47 characters, and start with a letter.';
    report(
      'pod-name',
      ['metadata', 'name'],
      `${quote(`${name}-eventsource-svc`)} is not a valid name for its Service.`,
      fix,
    );
  }
  const seen = new Set<string>();
  for (const [{ name: portName, port, targetPort = port, protocol = 'TCP' }, at] of ports) {
    if (!port) report('missing-field', [...at, 'port'], '"port" is required.', 'Set "port".');
    else if (seen.size === seen.add(`${port}/${protocol}`).size)
      report('port-clash', [...at, 'port'], `The Service has port ${port} twice.`);
    if (ports.length > 1 && !portName) {
      report('missing-field', [...at, 'name'], 'A Service with several ports must name each.', 'Set "name".');
    } else if (portName && seen.size === seen.add(portName).size) {
      report('duplicate-name', [...at, 'name'], `Two ports are named ${quote(portName)}.`);
    }
    const served = [METRICS_PORT, ...listeners.map(({ http }) => Number(http.port))];
    if (
      typeof targetPort === 'number' &&
      listeners.length > 0 &&
      !served.includes(targetPort) &&
      !served.includes(Number.NaN)
    ) {
      report(
        'service-port',
        at,
        `Nothing listens on port ${targetPort}.`,
        `Set "targetPort" to ${[...new Set(served.slice(1))].join(' or ')}.`,
      );
    }
  }
}

export function checkListeners(source: ev.EventSource, events: readonly SourceEvent[], context: Context): void {
  const { report, world, namespace } = context;
  const listeners = listenersOf(events);
  const bus = world.find('EventBus', busOf(source), namespace);
  const limit = (bus && busPayloadLimit(bus)) ?? Infinity;
  for (const [index, listener] of listeners.entries()) {
    checkAddress(listener, listeners.slice(0, index), report);
    checkAccess(listener, report);
    const { maxPayloadSize: size = 0 } = listener.http;
    if ((size * 4) / 3 > limit) {
      report(
        'payload-size',
        [...listener.at, 'maxPayloadSize'],
        `A request of ${size} bytes grows by a third on the bus, which takes ${limit}.`,
      );
    }
  }
  checkService(source, listeners, report);
}
