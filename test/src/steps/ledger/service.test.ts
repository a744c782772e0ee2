import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { Service } from '../../../../src/steps/ledger/service.js';
import { reply, serve } from './support/server.js';

vi.mock('node:timers/promises', () => ({ setTimeout: vi.fn(async () => {}) }));

const serviceAt = ({ url }) => new Service('Test', url, { timeout: 60_000, backoff: 1000 });

test('backs off, and obeys Retry-After up to a minute', async () => {
  const server = await serve(reply(200, 'done'));
  server.next.push(reply(429, '', { 'retry-after': '7' }), reply(500), reply(503, '', { 'retry-after': '9999' }));
  expect(`${(await serviceAt(server).call('/')).body}`).toBe('done');
  expect(sleep.mock.calls).toEqual([[7000], [2000], [60_000]]);
});

test('does not retry a refusal', async () => {
  const server = await serve(reply(403, 'no'));
  await expect(serviceAt(server).call('/')).rejects.toThrow(`Test at ${server.url}: HTTP 403 no`);
  expect(server.requests).toHaveLength(1);
});
