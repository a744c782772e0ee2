import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventEngine, receive } from '../../src/local/events/index.js';
import { judge } from './judge.js';

const one = fc.constantFrom;
const FORM = 'application/x-www-form-urlencoded';
const JSON_BODY =
  '{ "z": [1.50, 1e21, -0.0, 12345678901234567890], "a": "<Δ> \\u0394 \\ud800 \u2028", "10": {}, "9": null }';

const body = one(
  JSON_BODY,
  JSON_BODY,
  '{"a":"x","n":2}',
  '{"a":"y"}',
  '[1]',
  '"x"',
  '',
  '{',
  '\ufeff{}',
  'a,b',
  'a=1&a=2&b=%CE%94+x&c',
  'a=%zz',
  'a=1;b',
  `payload=${encodeURIComponent(JSON_BODY)}`,
  `{"a":"${'x'.repeat(300)}"}`,
);
const contentType = one(
  'application/json',
  'application/json',
  'application/json; charset=utf-8',
  'Application/JSON',
  FORM,
  `${FORM}; charset=utf-8`,
  'text/plain',
  undefined,
);
const filter = fc
  .option(
    one(
      'body.a == "x"',
      'body.a != "x"',
      'body.n > 1 && body["a"] startsWith "x"',
      'body.a in ["x", "z"]',
      'body.no.such == 1',
      'body.a',
      'metadata.team == "ops"',
      'nothing == nil',
      'body.a ==',
    ),
    { nil: undefined, freq: 2 },
  )
  .map((expression) => expression && { expression });
const metadata = one(undefined, {}, { team: 'ops' });

const sign = (hash, key) => (text) => `${hash}=${createHmac(hash, key).update(text).digest('hex')}`;
const signatures = one(
  ...Array(4).fill({ 'x-hub-signature-256': sign('sha256', 'key') }),
  { 'x-hub-signature': sign('sha1', 'key') },
  { 'x-hub-signature-256': sign('sha256', 'other'), 'x-hub-signature': sign('sha1', 'key') },
  { 'x-hub-signature-256': () => 'sha256=' },
  { 'x-hub-signature-256': sign('md5', 'key') },
  {},
);

async function expectAgreement(type, arbitrary) {
  const statuses = new Set();
  for (const { spec, secret, signature = {}, content, ...rest } of fc.sample(arbitrary, { seed: 9, numRuns: 600 })) {
    const source = {
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'EventSource',
      metadata: { name: 'in' },
      spec: { [type]: { e: spec } },
    };
    const signed = Object.entries(signature).map(([name, make]) => [name, make(rest.body)]);
    const headers = {
      'x-github-event': 'push',
      'X-MIXED-case': '<a>',
      ...(content && { 'content-type': content }),
      ...Object.fromEntries(signed),
    };
    const request = { ...rest, headers, body: Buffer.from(rest.body) };
    const ours = receive(new EventEngine([source]).endpoints[0], request, () => secret);
    const theirs = await judge.receive(source, 'e', request, secret);
    expect([ours.status, ours.event?.text], JSON.stringify({ spec, secret, headers, ...rest })).toEqual([
      theirs.status,
      theirs.event?.text,
    ]);
    statuses.add(`${ours.status}${ours.dropped ? ' dropped' : ''}`);
  }
  expect([...statuses].toSorted()).toEqual(['200', '200 dropped', '400']);
}

test('github answers and publishes as Argo does, byte for byte', () =>
  expectAgreement(
    'github',
    fc.record({
      spec: fc.record({
        webhook: one({ endpoint: '/', port: '1', maxPayloadSize: 300 }),
        webhookSecret: one({ name: 's', key: 'k' }),
        filter,
        metadata,
      }),
      secret: one('key', 'key', ''),
      signature: signatures,
      method: one('POST', 'PUT'),
      content: contentType,
      body,
    }),
  ));

test('webhook answers and publishes as Argo does, byte for byte', () =>
  expectAgreement(
    'webhook',
    fc.record({
      spec: fc.record({
        method: one('POST', 'POST', 'POST', 'GET', 'PUT'),
        maxPayloadSize: one(300),
        filter,
        metadata,
      }),
      method: one('POST', 'POST', 'POST', 'GET', 'PUT'),
      url: one('/', '/', '/?a=x&a=%3C&b', '/?a=%zz&c=1'),
      content: contentType,
      body,
    }),
  ));
