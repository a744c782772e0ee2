import { type ApiRequest, isObject, refusal, Refused } from './http.js';

export interface Dispatch {
  readonly repository: string;
  readonly event_type: string;
  readonly client_payload?: Record<string, unknown>;
}

const invalid = (reason: string): Refused => new Refused(refusal(422, `Invalid request. ${reason}`));

/** Holds a request to the documented limits of `POST /repos/{owner}/{repo}/dispatches`. */
export function readDispatch(repository: string, { json }: ApiRequest): Dispatch {
  if (!isObject(json)) throw new Refused(refusal(400, 'Problems parsing JSON'));
  const { event_type, client_payload, ...surplus } = json;
  if (Object.keys(surplus).length > 0) throw invalid(`Keys not permitted: ${Object.keys(surplus).join(', ')}.`);
  if (typeof event_type !== 'string' || event_type === '') throw invalid('event_type must be a string.');
  if ([...event_type].length > 100) throw invalid('event_type is longer than 100 characters.');
  if (client_payload === undefined) return { repository, event_type };
  if (!isObject(client_payload)) throw invalid('client_payload must be an object.');
  if (Object.keys(client_payload).length > 10) throw invalid('client_payload has more than 10 properties.');
  // The documentation says 64 KB. This is the strictest reading.
  if (Buffer.byteLength(JSON.stringify(client_payload)) >= 64_000) throw invalid('client_payload is too large.');
  return { repository, event_type, client_payload };
}
