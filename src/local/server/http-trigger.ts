import type { ev } from '../../../constructs/api/index.js';
import { parseDuration } from '../../../constructs/checks/syntax/duration.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import type { OutgoingRequest } from '../events/model.js';
import { sleep } from '../workflows/context.js';
import type { Secrets } from '../workflows/options.js';
import type { Outbox } from './outbox.js';

export interface Outcome {
  readonly captured: boolean;
  readonly ok: boolean;
  readonly result: string;
}

function withSecrets(request: OutgoingRequest, secrets: Secrets): OutgoingRequest {
  const headers = Object.entries(request.headers).map(([header, value]) => {
    if (/^<(configmap .*|basic auth)>$/.test(value)) throw new Error(`a local run cannot fill in ${value}`);
    const [, name, key = ''] = /^<secret ([^/]+)\/(.+)>$/.exec(value) ?? [];
    return [header, name ? (secrets[name]?.[key] ?? '').replace(/\n$/, '') : value];
  });
  return { ...request, headers: Object.fromEntries(headers) };
}

/** The pause before each further attempt. Argo retries only with `atLeastOnce`, and reads a number as nanoseconds. */
function pauses({ atLeastOnce, retryStrategy }: ev.Trigger): number[] {
  if (!atLeastOnce || !retryStrategy) return [];
  const { steps, duration = '1s', factor = 1 } = retryStrategy;
  const first = typeof duration === 'string' ? (parseDuration(duration) ?? 0) : Number(duration) / 1e6;
  return Array.from({ length: (steps || 5) - 1 }, (_, index) => Math.min(first * Number(factor) ** index, 2 ** 31 - 1));
}

async function statusOf({ body, status }: Response): Promise<number> {
  await body?.cancel();
  return status;
}

/** Captures an HTTP trigger's request, or sends it with the trigger's status policy and retries. */
export async function fireHttp(
  outbox: Outbox,
  request: OutgoingRequest,
  trigger: ev.Trigger,
  secrets: Secrets,
): Promise<Outcome> {
  if (!URL.canParse(request.url)) return { captured: true, ok: false, result: 'that is not a URL' };
  const real = outbox.route(request);
  if (!real) return { captured: true, ok: true, result: 'captured' };

  const attempt = async (): Promise<Outcome> => {
    try {
      const status = await outbox.transmit(
        withSecrets(real, secrets),
        statusOf,
        trigger.template?.http?.timeout || undefined,
      );
      const ok = trigger.policy?.status?.allow?.includes(status) ?? true;
      return { captured: false, ok, result: `${status}` };
    } catch (error) {
      return { captured: false, ok: false, result: messageOf(error) };
    }
  };
  let outcome = await attempt();
  for (const [index, pause] of pauses(trigger).entries()) {
    if (outcome.ok) break;
    await sleep(pause, outbox.signal);
    outcome = await attempt();
    outcome = { ...outcome, result: `${outcome.result} on attempt ${index + 2}` };
  }
  return outcome;
}
