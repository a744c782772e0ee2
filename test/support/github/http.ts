import type { IncomingHttpHeaders } from 'node:http';

export interface ApiRequest {
  readonly method: string;
  /** Without the API prefix and the query: `/repos/acme/site/dispatches`. */
  readonly path: string;
  readonly query: URLSearchParams;
  /** The `:name` parts of the route, decoded. */
  readonly params: Readonly<Record<string, string>>;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
  /** The body as JSON, or undefined if it is not. */
  readonly json: unknown;
  /** From a bearer header, or the password of a basic one. */
  readonly token: string | undefined;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** A Buffer is sent as it is, anything else as JSON. */
  readonly body?: unknown;
}

export type Handler = (request: ApiRequest) => Reply | Promise<Reply>;

/** An error in GitHub's form. */
export const refusal = (status: number, message: string, headers?: Record<string, string>): Reply => ({
  status,
  headers,
  body: { message, status: String(status) },
});

/** Thrown to end a handler with this reply. */
export class Refused extends Error {
  constructor(readonly reply: Reply) {
    super(`refused with ${reply.status}`);
  }
}

/** A primary limit names the second at which it resets; a secondary one says how long to wait. */
export function rateLimited(kind: 'primary' | 'secondary', seconds: number, status: 403 | 429 = 403): Reply {
  return kind === 'secondary'
    ? refusal(status, 'You have exceeded a secondary rate limit.', { 'retry-after': String(seconds) })
    : refusal(status, 'API rate limit exceeded.', {
        'x-ratelimit-remaining': '0',
        'x-ratelimit-reset': String(Math.ceil(Date.now() / 1000) + seconds),
      });
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

/** A header without a scheme yields a value that no token equals, as GitHub refuses those too. */
export function tokenOf(authorization: string | undefined): string | undefined {
  if (authorization === undefined) return undefined;
  const [, scheme, value = ''] = /^(bearer|token|basic) (.+)$/i.exec(authorization) ?? [];
  if (scheme?.toLowerCase() !== 'basic') return value;
  const [user, password] = Buffer.from(value, 'base64').toString().split(':');
  return password || user;
}
