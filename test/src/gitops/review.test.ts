import { App, Chart, Duration } from 'cdk8s';
import { Allowlist, Glyph, GlyphPolicy, Hub, synthManifests } from 'glyphwork';
import { describe, expect, test } from 'vitest';
import { review } from '../../../src/gitops/review.js';

const argo = (kind, spec) => ({ apiVersion: 'argoproj.io/v1alpha1', kind, metadata: { name: 'x' }, spec });
const rbac = (kind, body) => ({ apiVersion: 'rbac.authorization.k8s.io/v1', kind, metadata: { name: 'x' }, ...body });

describe('a Sensor edit', () => {
  const dependency = (name, value = ['a', 'b']) => ({ name, filters: { data: [{ path: 'p', value }] } });
  const trigger = (name, conditions = 'one', url = 'https://example.com/a') => ({
    template: { name, conditions, http: { url } },
  });
  const sensor = (spec = {}) =>
    argo('Sensor', { dependencies: [dependency('one')], triggers: [trigger('t')], ...spec });

  test.each([
    ['dependency one changes', { dependencies: [dependency('one', ['b', 'a'])] }],
    ['dependency one is removed', { dependencies: [dependency('renamed')] }],
    ['trigger t is removed', { triggers: [trigger('renamed')] }],
    ['the conditions of trigger t change', { triggers: [trigger('t', '(one)')] }],
    ['its bus changes', { eventBusName: 'other' }],
  ])('drops events when %s', (cause, spec) => {
    expect(review([sensor()], [sensor(spec)]).warnings).toEqual([
      `Sensor x: this Sensor edit drops undelivered events (${cause})`,
    ]);
  });

  test('drops none when it only adds, or changes what a trigger does', () => {
    const next = sensor({
      replicas: 2,
      eventBusName: 'default',
      dependencies: [dependency('two'), dependency('one')],
      triggers: [trigger('u', 'two'), trigger('t', 'one', 'https://example.com/b')],
    });
    expect(review([sensor()], [next])).toEqual({
      warnings: [],
      changes: ['Sensor x may now call https://example.com/b'],
    });
  });

  test('that removes it drops them all', () => {
    expect(review([sensor()], []).warnings).toEqual(['removing Sensor x drops undelivered events']);
  });
});

test('rights, images, Secrets and endpoints are named when they come and go', () => {
  const role = (...verbs) => rbac('Role', { rules: [{ verbs, resources: ['secrets'], resourceNames: ['a'] }] });
  const template = (container) => argo('WorkflowTemplate', { templates: [{ container }] });
  const env = [
    { name: 'A', valueFrom: { secretKeyRef: { name: 'deploy', key: 'token' } } },
    { name: 'B', valueFrom: { configMapKeyRef: { name: 'settings', key: 'b' } } },
  ];
  const after = [
    role('get', 'delete'),
    rbac('RoleBinding', {
      roleRef: { kind: 'ClusterRole', name: 'admin' },
      subjects: [{ kind: 'ServiceAccount', name: 'ci' }],
    }),
    template({ image: 'node:24', env }),
    argo('EventSource', { webhook: { hook: { endpoint: '/deploy' } } }),
  ];
  expect(review([role('get'), template({ image: 'node:22' })], after).changes).toEqual([
    'Role x may now delete secrets/a',
    'ServiceAccount ci may now use ClusterRole admin',
    'WorkflowTemplate x may now read Secret deploy (token)',
    'WorkflowTemplate x may now run image node:24',
    'EventSource x may now listen on /deploy',
    'WorkflowTemplate x may no longer run image node:22',
  ]);
});

test('a Secret with values, a removed Namespace and an idle stream setting are warned of', () => {
  const core = (kind, body?) => ({ apiVersion: 'v1', kind, metadata: { name: 'x' }, ...body });
  const bus = (streamConfig) => argo('EventBus', { jetstream: { streamConfig } });
  const result = review(
    [core('Namespace'), bus('maxAge: 1h')],
    [core('Secret', { stringData: { a: 'hunter2' } }), bus('maxAge: 2h')],
  );
  expect(result.warnings).toEqual([
    expect.stringContaining('removing Namespace x deletes everything'),
    expect.stringContaining('streamConfig has no effect'),
    expect.stringContaining('Secret x holds its values'),
  ]);
  expect(JSON.stringify(result)).not.toContain('hunter2');
});

describe("a hub's policy", () => {
  function hub(allowlists, props = {}) {
    const chart = new Chart(new App(), 'chart');
    const glyphs = [Glyph.scan(), Glyph.pin()];
    const scope = new Hub(chart, 'hub', { glyphs, github: { secret: 'webhooks' }, ...props });
    for (const [repository, allowed] of Object.entries(allowlists)) {
      new GlyphPolicy(scope, repository, { repository, allowlist: Allowlist.of(...allowed) });
    }
    return synthManifests(chart);
  }
  const allowlists = { 'acme/ledger': ['ΔSCAN_LAUNCH'], 'acme/old': ['ΔSCAN_LAUNCH'] };

  test('is told by repository and glyph', () => {
    expect(review(hub(allowlists), hub({ 'acme/ledger': ['ΔSCAN_LAUNCH', 'ΔPIN_IPFS'] }))).toEqual({
      changes: ['acme/ledger may now run ΔPIN_IPFS', 'acme/old may no longer run ΔSCAN_LAUNCH'],
      warnings: [expect.stringContaining('this Sensor edit drops undelivered events')],
    });
  });

  test('says when forks may run a glyph, and when its approval goes', () => {
    const withScript = (props) => hub(allowlists, { glyphs: [Glyph.scan(), Glyph.script('ΔX', props)] });
    const approval = { timeout: Duration.hours(1) };
    const { changes, warnings } = review(withScript({ approval }), withScript({ forks: true }));
    expect(changes).toEqual(["on hub hub, a fork's pull request may now run ΔX"]);
    expect(warnings).toEqual(['WorkflowTemplate hub-glyph-x no longer waits for an approval']);
  });

  test('is told by its effect when strict mode goes off', () => {
    const { changes, warnings } = review(hub(allowlists), hub(allowlists, { strict: false }));
    expect(changes).toEqual(['acme/ledger may now run ΔPIN_IPFS', 'acme/old may now run ΔPIN_IPFS']);
    expect(warnings).toContain('hub hub is no longer strict: allowlists are not enforced');
  });
});
