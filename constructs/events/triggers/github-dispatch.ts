import type { SecretKeyRef } from '../../core/references.js';
import { eventTypeProblem } from '../../policy/event-type.js';
import { repositoryProblem } from '../../policy/repository.js';
import { InputError } from '../../text/input-error.js';
import type { EventInput } from '../values.js';
import type { HttpTriggerProps, JsonObjectInput } from './http.js';
import type { DeliveryProps } from './trigger-context.js';

export const GITHUB_API_URL = 'https://api.github.com';

export interface GitHubDispatchProps extends DeliveryProps {
  /** `owner/name` */
  readonly repository: string;
  /** At most 100 characters. */
  readonly eventType: EventInput;
  /**
   * `client_payload`: at most 10 keys, and under 64 KB once it is filled in.
   * @default - empty
   */
  readonly payload?: JsonObjectInput;
  /** Holds `Bearer <token>`. The token needs Contents: write on the repository. */
  readonly token: SecretKeyRef;
  /** @default 'https://api.github.com' */
  readonly apiUrl?: string;
}

/** A `repository_dispatch` as an HTTP request. */
export function dispatchRequest(props: GitHubDispatchProps): HttpTriggerProps {
  const { repository, eventType, payload = {}, token, apiUrl = GITHUB_API_URL } = props;
  const keys = Object.keys(payload).length;
  const problem =
    repositoryProblem(repository) ??
    (typeof eventType === 'string' ? eventTypeProblem(eventType) : undefined) ??
    (keys > 10 ? `GitHub takes at most 10 keys in a payload, not ${keys}. Nest some of them.` : undefined);
  if (problem !== undefined) throw new InputError(problem);
  return {
    url: `${apiUrl.replace(/\/+$/, '')}/repos/${repository}/dispatches`,
    secretHeaders: { Authorization: token },
    body: { event_type: eventType, client_payload: payload },
    success: [204],
  };
}
