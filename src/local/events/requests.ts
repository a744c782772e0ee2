import { createHmac, randomUUID } from 'node:crypto';
import type { Endpoint } from './sources.js';

/** The headers of a GitHub delivery, signed if there is a secret. */
export function githubHeaders(
  type: string,
  body: string | Uint8Array,
  secret?: string,
  delivery: string = randomUUID(),
): Record<string, string> {
  return {
    'content-type': 'application/json',
    'user-agent': 'GitHub-Hookshot/glyphwork',
    'x-github-delivery': delivery,
    'x-github-event': type,
    ...(secret && { 'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}` }),
  };
}

/** What GitHub or curl sends to an endpoint. A payload of bytes is sent as it is, and any other as JSON. */
export function signedRequest(
  endpoint: Endpoint,
  { type, payload }: { readonly type: string; readonly payload: unknown },
  secret?: string,
): { method: string; url: string; headers: Record<string, string>; body: Uint8Array } {
  const body = payload instanceof Uint8Array ? payload : Buffer.from(JSON.stringify(payload ?? {}));
  const headers = {
    ...(endpoint.type === 'github' ? githubHeaders(type, body, secret) : { 'content-type': 'application/json' }),
    ...(endpoint.bearer && secret !== undefined && { authorization: `Bearer ${secret}` }),
  };
  if (endpoint.method !== 'GET') return { method: 'POST', url: endpoint.path, headers, body };
  const fields = Object.entries(Object(JSON.parse(Buffer.from(body).toString())) as object);
  const query = new URLSearchParams(
    fields.flatMap(([key, value]) => [value].flat().map((item) => [key, String(item)])),
  );
  return { method: 'GET', url: `${endpoint.path}?${query}`, headers, body: new Uint8Array() };
}
