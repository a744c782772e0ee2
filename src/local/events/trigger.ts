import { type ev, isKind } from '../../../constructs/api/index.js';
import { isRecord } from '../../../constructs/text/record.js';
import { httpRequest } from './http-trigger.js';
import { getPath } from './json/get.js';
import { marshal } from './json/text.js';
import type { FiredTrigger } from './model.js';
import { triggeredObject } from './object-trigger.js';
import { applyParameters, type Events } from './parameters.js';
import { ArgoError, orArgoError, Refusal } from './refusal.js';

type Action = Pick<FiredTrigger, 'kind' | 'operation' | 'workflow' | 'resource' | 'request' | 'log'>;

/** The field of a trigger's template that Argo goes by. */
export function triggerType(template: ev.TriggerTemplate): string | undefined {
  const types = Object.entries(template).flatMap(([field, value]) => (isRecord(value) ? [field] : []));
  return (
    ['k8s', 'argoWorkflow', 'http'].find((type) => types.includes(type)) ??
    types.find((type) => type !== 'log') ??
    types[0]
  );
}

const FREE_FORM = /^(?:k8s|argoWorkflow)\.source\.resource(?:\.|$)/;
const TEXT_FIELD =
  /^(?:http\.)?(?:url|method|host|headers\.[\w-]+)$|\.(?:operation|source\.inline)$|(?:parameters|payload)\.\d+\.(?:dest|src\.(?:value|dataKey))$/;

/** Applies parameters to what Argo then reads back into one of its structs, which drops or rejects a stray field. */
function withParameters<Spec>(spec: Spec, parameters: ev.Trigger['parameters'], events: Events): Spec {
  if (!parameters?.length) return spec;
  const json = applyParameters(marshal(spec), parameters, events, (dest, value, current) => {
    const isText = TEXT_FIELD.test(dest) || getPath(current, dest)?.[0] === '"';
    if (!FREE_FORM.test(dest) && !(isText && value[0] === '"')) throw new Refusal(`a parameter that sets ${dest}`);
  });
  return JSON.parse(json) as Spec;
}

function actionOf(sensor: ev.Sensor, template: ev.TriggerTemplate, events: Events): Action {
  const type = triggerType(template);
  switch (type) {
    case 'k8s':
    case 'argoWorkflow': {
      const { operation, object } = triggeredObject(sensor, template, events);
      if (isKind(object, 'Workflow')) return { kind: 'workflow', operation, workflow: object };
      return { kind: 'resource', operation, resource: object };
    }
    case 'http': {
      const http = { ...template.http, method: template.http?.method || 'POST' };
      return { kind: 'http', request: httpRequest(withParameters(http, http.parameters, events), events) };
    }
    case 'log':
      return { kind: 'log', log: Object.fromEntries([...events].map(([name, { text }]) => [name, JSON.parse(text)])) };
    case undefined:
      throw new ArgoError('it has no type, such as k8s, http or log');
    default:
      throw new Refusal(`what its ${type} trigger sends (it does fire)`);
  }
}

/** The kind of a trigger that fails before it has an object. */
function plannedKind(template: ev.TriggerTemplate): FiredTrigger['kind'] {
  const { resource } = (template.k8s ?? template.argoWorkflow)?.source ?? {};
  if (isRecord(resource) && resource.kind === 'Workflow') return 'workflow';
  return template.k8s || template.argoWorkflow ? 'resource' : template.http ? 'http' : 'log';
}

/** What a trigger does with these events. Throws `Refusal`. */
export function fire(sensor: ev.Sensor, spec: ev.Trigger, events: Events): FiredTrigger {
  let template = spec.template ?? { name: '' };
  const action = orArgoError(() => {
    template = withParameters(template, spec.parameters, events);
    return actionOf(sensor, template, events);
  });
  return {
    sensor: sensor.metadata?.name ?? '',
    name: template.name,
    ...(action instanceof ArgoError ? { kind: plannedKind(template), error: action.message } : action),
    dependencies: [...events.keys()].toSorted(),
    ...(spec.dlqTrigger && { deadLetter: fire(sensor, { ...spec.dlqTrigger, dlqTrigger: undefined }, events) }),
    spec,
  };
}
