// Hand-written manifests for the tests of the local engine.
import type { ev } from '../../../../constructs/api/index.js';

const head = (name: string) => ({ apiVersion: 'argoproj.io/v1alpha1', metadata: { name, namespace: 'ci' } }) as const;

export const eventSource = (spec: ev.EventSourceSpec, name = 'in'): ev.EventSource => ({
  ...head(name),
  kind: 'EventSource',
  spec,
});

export const webhook = (more: ev.WebhookEventSource = {}): ev.EventSource =>
  eventSource({ webhook: { e: { endpoint: '/e', port: '12000', method: 'POST', ...more } } });

export const dependency = (name: string, more: Partial<ev.EventDependency> = {}): ev.EventDependency => ({
  name,
  eventSourceName: 'in',
  eventName: 'e',
  ...more,
});

export const logTrigger = (conditions?: string): ev.Trigger => ({ template: { name: 'note', conditions, log: {} } });

export const sensor = (dependencies: ev.EventDependency[], triggers = [logTrigger()]): ev.Sensor => ({
  ...head('s'),
  kind: 'Sensor',
  spec: { dependencies, triggers },
});
