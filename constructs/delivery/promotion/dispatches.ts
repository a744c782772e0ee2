import type { SecretKeyRef } from '../../core/index.js';
import {
  type EventSource,
  EventValue,
  Filter,
  type GitHubEvents,
  readJq,
  type Sensor,
  type SourceEvent,
  Trigger,
} from '../../events/index.js';
import type { Promotion } from './promotion.js';
import { DIGEST, TAG, UPDATE_EVENT_TYPE } from './version.js';

/** An endpoint that takes the request which GitHub's dispatch API would take. */
export interface DispatchEndpoint {
  readonly source: EventSource;
  /** The bare token, without `Bearer `. */
  readonly bearer: SecretKeyRef;
  /** @default '/update-gitops-repo' */
  readonly path?: string;
}

interface Dispatch {
  readonly dispatch: Readonly<Record<'type' | 'version' | 'branch' | 'message', string>>;
}

/** Without an image's name, which is for the rules to say and not for the sender. */
const VERSION = new RegExp(`^(?:${TAG}(?:@${DIGEST})?|${DIGEST})$`);

export function subscribe(
  sensor: Sensor,
  from: DispatchEndpoint | GitHubEvents,
  template: Promotion['template'],
): void {
  const event: SourceEvent<unknown> =
    'bearer' in from
      ? from.source.addWebhook(template.name, {
          auth: { bearer: from.bearer },
          path: from.path ?? `/${UPDATE_EVENT_TYPE}`,
        })
      : from.event('repository_dispatch');
  const name = 'bearer' in from ? 'endpoint' : 'github';
  sensor
    .on<Dispatch>(event, {
      name,
      transform: readJq(new URL('dispatch.jq', import.meta.url)),
      where: ({ dispatch }) => [
        Filter.equals(dispatch.type, UPDATE_EVENT_TYPE),
        Filter.matches(dispatch.version, VERSION),
      ],
    })
    .trigger(name, ({ dispatch }) =>
      Trigger.workflow(template, {
        version: dispatch.version,
        'branch-base64': EventValue.base64(dispatch.branch),
        'message-base64': EventValue.base64(dispatch.message),
      }),
    );
}
