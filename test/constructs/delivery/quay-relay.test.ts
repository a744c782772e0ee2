import { configureGlyphwork, EventBus, QuayRelay, synthManifests } from 'glyphwork';
import { expect, it } from 'vitest';
import { newChart, objectsOf, problemsOf } from '../workflows/support.js';

const token = { secret: 'github', key: 'token' };

function relayOf(props) {
  const chart = newChart();
  const defaults = { secret: { secret: 'quay', key: 'secret' }, token, repositories: { 'acme/api': 'acme/api' } };
  new QuayRelay(chart, 'quay', { bus: new EventBus(chart, 'bus'), ...defaults, ...props });
  return chart;
}

const clientCertificate = { ca: token, name: '*.quay.io', serverSecret: 'tls' };

it('routes the host to the proxy, and nothing to the EventSource', () => {
  const [ingress, ...others] = objectsOf(
    relayOf({ path: '/built', ingress: { host: 'hooks.example.com' } }),
    'Ingress',
  );
  expect(others).toEqual([]);
  expect(ingress.spec.rules[0].http.paths).toEqual([
    { path: '/built', pathType: 'Exact', backend: { service: { name: 'quay', port: { number: 80 } } } },
  ]);
});

it('tells similar names apart, and does not depend on their order', () => {
  const entries = ['acme/a-b', 'acme/a_b', 'acme-a/b'].map((name) => [name, 'acme/api']);
  const [one, other] = [entries, entries.toReversed()].map((list) =>
    synthManifests(relayOf({ repositories: Object.fromEntries(list) })),
  );
  expect(one).toEqual(other);
  expect(one.find(({ kind }) => kind === 'Sensor').spec.triggers).toHaveLength(3);
});

it('runs on the step image, if there is one', () => {
  const chart = relayOf({});
  configureGlyphwork(chart, { stepImage: 'r.io/steps:1' });
  expect(objectsOf(chart, 'Deployment')[0].spec.template.spec.containers[0].image).toBe('r.io/steps:1');
  expect(objectsOf(chart, 'ConfigMap')).toEqual([]);
});

it.each([
  [{ repositories: {} }, 'no build would count'],
  [{ repositories: { 'quay.io/acme/api': 'acme/api' } }, 'is not a Quay repository'],
  [{ repositories: { 'acme/api': 'api' } }, 'of the form owner/name'],
  [{ token: undefined }, 'needs "token"'],
  [{ secret: token }, 'Quay must not be given'],
  [{ path: 'quay' }, 'is not a path'],
  [{ clientCertificate: { ...clientCertificate, name: '.quay.io' } }, 'is not a DNS name'],
  [{ clientCertificate, ingress: { host: 'hooks.example.com' } }, 'would see no certificate'],
])('refuses %j', (props, expected) => {
  expect(problemsOf(relayOf(props)).join('\n')).toContain(expected);
});
