import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { TLSSocket } from 'node:tls';
import { isDeepStrictEqual } from 'node:util';
import type { QuayBuild, QuayRoutes } from '../../../constructs/delivery/quay-relay/build.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import { readNotification } from './notification.js';
import { carriesSecret, certificateProblem, readSecret } from './proof.js';

export interface ProxySettings {
  readonly path: string;
  readonly routes: QuayRoutes;
  /** The EventSource's endpoint. */
  readonly forwardTo: string;
  readonly secretFile: string;
  readonly tls?: Readonly<Record<'name' | 'caFile' | 'certFile' | 'keyFile', string>>;
  /** Is never given a URL, a header or a body. */
  readonly log: (line: string) => void;
}

type Answer = readonly [status: number, reason: string];

const MAX_BODY = 256 * 1024;
const REMEMBERED = 10_000;
/** Quay gives up after 10 seconds. */
const FORWARD_MS = 8000;
const LIMITS = { requestTimeout: 15_000, headersTimeout: 10_000, connectionsCheckingInterval: 5000 };

/** The body, or nothing if it is too large. That is read to its end too, or the sender would not see the answer. */
async function readBody(request: IncomingMessage): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>)
    if ((size += chunk.length) <= MAX_BODY) chunks.push(chunk);
  return size > MAX_BODY ? undefined : new TextDecoder().decode(Buffer.concat(chunks));
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Forwards each build once. A repeat shares the fate of the first attempt, and a failed one is forgotten. */
function forwarder(url: string): (build: QuayBuild, secret: string) => Promise<Answer> {
  const seen = new Map<string, Promise<void>>();
  async function send(build: QuayBuild, secret: string): Promise<void> {
    const response = await fetch(url, {
      method: 'POST',
      headers: { authorization: `Bearer ${secret}`, 'content-type': 'application/json' },
      body: JSON.stringify(build),
      redirect: 'error',
      signal: AbortSignal.timeout(FORWARD_MS),
    });
    await response.arrayBuffer();
    if (!response.ok) throw new Error(`it answered ${response.status}`);
  }
  return async (build, secret) => {
    const what = `${build.repository}: build ${build.id}`;
    const earlier = seen.get(what);
    if (!earlier) seen.set(what, send(build, secret));
    try {
      await seen.get(what);
    } catch (error) {
      if (!earlier) seen.delete(what);
      return [502, `${what} did not reach the EventSource: ${messageOf((error as Error).cause ?? error)}`];
    }
    if (seen.size > REMEMBERED) seen.delete(seen.keys().next().value ?? '');
    return earlier ? [200, `ignored: ${what} is a repeat`] : [202, `${what} is relayed`];
  };
}

/** A server that lets only Quay through, and passes on only what is needed. It throws if its files are unusable. */
export function createProxy({ path, routes, forwardTo, secretFile, tls, log }: ProxySettings): Server {
  readSecret(secretFile);
  const forward = forwarder(forwardTo);

  async function answer(request: IncomingMessage): Promise<Answer> {
    const stranger = tls && certificateProblem(request.socket as TLSSocket, tls.name);
    if (stranger) return [403, stranger];
    if (request.url?.split('?')[0] !== path) return [404, 'no such path'];
    if (request.method !== 'POST') return [405, 'only POST is taken'];
    const text = await readBody(request);
    if (text === undefined) return [413, 'the body is too large'];
    const [body, secret] = [parse(text), readSecret(secretFile)];
    if (!tls && !carriesSecret(request, body, secret)) {
      return [401, 'the secret is missing or wrong. Send it as the password of the URL, or as "secret" in the body'];
    }
    if (body === undefined) return [400, 'the body is not JSON'];
    const build = readNotification(body, routes);
    // Three answers in a row that are not 2xx, and Quay turns the notification off.
    return typeof build === 'string' ? [200, `ignored: ${build}`] : forward(build, secret);
  }

  const listener: RequestListener = async (request, response) => {
    const [status, reason] = await answer(request).catch((error): Answer => [500, messageOf(error)]);
    log(`${status} ${reason}`);
    response.writeHead(status, { 'content-type': 'text/plain' }).end(status === 500 ? 'see the log\n' : `${reason}\n`);
  };
  if (!tls) return createServer(LIMITS, listener);

  const context = (): { ca: Buffer; cert: Buffer; key: Buffer } => {
    const ca = readFileSync(tls.caFile);
    if (!ca.includes('-----BEGIN CERTIFICATE-----')) throw new Error('the "ca" key holds no certificate in PEM.');
    return { ca, cert: readFileSync(tls.certFile), key: readFileSync(tls.keyFile) };
  };
  // The verdict is read for each request, so that a refusal can say why.
  const server = createTlsServer({ ...LIMITS, ...context(), requestCert: true, rejectUnauthorized: false }, listener);
  let loaded = context();
  // Ahead of the handshake, so that a renewed certificate or a changed authority counts at once.
  return server.prependListener('connection', () => {
    try {
      const current = context();
      if (!isDeepStrictEqual(current, loaded)) server.setSecureContext((loaded = current));
    } catch (error) {
      log(`the new certificates are not used: ${messageOf(error)}`);
    }
  });
}
