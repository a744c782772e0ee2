import type { RequestError } from '@octokit/request-error';

const MINUTE = 60_000;

/** How long GitHub's rate-limit rules ask a client to wait, or nothing if the reply is not about a rate limit. */
export function rateLimitWait({ status, message, response }: RequestError, attempt: number): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  const headers = response?.headers ?? {};
  const retryAfter = Number(headers['retry-after']);
  if (retryAfter >= 0) return retryAfter * 1000;
  const reset = Number(headers['x-ratelimit-reset']) * 1000;
  if (headers['x-ratelimit-remaining'] === '0' && reset > 0) {
    // The server's own clock, since ours may be off.
    const now = Date.parse(headers.date ?? '') || Date.now();
    return Math.max(reset - now, 0) + 1000;
  }
  return status === 429 || /rate limit/i.test(message) ? MINUTE * 2 ** (attempt - 1) : undefined;
}

/** Exponential, with jitter so that callers who failed together do not return together. */
export const backoff = (attempt: number): number => 500 * 2 ** (attempt - 1) * (0.5 + Math.random());
