import type { ev } from '../../api/index.js';
import type { FieldPath } from '../finding.js';
import { fieldsOf } from '../shape/table.js';
import { entriesOf } from '../values.js';

/** The fields that event types have in common, where they have them. */
export type AnyEvent = Pick<ev.GithubEventSource, 'webhook' | 'filter'>;

export interface SourceEvent {
  /** Its field in the spec, such as `github`. */
  readonly type: string;
  readonly name: string;
  readonly event: AnyEvent;
  readonly at: FieldPath;
}

export function eventsOf({ spec }: ev.EventSource): SourceEvent[] {
  return Object.entries(spec)
    .filter(([type]) => fieldsOf('ev.EventSourceSpec')?.get(type)?.shape.startsWith('{}'))
    .flatMap(([type, events]) =>
      entriesOf(events as Record<string, AnyEvent>, ['spec', type]).map(([name, event, at]) => ({
        type,
        name,
        event,
        at,
      })),
    );
}
