// Which event of the EventSources an input is for.
import { type ev, isKind } from '../../../constructs/api/index.js';
import { listOf } from '../../../constructs/checks/values.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { didYouMean, nearest } from '../../../constructs/text/nearest.js';
import { isRecord } from '../../../constructs/text/record.js';
import type { EventEngine } from './engine.js';
import type { EventInput } from './model.js';
import { changeOf, watches } from './resource-source.js';
import type { SourceEvent } from './sources.js';

export interface Target extends SourceEvent {
  /** A Sensor names it, and its EventSource is not among the manifests. */
  readonly assumed?: boolean;
}

const SOURCE_TYPES = new Map(
  Object.entries({ curl: 'webhook', webhook: 'webhook', resource: 'resource', calendar: 'calendar', raw: 'raw' }),
);
const USUAL_TYPES = [...SOURCE_TYPES.keys(), 'push', 'pull_request', 'repository_dispatch', 'workflow_dispatch'];

export const idOf = ({ source, name }: Pick<SourceEvent, 'source' | 'name'>): string => `${source}/${name}`;

/** Any type that is not one of ours is a GitHub event, so a slip of the finger has to be caught here. */
function sourceType(type: string): string {
  const near = nearest(type, USUAL_TYPES, 2);
  if (near !== undefined && near !== type)
    throw new InputError(`there is no event type "${type}". Did you mean "${near}"?`);
  return SOURCE_TYPES.get(type) ?? 'github';
}

function assumedEvents({ manifests, events }: EventEngine, type: string): Target[] {
  const named = manifests
    .filter((manifest) => isKind(manifest, 'Sensor'))
    .flatMap(({ spec }) => spec?.dependencies ?? [])
    .filter(({ eventSourceName }) => !events.some(({ source }) => source === eventSourceName))
    .map(({ eventSourceName: source, eventName: name }) => ({
      source,
      name,
      type,
      assumed: true,
      spec: { method: 'POST' },
    }));
  return [...new Map(named.map((event) => [idOf(event), event])).values()];
}

/** Whether, of several candidates, this is evidently the one. */
function suits(event: Target, { type }: EventInput, payload: () => unknown): boolean {
  if (event.type === 'resource') return watches(event, changeOf(payload()));
  if (event.type !== 'github') return type === 'curl' && event.spec.endpoint === '/glyph';
  const { repositories = [], organizations = [] }: ev.GithubEventSource = event.spec;
  const body = payload();
  const [owner, name = ''] = String(isRecord(body) && isRecord(body.repository) && body.repository.full_name).split(
    '/',
  );
  return (
    organizations.includes(owner ?? '') || repositories.some((own) => own.owner === owner && own.names?.includes(name))
  );
}

export function targetOf(engine: EventEngine, input: EventInput, payload: () => unknown): Target {
  const type = sourceType(input.type);
  const declared = engine.events.filter((event) => type === 'raw' || event.type === type);
  const assumed = assumedEvents(engine, type);
  const { to } = input;
  const all = declared.length > 0 && to === undefined ? declared : [...declared, ...assumed];
  const candidates = all.filter((event) => to === undefined || to === event.name || to === idOf(event));
  const chosen = candidates.length > 1 ? candidates.filter((event) => suits(event, input, payload)) : candidates;
  if (chosen[0] && chosen.length === 1) return chosen[0];

  if (candidates.length > 1) {
    throw new InputError(
      `several events could get this: ${listOf(candidates.map(idOf))}. Name one with --to, or "to" in a test.`,
    );
  }
  const wanted = `no ${type === 'raw' ? '' : `${type} `}event${to === undefined ? '' : ` named "${to}"`}`;
  const others = [...engine.events.map((event) => `${idOf(event)} (${event.type})`), ...assumed.map(idOf)];
  const hint = didYouMean(
    to ?? '',
    all.flatMap((event) => [event.name, idOf(event)]),
  );
  const have = others.length > 0 ? `They have ${others.join(', ')}.` : 'They hold no EventSource and no Sensor.';
  throw new InputError(`the manifests have ${wanted}.${hint} ${have}`);
}
