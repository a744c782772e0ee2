// An explanation as text for a person.
import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'yaml';
import { count } from '../../../constructs/text/count.js';
import { isRecord } from '../../../constructs/text/record.js';
import type { LocatedFinding } from '../../check/findings.js';
import { printable } from '../../cluster/run-text.js';
import type {
  Arrival,
  DependencyVerdict,
  Explanation,
  FilterVerdict,
  FiredTrigger,
  TriggerNote,
} from '../events/index.js';

const WIDTH = 100;

const indent = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`);
const yamlLines = (value: unknown): string[] =>
  stringify(value, { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false }).trimEnd().split('\n');
const shorten = (text: string): string =>
  text.length > WIDTH ? `${text.slice(0, WIDTH)}… (${text.length} characters)` : text;
const some = (names: readonly string[]): string =>
  names.length > 5 ? `${names.slice(0, 4).join(', ')} and ${names.length - 4} more` : names.join(', ');

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

function arrivalLines({ source, name, type, assumed, status, dropped }: Arrival): string[] {
  const answer = status === undefined ? '' : `, answers ${status}`;
  return [
    `Source ${source}/${name} (${type})${answer}${dropped ? ` and drops the event: ${dropped}` : ''}`,
    ...(assumed ? [`  The EventSource "${source}" is not among the manifests, so its settings are unknown.`] : []),
  ];
}

const isHubData = (data: unknown): boolean =>
  isRecord(data) && ['log', 'run', 'forward'].every((key) => typeof data[key] === 'boolean');

function policyLines({ glyphs, dependencies }: Explanation): string[] {
  if (!glyphs) {
    if (!dependencies.some(({ data }) => isHubData(data))) return [];
    return [
      'Policy: the hub finds no glyph token to decide on. It reads',
      '  the ref and commit messages of a push that deletes nothing,',
      '  the title, body and branch of a pull request that is opened, synchronized or reopened,',
      '  and glyphs_csv of a dispatch or a curl.',
      '  It ignores a push without a full commit id in "after", and a pull request without one in "head.sha".',
    ];
  }
  const row = (label: string, tokens: readonly string[], why = ''): string =>
    `  ${label.padEnd(10)} ${tokens.length > 0 ? tokens.join(' ') + why : 'none'}`;
  return [
    `Policy for ${glyphs.repository || 'a request that names no repository'}`,
    row('requested', glyphs.requested),
    row('unknown', glyphs.unknown, "  (not among the hub's glyphs)"),
    row('allowed', glyphs.allowed),
    row('denied', glyphs.denied, `  (${glyphs.note ?? "not on the repository's allowlist"})`),
    row('forwarded', glyphs.forwarded),
    ...(glyphs.blocked ? ['  This hub fails on a denial: the run only reports it, and no glyph runs.'] : []),
  ];
}

function filterText({ passed, subject, saw, wants, error, kind }: FilterVerdict): string {
  const seen = shorten(JSON.stringify(saw) ?? 'nothing');
  if (error) return error;
  if (kind === 'expr') return `${subject} is ${passed}, with ${seen}`;
  return `${subject} is ${seen}${passed && seen === wants ? '' : `; the filter wants ${wants}`}`;
}

/** The fields of a transformed event that have not been shown yet. */
function dataLines({ data, passed, transformed, filters }: DependencyVerdict, shown: Map<string, unknown>): string[] {
  // Where a hub's dependency does not pass, its data adds nothing to the policy's verdict.
  if (!transformed || !isRecord(data) || (isHubData(data) && !passed)) return [];
  const isFiltered = (key: string): boolean => filters.some(({ subject }) => subject === key);
  const isKnown = (key: string): boolean => shown.has(key) && isDeepStrictEqual(shown.get(key), data[key]);
  const rest = Object.keys(data).filter((key) => !isFiltered(key));
  const fresh = rest.filter((key) => !isKnown(key));
  for (const key of fresh) shown.set(key, data[key]);
  if (fresh.length === 0) return [];
  const heading = fresh.length < rest.length ? 'transformed event, besides what is above:' : 'transformed event:';
  const lines = yamlLines(Object.fromEntries(fresh.map((key) => [key, data[key]]))).map(shorten);
  return [heading, ...indent(lines.length > 40 ? [...lines.slice(0, 40), '… (--json has all of it)'] : lines)];
}

function dependencyLines(verdict: DependencyVerdict, shown: Map<string, unknown>): string[] {
  const { name, passed, error, unevaluated, filters } = verdict;
  const failure = error && !filters.some((filter) => filter.error === error) ? `: ${error}` : '';
  const outcome = unevaluated
    ? `? ${name}: cannot evaluate ${unevaluated}`
    : passed
      ? `✓ ${name} passes`
      : `✗ ${name} does not pass${failure}`;
  const [only] = filters;
  const lines =
    only && filters.length === 1
      ? [`${outcome}: ${filterText(only)}`]
      : [outcome, ...indent(filters.map((filter) => `${filter.passed ? '✓' : '✗'} ${filterText(filter)}`))];
  return [...lines, ...indent(dataLines(verdict, shown))];
}

function actionLines({ error, request, workflow, resource, operation, dependencies }: FiredTrigger): string[] {
  if (error) return [`fails: ${error}`];
  const object = workflow ?? resource;
  if (object) {
    const { apiVersion, kind, metadata, ...rest } = object;
    const verb = operation === 'patch' || operation === 'update' ? `create or ${operation}` : operation;
    return [`${verb} a ${kind}`, ...indent(yamlLines({ apiVersion, kind, metadata, ...rest }))];
  }
  if (!request) return [`log the event of ${dependencies.join(' and ')}`];
  const headers = Object.entries(request.headers).map(([name, value]) => `${name}: ${value}`);
  return [`${request.method} ${request.url}`, ...indent([...headers, ...request.body.split('\n').filter(Boolean)])];
}

function triggerLines(trigger: FiredTrigger): string[] {
  const [action, ...details] = actionLines(trigger);
  const { deadLetter, relay } = trigger;
  const answer = relay
    ? [
        `  ${relay.to} answers ${relay.status} and ${relay.dropped ? `drops the event: ${relay.dropped}` : 'publishes the event'}`,
      ]
    : [];
  const fallback = deadLetter ? [`  if it fails, ${deadLetter.name}: ${actionLines(deadLetter)[0]}`] : [];
  return [`${trigger.error ? '!' : '→'} ${trigger.name}: ${action}`, ...details, ...answer, ...fallback];
}

const noteLines = (notes: readonly TriggerNote[], mark: string, lead: string): string[] =>
  [...groupBy(notes, ({ reason }) => reason)].map(
    ([reason, group]) => `${mark} ${some(group.map(({ name }) => name))}: ${lead} ${reason}`,
  );

function sensorLines(explanation: Explanation, sensor: string, shown: Map<string, unknown>): string[] {
  const own = <T extends { sensor: string }>(items: readonly T[]): T[] =>
    items.filter((item) => item.sensor === sensor);
  return indent([
    ...own(explanation.dependencies).flatMap((verdict) => dependencyLines(verdict, shown)),
    ...own(explanation.triggers).flatMap(triggerLines),
    ...noteLines(own(explanation.idle), '·', 'not fired, as'),
    ...noteLines(own(explanation.unevaluated), '?', 'cannot evaluate'),
  ]);
}

function conclusion({ event, dependencies, triggers, unevaluated }: Explanation): string {
  if (unevaluated[0]?.sensor === '') return `Unknown: cannot evaluate ${unevaluated[0].reason}.`;
  if (event.dropped) return 'Nothing fires.';
  if (dependencies.length === 0) return `Nothing fires: no Sensor has a dependency on ${event.source}/${event.name}.`;
  const labels = { workflow: 'Workflow', resource: 'other object', http: 'HTTP request', log: 'log line' };
  const kinds = groupBy(triggers, ({ kind, error, relay }) =>
    error ? 'failing trigger' : relay ? 'relay' : labels[kind],
  );
  const parts = [...kinds].map(([label, group]) => count(group.length, label));
  const known = parts.length > 0 ? `Fires: ${parts.join(', ')}.` : unevaluated.length > 0 ? '' : 'Nothing fires.';
  return `${known} ${unevaluated.length > 0 ? `${count(unevaluated.length, 'trigger')} could not be evaluated.` : ''}`.trim();
}

function errorLines(errors: readonly LocatedFinding[]): string[] {
  if (errors.length === 0) return [];
  const lines = errors.slice(0, 5).map(({ file, line, message, fix }) => `${file}:${line}: ${message} ${fix}`);
  return [
    `"glyphwork check" finds ${count(errors.length, 'error')} here, so Argo may do less than this:`,
    ...indent(lines),
  ];
}

export function readable(explanation: Explanation & { errors?: readonly LocatedFinding[] }): string {
  const { event, glyphs, dependencies, errors = [] } = explanation;
  // A hub repeats its verdict in each dependency. The policy block and the filters already say all of that.
  const carrier = dependencies.find(
    ({ data }) => isHubData(data) && isRecord(data) && (!glyphs || data.requested),
  )?.data;
  const isDetail = (key: string): boolean => ['name', 'parameters', 'annotations', 'dispatch'].includes(key);
  const shown = new Map(Object.entries(carrier ?? {}).filter(([key]) => !isDetail(key)));
  const sensors = [...groupBy(dependencies, ({ sensor }) => sensor)];
  // Of a sharded hub, only one Sensor knows the repository.
  const isOtherShard = (own: DependencyVerdict[]): boolean =>
    sensors.length > 1 &&
    own.every(({ data, passed }) => !passed && isHubData(data) && !Object.hasOwn(data ?? {}, 'requested'));
  const others = sensors.filter(([, own]) => isOtherShard(own)).map(([name]) => name);
  const blocks = [
    arrivalLines(event),
    policyLines(explanation),
    ...sensors
      .filter(([name]) => !others.includes(name))
      .map(([name]) => [`Sensor ${name}`, ...sensorLines(explanation, name, shown)]),
    others.length > 0
      ? [`Nothing passes in ${some(others)}${glyphs ? ': other repositories are decided there' : ''}.`]
      : [],
    errorLines(errors),
    [conclusion(explanation)],
  ];
  return printable(blocks.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n'));
}
