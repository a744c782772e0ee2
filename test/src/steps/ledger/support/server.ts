import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export type Handler = (request: IncomingMessage, body: Buffer, response: ServerResponse) => unknown;

export const reply =
  (status: number, body: unknown = '', headers = {}): Handler =>
  (_request, _body, response) =>
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));

export const hang: Handler = () => {};
export const drop: Handler = (request) => request.socket.destroy();

/** A loopback server for the running test. Each handler in `next` answers one request in place of `handler`. */
export async function serve(handler: Handler) {
  const next: Handler[] = [];
  const requests: string[] = [];
  const server = createServer(async (request, response) => {
    try {
      const body = await buffer(request);
      requests.push(`${request.method} ${request.url}`);
      await (next.shift() ?? handler)(request, body, response);
    } catch (error) {
      response.writeHead(400).end(`${error}`);
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, next, requests, handler };
}

/** Passes requests on to a real service. */
export const relay =
  (url: string): Handler =>
  async ({ method, url: path, headers }, body, response) => {
    const answer = await fetch(url + path, {
      method,
      headers: { 'content-type': `${headers['content-type']}`, accept: headers.accept ?? '*/*' },
      body: method === 'POST' ? new Uint8Array(body) : undefined,
    });
    const index = answer.headers.get('x-log-index');
    response
      .writeHead(answer.status, index ? { 'x-log-index': index } : {})
      .end(Buffer.from(await answer.arrayBuffer()));
  };

/** The service does the work, and its reply is lost. */
export const loseReply =
  (handler: Handler): Handler =>
  (request, body, response) =>
    handler(request, body, Object.assign(response, { end: () => request.socket.destroy() }));
