import { repositoryProblem } from '../../constructs/policy/repository.js';
import { InputError } from '../../constructs/text/input-error.js';

/** GitHub's limits on a `repository_dispatch`. It documents "64 KB"; this is the stricter reading. */
export const DISPATCH_LIMITS = { eventTypeLength: 100, payloadKeys: 10, payloadBytes: 64_000 } as const;

export type ClientPayload = Readonly<Record<string, unknown>>;

export function checkRepositoryName(name: string): void {
  const problem = repositoryProblem(name);
  if (problem) throw new InputError(problem);
}

/** Throws with everything for which GitHub would refuse this dispatch. */
export function checkDispatch(repository: string, eventType: string, clientPayload: ClientPayload): void {
  checkRepositoryName(repository);
  const { eventTypeLength, payloadKeys, payloadBytes } = DISPATCH_LIMITS;
  const json = JSON.stringify(clientPayload);
  const length = [...eventType].length;
  const keys = Object.keys(JSON.parse(json) as object).length;
  const bytes = Buffer.byteLength(json);
  const problems = [
    (length < 1 || length > eventTypeLength) &&
      `event_type has ${length} characters, and GitHub takes 1 to ${eventTypeLength}.`,
    keys > payloadKeys && `client_payload has ${keys} keys, and GitHub takes ${payloadKeys}. Nest some of them.`,
    bytes >= payloadBytes && `client_payload is ${bytes} bytes, and must stay under ${payloadBytes}.`,
  ].filter(Boolean);
  if (problems.length > 0) throw new InputError(`dispatch to ${repository}: ${problems.join(' ')}`);
}
