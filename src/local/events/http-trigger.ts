import type { ev } from '../../../constructs/api/index.js';
import type { OutgoingRequest } from './model.js';
import { buildPayload, type Events, resolveOrCrash } from './parameters.js';
import { ArgoError, Refusal } from './refusal.js';

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const CONTROL = /[^\P{Cc}\t\x80-\x9f]/u;
const PLAIN_URL =
  /^https?:\/\/(?:[\w.-]+|\[[\da-f:]+\])(?::\d+)?(?:\/(?:[\w!$&'()*+,;=:@/.~[\]-]|%[\dA-Fa-f]{2})*)?(?:\?[!-"$-~]*)?$/;

function placeholder({ name, valueFrom }: ev.SecureHeader): string {
  const { secretKeyRef: secret, configMapKeyRef: config } = valueFrom ?? {};
  if (secret) return `<secret ${secret.name}/${secret.key}>`;
  if (config) return `<configmap ${config.name}/${config.key}>`;
  throw new ArgoError(`the secure header "${name}" has no valueFrom, which crashes the sensor`);
}

/** The request of an HTTP trigger whose own parameters are already applied. */
export function httpRequest(http: ev.HTTPTrigger, events: Events): OutgoingRequest {
  const body = buildPayload(http.payload ?? [], events);
  const [method, url] = [http.method || 'GET', http.url ?? ''];
  if (!TOKEN.test(method)) throw new ArgoError(`${JSON.stringify(method)} is not an HTTP method`);
  if (CONTROL.test(url) || !/^https?:/i.test(url)) throw new ArgoError(`${JSON.stringify(url)} is not an HTTP address`);
  if (!PLAIN_URL.test(url)) throw new Refusal(`the address ${JSON.stringify(url)}, which Go may escape or reject`);

  const headers = new Map(Object.entries(http.headers ?? {}));
  if (http.host && http.host !== url.split(/[/?]/)[2]) headers.set('Host', http.host);
  for (const header of http.dynamicHeaders ?? []) headers.set(header.dest ?? '', resolveOrCrash(header, events).text);
  for (const header of http.secureHeaders ?? []) headers.set(header.name ?? '', placeholder(header));
  if (http.basicAuth) headers.set('Authorization', '<basic auth>');
  for (const [name, value] of headers) {
    if (!TOKEN.test(name) || CONTROL.test(value)) throw new ArgoError(`the header "${name}" cannot be sent as it is`);
  }
  return { method, url, headers: Object.fromEntries(headers), body };
}
