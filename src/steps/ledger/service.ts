import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../constructs/text/input-error.js';
import { clip } from './outcome.js';
import type { Settings } from './settings.js';

export interface Call {
  readonly headers?: Readonly<Record<string, string>>;
  /** With a body, the call is a POST. */
  readonly body?: Buffer | string;
  /** Statuses besides 2xx that the caller deals with. */
  readonly accept?: readonly number[];
}

export interface Reply {
  readonly status: number;
  readonly headers: IncomingMessage['headers'];
  readonly trailers: IncomingMessage['trailers'];
  readonly body: Buffer;
}

const TRIES = 4;
const MAX_REPLY_BYTES = 8 << 20;
const MAX_RETRY_AFTER = 60_000;

/** Not `fetch`, which hides trailers. Redirects are not followed, so a credential goes to one host only. */
async function send(url: string, { headers, body }: Call, timeout: number): Promise<Reply> {
  const { request } = await (/^https:/i.test(url) ? import('node:https') : import('node:http'));
  const signal = AbortSignal.timeout(Math.ceil(timeout));
  const method = body === undefined ? 'GET' : 'POST';
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(url, { method, signal, headers: { 'user-agent': 'glyphwork', ...headers } }, resolve)
        .on('error', reject)
        .end(body);
    });
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > MAX_REPLY_BYTES) throw new Error('the reply is too large');
      chunks.push(chunk);
    }
    const { statusCode: status = 0, trailers } = response;
    return { status, headers: response.headers, trailers, body: Buffer.concat(chunks) };
  } catch (error) {
    if (signal.aborted) throw new Error(`timed out after ${timeout / 1000} s`);
    throw new Error(messageOf(error) || `${(error as NodeJS.ErrnoException).code}`);
  }
}

function retryAfter({ headers: { 'retry-after': value = '' } }: Reply): number {
  const wait = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Math.min(wait || 0, MAX_RETRY_AFTER);
}

/** An HTTP service. Calls time out and are retried, and no error repeats one of its secrets. */
export class Service {
  /** The address without credentials or query, fit for a report. */
  readonly url: string;
  private readonly secrets: string[];

  constructor(
    private readonly name: string,
    private readonly base: string,
    private readonly patience: Settings['patience'],
    secret = '',
  ) {
    const { origin, pathname, username, password } = new URL(base);
    this.url = (origin + pathname).replace(/\/$/, '');
    const basic = (username || password) && Buffer.from(unescape(`${username}:${password}`)).toString('base64');
    this.secrets = [secret, secret.split(' ').at(-1), basic, password, unescape(password)].flatMap(
      (text) => text || [],
    );
  }

  error(problem: string): Error {
    const safe = this.secrets.reduce((text, secret) => text.replaceAll(secret, '[secret]'), problem);
    return new Error(`${this.name} at ${this.url}: ${clip(safe.trim(), 400)}`);
  }

  async call(path: string, call: Call = {}): Promise<Reply> {
    for (let tries = 1; ; tries++) {
      const reply = await send(this.base + path, call, this.patience.timeout).catch(messageOf);
      if (typeof reply === 'string') {
        if (tries === TRIES) throw this.error(`${reply} (${TRIES} tries)`);
        await this.pause(tries);
        continue;
      }
      const { status } = reply;
      if ((status >= 200 && status < 300) || call.accept?.includes(status)) return reply;
      const passing = status === 408 || status === 429 || (status >= 500 && status !== 501);
      if (!passing || tries === TRIES) throw this.error(`HTTP ${status} ${reply.body}`);
      await this.pause(tries, retryAfter(reply));
    }
  }

  postJson(path: string, body: string, call: Call = {}): Promise<Reply> {
    const headers = { 'content-type': 'application/json', accept: 'application/json', ...call.headers };
    return this.call(path, { ...call, headers, body });
  }

  json(body: Buffer | string): unknown {
    try {
      return JSON.parse(body.toString());
    } catch {
      throw this.error(`the reply is not JSON: ${body}`);
    }
  }

  /** Looks until something is there that the service has promised. */
  async until<T>(what: string, look: () => Promise<T | undefined>): Promise<T> {
    const deadline = Date.now() + this.patience.timeout;
    for (let tries = 1; ; tries++) {
      const found = await look();
      if (found !== undefined) return found;
      if (Date.now() > deadline) throw this.error(`timed out waiting for ${what}`);
      await this.pause(Math.min(tries, TRIES));
    }
  }

  private pause(tries: number, atLeast = 0): Promise<void> {
    return sleep(Math.max(atLeast, this.patience.backoff * 2 ** (tries - 1)));
  }
}
