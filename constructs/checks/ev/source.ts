import type { ev } from '../../api/index.js';
import type { Report } from '../catalog/index.js';
import type { Context } from '../context.js';
import type { FieldPath } from '../finding.js';
import { checkDuration, checkTimeZone, parseField } from '../parsing.js';
import { cronProblem } from '../syntax/cron.js';
import { compileGoRegex } from '../syntax/regex.js';
import { entriesOf, itemsOf, quote, suggest } from '../values.js';
import { parseCheckedExpr } from '../wf/strings.js';
import { checkClient } from './clients.js';
import { eventsOf, type SourceEvent } from './events.js';
import { checkListeners } from './listeners.js';
import { checkEventPod } from './pod.js';

/** Types of which only one replica may be active. The others roll, and the two kinds cannot share a pod. */
const SINGLETONS = new Set(
  `amqp azureEventsHub azureServiceBus calendar emitter file generic hdfs kafka minio mqtt nats nsq pubSub pulsar redis
  redisStream resource sftp`.split(/\s+/),
);

function checkEventNames(events: readonly SourceEvent[], report: Report): void {
  const seen = new Set<string>();
  for (const { name, at } of events) {
    if (seen.size === seen.add(name).size) report('duplicate-name', at, `Two events are named ${quote(name)}.`);
    if (/[.\s]|^[*>]?$/.test(name))
      report('bus-name', at, `The event ${quote(name)} cannot be published under that name.`);
  }
  const [first] = events;
  const other = events.find(({ type }) => SINGLETONS.has(type) !== SINGLETONS.has(first?.type ?? ''));
  if (first && other)
    report('mixed-sources', other.at, `${first.type} and ${other.type} events cannot share an EventSource.`);
  if (!first)
    report('missing-field', ['spec'], 'This EventSource has no events.', 'Add one, such as "webhook" or "calendar".');
}

function checkGithub(github: ev.GithubEventSource, at: FieldPath, report: Report): void {
  const hasRepositories = Boolean(github.repositories?.length || (github.owner && github.repository));
  if (!hasRepositories && !github.organizations) {
    report(
      'missing-field',
      [...at, 'repositories'],
      '"repositories" or "organizations" is required.',
      'Set one of them.',
    );
  } else if (hasRepositories && github.organizations) {
    report('conflicting-fields', [...at, 'organizations'], 'Only one of "repositories", "organizations" may be set.');
  }
  if (!(github.apiToken ?? github.githubApp) || !github.webhook?.url) return;
  if (!github.events?.length)
    report('missing-field', [...at, 'events'], '"events" is required for Argo to create the hook.', 'Set "events".');
  if (!github.active) report('inactive-hook', [...at, 'active'], 'Argo creates this hook on GitHub switched off.');
}

function checkResource({ resource, filter }: ev.ResourceEventSource, at: FieldPath, report: Report): void {
  if (resource && /[A-Z]/.test(resource)) {
    report(
      'unknown-value',
      [...at, 'resource'],
      `${quote(resource)} is a kind, not a resource.`,
      'Write the plural, in lower case.',
    );
  }
  for (const [{ operation = '', value }, path] of itemsOf(filter?.fields, at, 'filter', 'fields')) {
    if (!['=', '==', '!='].includes(operation)) {
      const what = operation ? `the operation ${quote(operation)}` : 'no operation';
      report(
        'filter-never',
        [...path, 'operation'],
        `With ${what}, this filter rejects every object.`,
        'Set "operation" to "==" or "!=".',
      );
    }
    parseField('regex-syntax', compileGoRegex, value, [...path, 'value'], report);
  }
  const operations = ['=', '==', '!=', 'in', 'notin', 'exists', '!', 'gt', 'lt'];
  for (const [{ operation }, path] of itemsOf(filter?.labels, at, 'filter', 'labels')) {
    if (!operation || operations.includes(operation)) continue;
    report(
      'unknown-value',
      [...path, 'operation'],
      `"operation" cannot be ${quote(operation)}.`,
      suggest(operation, operations),
    );
  }
}

function checkCalendar({ schedule, interval, timezone }: ev.CalendarEventSource, at: FieldPath, report: Report): void {
  const problem = schedule && cronProblem(schedule, { descriptors: false });
  if (problem) report('cron-schedule', [...at, 'schedule'], `${quote(schedule)} is not a schedule: ${problem}.`);
  if (!schedule) checkDuration(interval, [...at, 'interval'], report);
  else if (interval) report('ignored-field', [...at, 'interval'], '"schedule" is set, so "interval" is not read.');
  checkTimeZone(timezone, [...at, 'timezone'], report);
}

export function checkEventSource(source: ev.EventSource, context: Context): void {
  const { report } = context;
  const { spec } = source;
  const events = eventsOf(source);
  checkEventPod(source, context);
  checkEventNames(events, report);
  checkListeners(source, events, context);
  for (const each of events) {
    parseField(
      'expression-syntax',
      parseCheckedExpr,
      each.event.filter?.expression,
      [...each.at, 'filter', 'expression'],
      report,
    );
    checkClient(each, report);
  }
  for (const [, github, at] of entriesOf(spec.github, ['spec', 'github'])) checkGithub(github, at, report);
  for (const [, resource, at] of entriesOf(spec.resource, ['spec', 'resource'])) checkResource(resource, at, report);
  for (const [, calendar, at] of entriesOf(spec.calendar, ['spec', 'calendar'])) checkCalendar(calendar, at, report);
}
