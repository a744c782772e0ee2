import { App } from 'cdk8s';
import { EventBus, QuayRelay } from 'glyphwork';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { QuayChart } from '../../../examples/quay-relay/chart.js';
import { IGNORED_BUILDS, quayBuild } from '../../cases/delivery.js';
import { Certificates } from '../../support/certificates.js';
import { curl, quiet, rolledOut } from './delivery/support.js';
import { eventsReady, until, useGitHub, useNamespace } from './scenario/index.js';

const SECRET = 'a-secret-of-24-letters-x';
const ns = useNamespace('quay');
const github = await useGitHub();
github.createRepository('acme/api-server');
github.createRepository('acme/by-certificate');
const gitops = github.createRepository('acme/gitops', { files: { 'web/values.yaml': 'image:\n  tag: old\n' } });
const pki = new Certificates();
afterAll(() => pki.remove());
const [ca, server] = [await pki.issue('ca'), await pki.issue('relay.test', { by: 'ca' })];

beforeAll(async () => {
  const app = new App();
  const chart = new QuayChart(app, 'quay', {
    namespace: ns.name,
    github: { serverUrl: github.url, apiUrl: github.apiUrl },
  });
  new QuayRelay(chart, 'mutual', {
    bus: EventBus.fromName('bus'),
    secret: { secret: 'quay', key: 'secret' },
    clientCertificate: { ca: { secret: 'quay', key: 'ca' }, name: '*.quay.test', serverSecret: 'relay-tls' },
    repositories: { 'acme/api': 'acme/by-certificate' },
    token: { secret: 'quay', key: 'github-token' },
    apiUrl: github.apiUrl,
  });
  await ns.secret('quay', { secret: `${SECRET}\n`, 'github-token': `Bearer ${github.token()}`, ca: ca.cert });
  await ns.secret('relay-tls', { 'tls.crt': server.cert, 'tls.key': server.key });
  await ns.apply(app);
  await Promise.all([eventsReady(ns), rolledOut(ns, 'quay-proxy'), rolledOut(ns, 'mutual-proxy')]);
});

test('relays each authentic build once, and nothing else', async () => {
  const url = `${await ns.url('quay')}/quay`;
  const withSecret = url.replace('//', `//quay:${SECRET}@`);
  expect(await until('the Service', () => curl(url, quayBuild('acme/api')))).toBe(401);
  expect(await curl(`${await ns.url('quay-source-eventsource-svc')}/builds`, {})).toBe(401);
  for (const body of Object.values(IGNORED_BUILDS)) expect(await curl(withSecret, body)).toBe(200);

  const [api, web] = [quayBuild('acme/api'), quayBuild('acme/web', { secret: SECRET })];
  expect([await curl(withSecret, api), await curl(withSecret, api), await curl(url, web)]).toEqual([202, 200, 202]);
  await quiet(ns);

  expect(github.dispatches).toEqual([
    { repository: 'acme/api-server', event_type: 'QUAY_BUILD_SUCCESS', client_payload: { text: '42d4a62' } },
  ]);
  expect(ns.runs().map((run) => run.phase)).toEqual(['Succeeded']);
  expect(gitops.read('web/values.yaml')).toBe('image:\n  tag: 42d4a62\n');
});

test('knows Quay by its certificate, and refuses a self-signed one with the same name', async () => {
  const address = new URL(await ns.url('mutual')).hostname;
  const flags = ['--resolve', `relay.test:443:${address}`, '--cacert', ca.certFile];
  const post = ({ certFile, keyFile }) =>
    curl('https://relay.test/quay', quayBuild('acme/api'), ...flags, '--cert', certFile, '--key', keyFile);
  const forged = await pki.issue('*.quay.test');
  expect(await until('the Service', () => post(forged))).toBe(403);
  expect(await post(await pki.issue('*.quay.test', { by: 'ca' }))).toBe(202);
  await quiet(ns);
  expect(github.dispatches.filter(({ repository }) => repository === 'acme/by-certificate')).toHaveLength(1);
});

test('no log and no run holds the secret', () => {
  const everything = ns.logs({}) + JSON.stringify(ns.runs());
  expect(everything).toContain('is relayed');
  for (const form of [SECRET, btoa(`quay:${SECRET}`)]) expect(everything).not.toContain(form);
});
