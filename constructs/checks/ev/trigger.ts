import type { ev } from '../../api/index.js';
import { isRecord } from '../../text/record.js';
import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { isLabelValue } from '../names.js';
import { checkDuration, checkTimeZone, parseField } from '../parsing.js';
import { type Condition, conditionNames, evaluateConditions, parseConditions } from '../syntax/conditions.js';
import { cronProblem } from '../syntax/cron.js';
import { itemsOf, listOf, quote, suggest } from '../values.js';
import { checkParameter, parametersOf, type SensorContext } from './parameters.js';
import { checkSubmission } from './submission.js';

/** The triggers of a Sensor, each followed by its dead-letter trigger. */
export const triggersOf = ({ spec }: ev.Sensor): [ev.Trigger, FieldPath][] =>
  itemsOf(spec.triggers, ['spec'], 'triggers').flatMap(([trigger, at]): [ev.Trigger, FieldPath][] =>
    trigger.dlqTrigger
      ? [
          [trigger, at],
          [trigger.dlqTrigger, [...at, 'dlqTrigger']],
        ]
      : [[trigger, at]],
  );

function checkConditions(
  template: ev.TriggerTemplate,
  at: FieldPath,
  { dependencies, report }: SensorContext,
): Condition | undefined {
  const path = [...at, 'conditions'];
  const all = [...dependencies.keys()];
  const condition: Condition | undefined = template.conditions
    ? parseField('conditions-syntax', parseConditions, template.conditions, path, report)
    : { operator: '&&', operands: all };
  if (condition === undefined) return undefined;
  const named = [...new Set(conditionNames(condition))];
  const find = (name: string): ev.EventDependency | undefined =>
    dependencies.get(name) ??
    dependencies.get(all.find((each) => each.replaceAll('-', '_') === name.replaceAll('-', '_')) ?? name);
  for (const name of named.filter((each) => !find(each))) {
    report('unknown-dependency', path, `This Sensor has no dependency ${quote(name)}.`, suggest(name, all));
  }
  const byEvent = new Map<string, string>();
  for (const name of named) {
    const dependency = find(name);
    const event = `${dependency?.eventSourceName}/${dependency?.eventName}`;
    const other = byEvent.get(event);
    byEvent.set(event, name);
    if (!dependency || other === undefined) continue;
    const isEither = [name, other].every((one) => evaluateConditions(condition, (each) => each === one));
    if (isEither && dependency.filters && find(other)?.filters) continue;
    const effect = isEither
      ? 'one event can fire the trigger twice'
      : 'two unrelated events can fire the trigger together';
    report('same-event', path, `${quote(other)} and ${quote(name)} wait for the same event, so ${effect}.`);
    break;
  }
  return condition;
}

function checkResets({ conditionsReset }: ev.TriggerTemplate, at: FieldPath, report: Report): void {
  for (const [{ byTime }, path] of itemsOf(conditionsReset, at, 'conditionsReset')) {
    const problem = byTime?.cron && cronProblem(byTime.cron, { descriptors: false });
    if (problem)
      report('cron-schedule', [...path, 'byTime', 'cron'], `${quote(byTime.cron)} is not a schedule: ${problem}.`);
    checkTimeZone(byTime?.timezone, [...path, 'byTime', 'timezone'], report);
  }
}

