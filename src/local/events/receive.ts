// What Argo's github and webhook sources do with a request.
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { isRecord } from '../../../constructs/text/record.js';
import { compact, marshal } from './json/text.js';
import type { BusEvent } from './model.js';
import { ArgoError, Refusal } from './refusal.js';
import { sourceFilterMiss } from './expressions.js';
import { busEvent, type Endpoint, type SecretKey, staticMetadata } from './sources.js';

export interface IncomingRequest {
  readonly method?: string;
  /** The path and query. */
  readonly url?: string;
  readonly headers: Readonly<Record<string, string | readonly string[] | undefined>>;
  readonly body: Uint8Array;
}

/** The source's answer, and what it publishes. */
export interface Reception {
  readonly status: number;
  readonly body: string;
  readonly event?: BusEvent;
  /** Why a valid request is not published. */
  readonly dropped?: string;
  /** What only Argo can evaluate. The status is then 501, which Argo never sends. */
  readonly unevaluated?: string;
}

export type SecretLookup = (name: string, key: string) => string | undefined;

type Values = Map<string, string[]>;

const FORM = 'application/x-www-form-urlencoded';

function collect(pairs: readonly (readonly [string, string])[]): Values {
  const values: Values = new Map();
  for (const [key] of pairs) values.set(key, []);
  for (const [key, value] of pairs) values.get(key)?.push(value);
  return values;
}

/** Names as Go spells them, without the two that its server takes out. */
function goHeaders({ headers }: IncomingRequest): Values {
  const canonical = (name: string): string => name.toLowerCase().replaceAll(/(?<=^|-)[a-z]/g, (c) => c.toUpperCase());
  const pairs = Object.entries(headers).flatMap(([name, value = []]) =>
    [value].flat().map((item) => [canonical(name), item] as const),
  );
  return collect(pairs.filter(([name]) => name !== 'Host' && name !== 'Transfer-Encoding'));
}

/** Go drops a pair that has a semicolon or a bad escape, and reports it. `URLSearchParams` would keep it. */
function parseForm(text: string, { strict }: { strict: boolean }): Values {
  const pairs = text.split('&').flatMap((pair) => {
    const fault = /;|%(?![\da-f]{2}).{0,2}/i.exec(pair)?.[0];
    if (fault === undefined) return [...new URLSearchParams(`&${pair}`)];
    if (!strict) return [];
    throw new ArgoError(pair.includes(';') ? 'invalid semicolon separator in query' : `invalid URL escape "${fault}"`);
  });
  return collect(pairs);
}

const same = (a: string, b: string): boolean =>
  timingSafeEqual(createHash('sha256').update(a).digest(), createHash('sha256').update(b).digest());

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new ArgoError('the body is not valid JSON');
  }
}

function bodyText({ maxBytes }: Endpoint, { body }: IncomingRequest): string {
  if (body.length > maxBytes) throw new ArgoError('http: request body too large');
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(body);
}

function checkSignature(headers: Values, body: Uint8Array, key: string): void {
  const signature = headers.get('X-Hub-Signature-256')?.[0] || headers.get('X-Hub-Signature')?.[0];
  if (!signature) throw new ArgoError('missing signature');
  const [, hash, digest = ''] = /^(sha1|sha256|sha512)=(.*)$/.exec(signature) ?? [];
  if (!hash || !same(digest.toLowerCase(), createHmac(hash, key).update(body).digest('hex'))) {
    throw new ArgoError('payload signature check failed');
  }
}

function githubBody(endpoint: Endpoint, request: IncomingRequest, headers: Values, key?: string): string {
  const first = (name: string): string => headers.get(name)?.[0] ?? '';
  const type = first('Content-Type').replace(/;.*/, '').trim().toLowerCase();
  if (type !== 'application/json' && type !== FORM) {
    throw new ArgoError(`webhook request has unsupported Content-Type "${type}"`);
  }
  const text = bodyText(endpoint, request);
  if (key) checkSignature(headers, request.body, key);
  const payload = parseJson(type === FORM ? (parseForm(text, { strict: true }).get('payload')?.[0] ?? '') : text);
  if (!isRecord(payload)) throw new ArgoError('the body is not a JSON object');
  const added = { 'X-GitHub-Event': first('X-Github-Event'), 'X-GitHub-Delivery': first('X-Github-Delivery') };
  return marshal({ ...payload, ...added });
}

function webhookBody(endpoint: Endpoint, request: IncomingRequest, headers: Values): string {
  const { method = 'POST', url = '' } = request;
  const query = /\?(.*)/.exec(url)?.[1] ?? '';
  if (method !== endpoint.method) throw new ArgoError('http method does not match');
  if (method === 'GET') return marshal(Object.fromEntries(parseForm(query, { strict: false })));
  if (method !== 'POST') throw new ArgoError(`unsupported method: ${method}`);
  const text = bodyText(endpoint, request);
  if (headers.get('Content-Type')?.[0] === FORM) {
    parseForm(query, { strict: true });
    return marshal(Object.fromEntries(parseForm(text, { strict: true })));
  }
  parseJson(text);
  return compact(text);
}

function publish(endpoint: Endpoint, request: IncomingRequest, secret: SecretLookup, time?: Date): Reception {
  const read = (ref?: SecretKey): string | undefined => ref && secret(ref.name, ref.key)?.replace(/\n$/, '');
  const [token, key] = [read(endpoint.bearer), read(endpoint.signature)];
  if ((endpoint.bearer && token === undefined) || (endpoint.signature && key === undefined)) {
    return { status: 500, body: 'Error loading auth token' };
  }
  const headers = goHeaders(request);
  const authorization = headers.get('Authorization')?.[0] ?? '';
  if (token !== undefined) {
    const given = /^\s*bearer\s+(\S+)\s*$/i.exec(authorization)?.[1];
    if (given === undefined) return { status: 401, body: 'Invalid Authorization Header' };
    if (!same(given, token)) return { status: 401, body: 'Invalid Auth token' };
  }
  if (authorization) headers.set('Authorization', ['*** Masked Auth Secret ***']);

  const github = endpoint.type === 'github';
  const body = github ? githubBody(endpoint, request, headers, key) : webhookBody(endpoint, request, headers);
  const metadata = staticMetadata(endpoint);
  const fields = [`"${github ? 'headers' : 'header'}":${marshal(Object.fromEntries(headers))}`, `"body":${body}`];
  const text = `{${[...fields, ...(metadata ? [`"metadata":${marshal(metadata)}`] : [])].join(',')}}`;
  const dropped = sourceFilterMiss(endpoint, text);
  if (dropped) return { status: 200, body: 'success', dropped };
  // The data travels as base64. The envelope around it, some 200 bytes, is not counted.
  if ((Buffer.byteLength(text) * 4) / 3 > (endpoint.busBytes ?? Infinity)) {
    return { status: 500, body: 'failed to record event', dropped: "it is over the EventBus's maxPayload" };
  }
  return { status: 200, body: 'success', event: busEvent(endpoint, text, time) };
}

/** Answers a request as the endpoint's source would. Finding the endpoint for a port and path is the caller's job. */
export function receive(endpoint: Endpoint, request: IncomingRequest, secret: SecretLookup, time?: Date): Reception {
  try {
    return publish(endpoint, request, secret, time);
  } catch (error) {
    if (error instanceof ArgoError) return { status: 400, body: error.message };
    if (!(error instanceof Refusal)) throw error;
    return { status: 501, body: `glyphwork cannot evaluate ${error.message}`, unevaluated: error.message };
  }
}
