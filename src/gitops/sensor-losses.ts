import { isDeepStrictEqual } from 'node:util';
import type { ev } from '../../constructs/api/index.js';

const conditionsOf = (sensor: ev.Sensor): Map<string | undefined, string> =>
  new Map(sensor.spec.triggers?.map(({ template }) => [template?.name, template?.conditions ?? '']));

/**
 * Why Argo Events would forget the events that wait for a Sensor. It keeps a position on the bus per trigger and
 * dependency, and deletes it when the dependency changes in any way, or the trigger's name or conditions do.
 */
export function sensorLosses(before: ev.Sensor, after: ev.Sensor): string[] {
  const losses: string[] = [];
  if ((before.spec.eventBusName || 'default') !== (after.spec.eventBusName || 'default'))
    losses.push('its bus changes');
  for (const old of before.spec.dependencies ?? []) {
    const now = after.spec.dependencies?.find(({ name }) => name === old.name);
    if (!isDeepStrictEqual(old, now)) losses.push(`dependency ${old.name} ${now ? 'changes' : 'is removed'}`);
  }
  const triggers = conditionsOf(after);
  for (const [name, conditions] of conditionsOf(before)) {
    if (!triggers.has(name)) losses.push(`trigger ${name} is removed`);
    else if (triggers.get(name) !== conditions) losses.push(`the conditions of trigger ${name} change`);
  }
  return losses;
}