function checkDelivery(trigger: ev.Trigger, at: FieldPath, report: Report): void {
  const { atLeastOnce, retryStrategy: retry, dlqTrigger, policy, rateLimit, template } = trigger;
  const isDeadLetter = at.at(-1) === 'dlqTrigger';
  if (!atLeastOnce && (dlqTrigger ?? isDeadLetter)) {
    report(
      'dead-letter',
      [...at, 'atLeastOnce'],
      'A dead-letter trigger needs "atLeastOnce" on itself and on its parent.',
    );
  } else if (retry && !atLeastOnce) {
    report(
      'retry-never',
      [...at, 'retryStrategy'],
      'Without "atLeastOnce" a trigger runs in the background, and is never retried.',
      'Set "atLeastOnce: true".',
    );
  } else if (retry?.steps === 1 && !dlqTrigger) {
    report(
      'retry-never',
      [...at, 'retryStrategy', 'steps'],
      '"steps" counts the first attempt, so 1 is no retry.',
      'Set it to 2 or more.',
    );
  }
  const path = [...at, 'retryStrategy', 'duration'];
  if (typeof retry?.duration === 'string') checkDuration(retry.duration, path, report);
  else if (retry?.duration && retry.duration < 1e6) {
    report(
      'nanoseconds',
      path,
      `A number here is nanoseconds, so the wait is ${retry.duration} ns.`,
      `Write "${retry.duration}s".`,
    );
  }
  const allowed = policy?.status?.allow;
  if (template?.http && !policy?.status) {
    report(
      'any-status',
      [...at, 'template', 'http'],
      'With no status policy, a 401 or a 500 counts as success, and is not retried.',
    );
  } else if (allowed?.some((status) => status === 401 || status === 403 || status >= 500)) {
    report(
      'any-status',
      [...at, 'policy', 'status', 'allow'],
      'This counts a refusal or a server error as success.',
      'List only the statuses that mean success.',
    );
  }
  const units = ['Second', 'Minute', 'Hour'];
  if (rateLimit?.unit && !units.includes(rateLimit.unit)) {
    report(
      'ignored-field',
      [...at, 'rateLimit', 'unit'],
      `${quote(rateLimit.unit)} is not a unit, so the limit is per second.`,
      suggest(rateLimit.unit, units),
    );
  }
  for (const field of isDeadLetter ? (['dlqTrigger', 'rateLimit'] as const) : []) {
    if (trigger[field]) report('ignored-field', [...at, field], `A dead-letter trigger's ${quote(field)} is not read.`);
  }
}

function checkAction({ template }: ev.Trigger, at: FieldPath, report: Report): void {
  const types = Object.entries(template ?? {})
    .filter(([, value]) => isRecord(value))
    .map(([type]) => type);
  if (types.length === 0) report('trigger-type', at, 'This trigger does nothing, and fails on every event.');
  if (types.length > 1)
    report('trigger-type', at, `A trigger runs only one of ${listOf(types)}.`, 'Write a trigger for each.');
  const { http } = template ?? {};
  if (!http) return;
  const isComputed = http.parameters?.some(({ dest }) => dest === 'url');
  if (http.url && !isComputed && !/^https?:\/\/[^\s/]/i.test(http.url)) {
    report(
      'unknown-value',
      [...at, 'http', 'url'],
      `${quote(http.url)} is not an HTTP URL.`,
      'Start it with "https://".',
    );
  }
  const headers = [
    ...Object.keys(http.headers ?? {}),
    ...(http.secureHeaders ?? []).map(({ name }) => name),
    ...(http.dynamicHeaders ?? []).map(({ dest }) => dest),
  ];
  if (http.payload?.length && !headers.some((name) => name?.toLowerCase() === 'content-type')) {
    report('content-type', [...at, 'http'], 'This request has a body, and Argo sets no Content-Type.');
  }
}

export function checkTriggers(sensor: ev.Sensor, context: SensorContext): void {
  const { report } = context;
  const names = new Set<string>();
  let condition: Condition | undefined;
  for (const [trigger, at] of triggersOf(sensor)) {
    const { template } = trigger;
    const isDeadLetter = at.at(-1) === 'dlqTrigger';
    checkDelivery(trigger, at, report);
    if (!template) continue;
    const path = [...at, 'template'];
    const { name } = template;
    if (!isDeadLetter && name !== '' && names.size === names.add(name).size) {
      report('duplicate-name', [...path, 'name'], `Two triggers are named ${quote(name)}.`);
    }
    // The name is part of a key on the bus, and a label on what the trigger creates.
    if ((template.k8s ?? template.argoWorkflow) ? !isLabelValue(name) : !isDeadLetter && !/^[-\w/=.]*$/.test(name)) {
      report('bus-name', [...path, 'name'], `${quote(name)} is not a valid trigger name.`);
    }
    // A dead-letter trigger gets the events of its parent.
    if (!isDeadLetter) condition = checkConditions(template, path, context);
    checkResets(template, path, report);
    // The trigger's own parameters rewrite its template, so what they replace is only a stand-in.
    const replaced = new Set(trigger.parameters?.map(({ dest }) => `${path.join('.')}.${dest}`));
    const unlessReplaced: Report = (rule, field, ...rest) => {
      if (rule === 'missing-field' || !replaced.has(field.join('.'))) report(rule, field, ...rest);
    };
    const inner = { ...context, report: unlessReplaced };
    checkAction(trigger, path, unlessReplaced);
    for (const [parameter, own] of parametersOf(trigger, at)) checkParameter(parameter, own, condition, inner);
    checkSubmission(trigger, at, inner);
  }
}
