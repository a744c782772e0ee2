// Manifests as a graph: source → dependency → trigger → the tasks of the workflow that it starts.
import { type ev, isKind, type Manifest } from '../../../constructs/api/index.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { isRecord } from '../../../constructs/text/record.js';
import { sourceObject } from '../events/object-trigger.js';
import { Refusal } from '../events/refusal.js';
import { asEndpoint, type SourceEvent, sourceEventsOf } from '../events/sources.js';
import { Subscription } from '../events/subscription.js';
import { triggerType } from '../events/trigger.js';
import { Drawing } from './drawing.js';
import type { Graph } from './layout.js';
import { Workflows } from './workflows.js';

/** More triggers than this that differ only in name and address are drawn as one. */
const MOST_ALIKE = 4;

function eventDetail(event: SourceEvent): string {
  const endpoint = asEndpoint(event);
  const { schedule, interval, resource } = event.spec;
  return `${event.type} ${endpoint ? `:${endpoint.port}${endpoint.path}` : String(schedule ?? interval ?? resource ?? '')}`.trim();
}

function objectOf({ k8s, argoWorkflow }: ev.TriggerTemplate): Manifest | undefined {
  try {
    const object = sourceObject((k8s ?? argoWorkflow)?.source);
    return isRecord(object) ? object : undefined;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function triggerDetail(template: ev.TriggerTemplate): string {
  const { k8s, argoWorkflow, http } = template;
  if (k8s ?? argoWorkflow) {
    return `${(k8s ?? argoWorkflow)?.operation ?? (k8s ? 'create' : 'submit')} ${objectOf(template)?.kind ?? 'an object'}`;
  }
  // User names, passwords and queries stay out of a picture that may be shared.
  const address = http?.url?.replace(/^\w+:\/\/(?:[^/]*@)?|\?.*/g, '');
  return http ? `${http.method ?? 'POST'} ${address ?? ''}` : (triggerType(template) ?? 'no type');
}

function drawSensor(drawing: Drawing, workflows: Workflows, { metadata, spec }: ev.Sensor): void {
  const group = drawing.group(`Sensor ${metadata?.name}`);
  const dependencies = spec?.dependencies ?? [];
  for (const { name, eventSourceName, eventName, transform, filters } of dependencies) {
    const event = `EventSource ${eventSourceName}/${eventName}`;
    drawing.node({
      id: event,
      label: `${eventSourceName}/${eventName}`,
      detail: 'not in these files',
      className: 'missing',
    });
    const steps = [transform?.jq ? 'jq' : transform?.script && 'Lua', filters && 'filter'].filter(Boolean);
    drawing.node({
      id: `${group}/dependency/${name}`,
      label: name,
      detail: steps.join(', '),
      className: 'dependency',
      group,
    });
    drawing.edge({ from: event, to: `${group}/dependency/${name}` });
  }

  const drawTrigger = ({ template = { name: '' }, dlqTrigger }: ev.Trigger, others: number): string => {
    const id = `${group}/trigger/${template.name}`;
    const label = others > 0 ? `${template.name} and ${others} more` : template.name;
    drawing.node({ id, label, detail: triggerDetail(template), className: 'trigger', group });
    const object = objectOf(template);
    for (const to of object ? workflows.draw(object, id) : []) drawing.edge({ from: id, to, span: dlqTrigger && 2 });
    if (dlqTrigger)
      drawing.edge({ from: id, to: drawTrigger(dlqTrigger, others), label: 'if it fails', className: 'aside' });
    return id;
  };

  const triggers = spec?.triggers ?? [];
  const likenessOf = ({ template }: ev.Trigger): string | undefined => template?.http && `${template.conditions}`;
  for (const trigger of triggers) {
    const alike = triggers.filter(
      (other) => likenessOf(other) !== undefined && likenessOf(other) === likenessOf(trigger),
    );
    const folded = alike.length > MOST_ALIKE;
    if (folded && alike[0] !== trigger) continue;
    const to = drawTrigger(trigger, folded ? alike.length - 1 : 0);
    const { names } = new Subscription(trigger, dependencies);
    const conditions = trigger.template?.conditions || '&&';
    const label =
      names.length < 2 ? undefined : !conditions.includes('|') ? 'and' : conditions.includes('&') ? conditions : 'or';
    for (const name of names) drawing.edge({ from: `${group}/dependency/${name}`, to, label });
  }
}

export function graphOf(manifests: readonly Manifest[]): Graph {
  const drawing = new Drawing();
  const workflows = new Workflows(drawing, manifests);
  for (const event of sourceEventsOf(manifests)) {
    const group = drawing.group(`EventSource ${event.source}`);
    drawing.node({
      id: `${group}/${event.name}`,
      label: event.name,
      detail: eventDetail(event),
      className: 'event',
      group,
    });
  }
  for (const manifest of manifests) if (isKind(manifest, 'Sensor')) drawSensor(drawing, workflows, manifest);
  for (const [index, manifest] of manifests.entries()) workflows.drawAlone(manifest, `object ${index}`);
  const graph = drawing.graph();
  if (graph.nodes.length === 0) throw new InputError('there is nothing to draw: no EventSource, Sensor or workflow.');
  return graph;
}
