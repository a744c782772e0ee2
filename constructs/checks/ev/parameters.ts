import type { ev } from '../../api/index.js';
import { isRecord } from '../../text/record.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { parseField } from '../parsing.js';
import { type Condition, conditionNames, evaluateConditions } from '../syntax/conditions.js';
import { checkGoTemplate } from '../syntax/go-template.js';
import { itemsOf, quote, suggest } from '../values.js';
import { checkDataPath, checkTemplatePaths } from './data-paths.js';

export interface Dependency extends ev.EventDependency {
  /** The type of source whose data the filters and parameters see, if that is known. */
  readonly type?: string;
}

export interface SensorContext extends Context {
  readonly dependencies: ReadonlyMap<string, Dependency>;
}

const CONTEXT_KEYS = ['id', 'source', 'specversion', 'type', 'datacontenttype', 'subject', 'time'];

/** Every parameter of a trigger, at any of its levels. */
export function parametersOf(trigger: ev.Trigger, at: FieldPath): [ev.TriggerParameter, FieldPath][] {
  const inner = Object.entries(trigger.template ?? {}).flatMap(([type, action]: [string, unknown]) =>
    ['parameters', 'payload', 'dynamicHeaders'].flatMap((field) =>
      isRecord(action) ? itemsOf(action[field] as ev.TriggerParameter[] | undefined, at, 'template', type, field) : [],
    ),
  );
  return [...itemsOf(trigger.parameters, at, 'parameters'), ...inner];
}

/** Whether a trigger with this condition can fire without the dependency. */
function canFireWithout(name: string, condition: Condition): boolean {
  return evaluateConditions(condition, (other) => other.replaceAll('-', '_') !== name.replaceAll('-', '_'));
}

export function checkParameter(
  { src, dest, operation }: ev.TriggerParameter,
  at: FieldPath,
  condition: Condition | undefined,
  { report, dependencies }: SensorContext,
): void {
  const [type, list] = at.slice(-3, -1);
  const isPayload = list === 'payload' || list === 'dynamicHeaders';
  if (!dest && !(type === 'http' && list === 'payload'))
    report('missing-field', [...at, 'dest'], '"dest" is required.', 'Set "dest".');
  if (isPayload && (operation === 'append' || operation === 'prepend')) {
    report(
      'ignored-field',
      [...at, 'operation'],
      'A payload entry always overwrites.',
      'Join the parts in a "dataTemplate".',
    );
  }
  if (!src?.dependencyName) return;
  const { dependencyName: name, dataKey, contextKey, value } = src;
  const path = [...at, 'src'];
  const dependency = dependencies.get(name);
  for (const field of ['dataTemplate', 'contextTemplate'] as const) {
    parseField('template-syntax', checkGoTemplate, src[field], [...path, field], report);
    checkTemplatePaths(src[field], [...path, field], report);
  }
  if (!dependency) {
    // With a `value` and no selector, the entry is a literal, and the name is only there because one is required.
    const isLiteral = value !== undefined && !(dataKey || contextKey || src.dataTemplate || src.contextTemplate);
    if (!isLiteral)
      report(
        'unknown-dependency',
        [...path, 'dependencyName'],
        `This Sensor has no dependency ${quote(name)}.`,
        suggest(name, dependencies.keys()),
      );
    return;
  }
  if (!src.dataTemplate) checkDataPath(dataKey, dependency.type, [...path, 'dataKey'], report);
  if (contextKey && /^\w+$/.test(contextKey) && !CONTEXT_KEYS.includes(contextKey)) {
    report(
      'event-path',
      [...path, 'contextKey'],
      `An event's context has no ${quote(contextKey)}.`,
      suggest(contextKey, CONTEXT_KEYS),
    );
  }
  if (value !== undefined || condition === undefined || !canFireWithout(name, condition)) return;
  if (isPayload && dest) {
    report(
      'absent-dependency',
      [...path, 'dependencyName'],
      `This trigger can fire without ${quote(name)}, and this entry then crashes the Sensor.`,
    );
  } else if (!conditionNames(condition).some((each) => each.replaceAll('-', '_') === name.replaceAll('-', '_'))) {
    report(
      'ignored-field',
      [...path, 'dependencyName'],
      `${quote(name)} is not in the trigger's conditions, so this parameter is never applied.`,
      'Name a dependency that fires the trigger.',
    );
  }
}
