import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';

export type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

export interface Listener {
  readonly port: number;
  readonly url: string;
  close(): Promise<void>;
}

/** A refusal with its status. */
export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function send(response: ServerResponse, status: number, body: string | object): void {
  const type = typeof body === 'string' ? 'text/plain; charset=utf-8' : 'application/json';
  if (!response.hasHeader('content-type')) response.setHeader('content-type', type);
  response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
}

export const pathOf = ({ url = '/' }: IncomingMessage): string => url.replace(/\?.*/s, '');

/** The body, cut off one byte past `limit`. The rest is read and dropped, so that the sender gets the answer. */
export async function readBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if (size <= limit) chunks.push(chunk);
    size += chunk.length;
  }
  return Buffer.concat(chunks).subarray(0, limit + 1);
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export const hasToken = ({ headers }: IncomingMessage, token: string): boolean =>
  timingSafeEqual(digest((headers.authorization ?? '').replace(/^(bearer|token) /i, '')), digest(token));

/** Any web page can send requests to loopback, also under a name of its own. Only this server's own pages may. */
function refuseForeign({ headers: { host = '', origin } }: IncomingMessage): void {
  if (!/^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i.test(host)) {
    throw new HttpError(403, 'The Host header must be 127.0.0.1 or localhost.');
  }
  if (origin !== undefined && origin !== `http://${host}`)
    throw new HttpError(403, 'Requests from another origin are refused.');
}

/** Serves on loopback. Port 0 is any free one. */
export async function listen(port: number, handle: Handler): Promise<Listener> {
  const server = createServer(async (request, response) => {
    response.setHeader('cache-control', 'no-store');
    response.setHeader('x-content-type-options', 'nosniff');
    response.setHeader('x-frame-options', 'DENY');
    response.setHeader('cross-origin-resource-policy', 'same-origin');
    try {
      refuseForeign(request);
      await handle(request, response);
    } catch (error) {
      if (response.headersSent) response.destroy();
      else
        send(
          response,
          error instanceof HttpError ? error.status : error instanceof InputError ? 400 : 500,
          `${messageOf(error)}\n`,
        );
    }
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const bound = (server.address() as AddressInfo).port;
  const close = async (): Promise<void> => {
    const closed = once(server.close(), 'close');
    server.closeAllConnections();
    await closed;
  };
  return { port: bound, url: `http://127.0.0.1:${bound}`, close };
}

/** Serves on `port`, or on any free one if that cannot be had. */
export const listenNear = (port: number, handle: Handler): Promise<Listener> =>
  listen(port, handle).catch(() => listen(0, handle));
