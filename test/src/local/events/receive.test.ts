// The handlers are compared with Argo's in test/argo/explain-sources.test.ts. These checks come before and after them.
import { expect, test } from 'vitest';
import { EventEngine, receive, signedRequest } from '../../../../src/local/events/index.js';
import { eventSource, webhook } from './manifests.js';

const authSecret = { name: 'hooks', key: 'token' };
const [guarded] = new EventEngine([webhook({ authSecret })]).endpoints;
const send = (authorization, stored) =>
  receive(guarded, { headers: { authorization }, body: Buffer.from('{}') }, () => stored);

test.each([
  [undefined, 'right', 401],
  ['right', 'right', 401],
  ['Bearer wrong', 'right', 401],
  ['Bearer right extra', 'right', 401],
  ['Bearer ', '', 401],
  ['Bearer right', undefined, 500],
  ['bearer  right', 'right\n', 200],
])('Authorization %j against the Secret %j gives %i', (authorization, stored, status) => {
  const reception = send(authorization, stored);
  expect([reception.status, 'event' in reception]).toEqual([status, status === 200]);
});

test('the token does not go onto the bus', () => {
  expect(JSON.parse(send('Bearer right', 'right').event.text).header).toEqual({
    Authorization: ['*** Masked Auth Secret ***'],
  });
});

test('a github event whose secret is unknown accepts nothing', () => {
  const [github] = new EventEngine([eventSource({ github: { e: { webhook: {}, webhookSecret: authSecret } } })])
    .endpoints;
  const request = signedRequest(github, { type: 'push', payload: {} }, 'key');
  expect(['key', 'other', undefined].map((stored) => receive(github, request, () => stored).status)).toEqual([
    200, 400, 500,
  ]);
});

test('a body that the source takes can be too large for the bus', () => {
  const statusOn = (jetstream) => {
    const bus = {
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'EventBus',
      metadata: { name: 'default' },
      spec: { jetstream },
    };
    const [endpoint] = new EventEngine([bus, webhook()]).endpoints;
    return receive(endpoint, signedRequest(endpoint, { type: 'curl', payload: 'x'.repeat(900_000) }), () => undefined)
      .status;
  };
  expect([statusOn({}), statusOn({ maxPayload: '2MB' })]).toEqual([500, 200]);
});
