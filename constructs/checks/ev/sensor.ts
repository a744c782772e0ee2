import type { ev } from '../../api/index.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { parseField } from '../parsing.js';
import { checkGiven } from '../references.js';
import { checkToken } from '../rights.js';
import { checkJq } from '../syntax/jq.js';
import { itemsOf, listOf, quote, suggest } from '../values.js';
import { checkDataPath, checkFilterPath } from './data-paths.js';
import { eventsOf } from './events.js';
import { checkFilters } from './filters.js';
import type { Dependency } from './parameters.js';
import { busOf, checkEventPod } from './pod.js';
import { checkTriggers } from './trigger.js';

const isPattern = (name: string): boolean => /[*?[{]/.test(name);

/** Returns the type of the event, if its source is given. */
function checkOrigin(
  dependency: ev.EventDependency,
  at: FieldPath,
  sensor: ev.Sensor,
  context: Context,
): string | undefined {
  const { eventSourceName, eventName } = dependency;
  const { world, namespace, report } = context;
  if (isPattern(eventSourceName) || isPattern(eventName)) {
    const { jetstream, jetstreamExotic } = world.find('EventBus', busOf(sensor), namespace)?.spec ?? {};
    if (jetstream ?? jetstreamExotic)
      report(
        'unknown-event',
        [...at, 'eventName'],
        'A JetStream bus matches names exactly, with no wildcards.',
        'Write one dependency for each event.',
      );
    return undefined;
  }
  checkGiven('EventSource', eventSourceName, [...at, 'eventSourceName'], context, 'any');
  const source = world.find('EventSource', eventSourceName, namespace);
  if (!source || eventName === '') return undefined;
  if (busOf(source) !== busOf(sensor)) {
    const message = `${quote(eventSourceName)} publishes on the bus ${quote(busOf(source))}, and this Sensor listens on ${quote(busOf(sensor))}.`;
    report('unknown-event', [...at, 'eventSourceName'], message, 'Give both the same "eventBusName".');
  }
  const events = eventsOf(source);
  const names = events.map(({ name }) => name);
  if (names.length > 0 && !names.includes(eventName)) {
    const message = `${quote(eventSourceName)} emits no event ${quote(eventName)}, only ${listOf(names)}.`;
    report('unknown-event', [...at, 'eventName'], message, suggest(eventName, names));
  }
  return events.find(({ name }) => name === eventName)?.type;
}

function checkDependency(
  dependency: ev.EventDependency,
  at: FieldPath,
  sensor: ev.Sensor,
  context: Context,
): Dependency {
  const { report } = context;
  const { name, transform, filters } = dependency;
  if (!/^[-\w/=.]*$/.test(name))
    report('bus-name', [...at, 'name'], `${quote(name)} cannot be part of a key on the bus.`);
  parseField('jq-syntax', checkJq, transform?.jq, [...at, 'transform', 'jq'], report);
  if (transform?.jq && transform.script)
    report('ignored-field', [...at, 'transform', 'script'], '"jq" is set, so "script" never runs.');
  checkFilters(dependency, at, report);
  const origin = checkOrigin(dependency, at, sensor, context);
  const type = transform?.jq || transform?.script ? undefined : origin;
  const fields = itemsOf(filters?.exprs, at, 'filters', 'exprs').flatMap(([filter, path]) =>
    itemsOf(filter.fields, path, 'fields'),
  );
  for (const [filter, own] of itemsOf(filters?.data, at, 'filters', 'data'))
    checkFilterPath(filter, type, [...own, 'path'], report);
  for (const [{ path }, own] of fields) checkDataPath(path, type, [...own, 'path'], report);
  return { ...dependency, type };
}

export function checkSensor(sensor: ev.Sensor, context: Context): void {
  const { report, world, namespace } = context;
  checkEventPod(sensor, context);
  checkToken(
    sensor.spec.template?.serviceAccountName ?? 'default',
    ['spec', 'template', 'serviceAccountName'],
    context,
  );
  const isStan = world.find('EventBus', busOf(sensor), namespace)?.spec.nats !== undefined;
  const dependencies = new Map<string, Dependency>();
  const names = new Map<string, string>();
  const events = new Set<string>();
  for (const [dependency, at] of itemsOf(sensor.spec.dependencies, ['spec'], 'dependencies')) {
    const { name, eventSourceName, eventName } = dependency;
    const twin = names.get(name.replaceAll('-', '_'));
    if (twin) {
      const message =
        twin === name
          ? `Two dependencies are named ${quote(name)}.`
          : `Conditions cannot tell ${quote(name)} from ${quote(twin)}.`;
      report('duplicate-name', [...at, 'name'], message);
    }
    if (isStan && events.size === events.add(`${eventSourceName}/${eventName}`).size) {
      report(
        'duplicate-name',
        [...at, 'eventName'],
        'On a NATS Streaming bus, two dependencies cannot name one event.',
        'Merge them, or use JetStream.',
      );
    }
    names.set(name.replaceAll('-', '_'), name);
    dependencies.set(name, checkDependency(dependency, at, sensor, context));
  }
  checkTriggers(sensor, { ...context, dependencies });
}
