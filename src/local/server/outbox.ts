// Every request that a trigger or a step sends out passes here, and goes no further unless a flag named its host.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { messageOf } from '../../../constructs/text/input-error.js';
import type { Dispatch } from '../dashboard/model.js';
import type { OutgoingRequest } from '../events/model.js';
import { within } from '../workflows/context.js';
import { hasToken, HttpError, pathOf, readBody, send } from './http.js';

export interface Destinations {
  /** GitHub's API, for dispatches, and the token to send there. @default - they are captured */
  readonly github?: { readonly url: string; readonly token: string };
  /** Origins that HTTP triggers may reach. @default - none */
  readonly origins?: readonly string[];
}

const HISTORY = 500;
const MAX_BODY = 1 << 20;
const KEPT_BODY = 64_000;
const DISPATCH = /\/repos\/([\w-]+\/[\w.-]+)\/dispatches$/;
/** What a client needs to keep to GitHub's rate limits. */
const PASSED_BACK = ['content-type', 'retry-after', 'x-ratelimit-remaining', 'x-ratelimit-reset'];

export class Outbox {
  /** Oldest first. */
  readonly requests: Dispatch[] = [];
  onRecord?: (dispatch: Dispatch) => void;
  private readonly destinations: Destinations;
  private readonly closing = new AbortController();
  private count = 0;

  constructor(destinations: Destinations) {
    this.destinations = destinations;
  }

  /** Aborts when the outbox is closed. */
  get signal(): AbortSignal {
    return this.closing.signal;
  }

  /** Where a request really goes, if anywhere. */
  route(request: OutgoingRequest): OutgoingRequest | undefined {
    const { github, origins = [] } = this.destinations;
    const url = new URL(request.url);
    const dispatch = request.method === 'POST' && DISPATCH.exec(url.pathname)?.[0];
    if (!github || !dispatch) return origins.includes(url.origin) ? request : undefined;
    const headers = {
      authorization: `Bearer ${github.token}`,
      'content-type': 'application/json',
      'user-agent': 'glyphwork',
    };
    return { ...request, url: github.url + dispatch, headers };
  }

  /** Sends a request. The time limit also covers `read`. */
  async transmit<T>(
    { url, method, headers, body }: OutgoingRequest,
    read: (response: Response) => Promise<T>,
    seconds = 60,
  ): Promise<T> {
    try {
      return await within([seconds], this.signal, async (signal) =>
        // A redirect would lead to a host that no flag named.
        read(await fetch(url, { method, headers, body: body || undefined, redirect: 'manual', signal })),
      );
    } catch (error) {
      throw new Error(messageOf((error as Error).cause ?? error));
    }
  }

  record(
    { method, url, body }: OutgoingRequest,
    outcome: Pick<Dispatch, 'event' | 'run' | 'captured' | 'ok' | 'result'>,
  ): void {
    const target = DISPATCH.exec(url)?.[1] ?? (URL.canParse(url) ? new URL(url).host : url);
    const dispatch = {
      id: ++this.count,
      time: Date.now(),
      target,
      method,
      url,
      body: body.slice(0, KEPT_BODY),
      ...outcome,
    };
    if (this.requests.push(dispatch) > HISTORY) this.requests.shift();
    this.onRecord?.(dispatch);
  }

  /** GitHub's API as steps see it, at `/<run>/…`. They hold only a throw-away token, which is swapped here. */
  async serveGitHub(request: IncomingMessage, response: ServerResponse, token: string): Promise<void> {
    const [, run = '', path = ''] = /^\/([^/]*)(.*)$/.exec(pathOf(request)) ?? [];
    const body = await readBody(request, MAX_BODY);
    if (body.length > MAX_BODY) throw new HttpError(413, 'The body is too large.');
    if (/^\/repos\/[^/]+\/[^/]+\/installation$/.test(path)) return send(response, 200, { id: 1 });
    if (/^\/app\/installations\/\d+\/access_tokens$/.test(path)) {
      return send(response, 201, { token, expires_at: new Date(Date.now() + 3_600_000).toISOString() });
    }
    const outgoing = {
      method: request.method ?? '',
      url: `${this.destinations.github?.url ?? 'https://api.github.com'}${path}`,
      headers: {},
      body: `${body}`,
    };
    const refuse = (status: number, result: string, captured = true): void => {
      this.record(outgoing, { run, captured, ok: false, result });
      send(response, status, { message: result });
    };
    if (!hasToken(request, token)) return refuse(401, 'The step sent no valid token.');
    if (outgoing.method !== 'POST' || !DISPATCH.test(path)) return refuse(404, 'A local run answers only dispatches.');
    const real = this.destinations.github && this.route(outgoing);
    if (!real) {
      this.record(outgoing, { run, captured: true, ok: true, result: '204' });
      return send(response, 204, '');
    }
    try {
      const [answer, text] = await this.transmit(real, async (reply) => [reply, await reply.text()] as const);
      this.record(outgoing, { run, captured: false, ok: answer.ok, result: `${answer.status}` });
      for (const [name, value] of answer.headers) if (PASSED_BACK.includes(name)) response.setHeader(name, value);
      send(response, answer.status, text);
    } catch (error) {
      refuse(502, messageOf(error), false);
    }
  }

  close(): void {
    this.closing.abort();
  }
}
