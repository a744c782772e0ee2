import { App, Chart } from 'cdk8s';
import { expect, it } from 'vitest';
import { Account, synthManifests } from '../../../constructs/index.js';

function synthesize(grants, chartProps = { namespace: 'ci' }) {
  const chart = new Chart(new App(), 'chart', chartProps);
  new Account(chart, 'robot').grant(...grants);
  return synthManifests(chart);
}

it('folds its grants into the same rules, whatever their order', () => {
  const grants = [
    { resources: ['pods', 'configmaps'], verbs: ['watch'] },
    { resources: ['pods'], verbs: ['list', 'watch'] },
    { resources: ['pods'], verbs: ['delete'], resourceNames: ['b', 'a'] },
  ];
  expect(synthesize(grants)[1].rules).toEqual([
    { apiGroups: [''], resources: ['configmaps'], verbs: ['watch'] },
    { apiGroups: [''], resources: ['pods'], verbs: ['list', 'watch'] },
    { apiGroups: [''], resources: ['pods'], resourceNames: ['a', 'b'], verbs: ['delete'] },
  ]);
  expect(synthesize(grants.toReversed())).toEqual(synthesize(grants));
});

it('grants nothing for an empty list of names, which Kubernetes would read as all', () => {
  expect(synthesize([{ resources: ['secrets'], verbs: ['get'], resourceNames: [] }])[1].rules).toEqual([]);
});

it('binds in another namespace, if it knows its own', () => {
  const grants = [{ resources: ['pods'], verbs: ['list'], namespace: 'prod' }];
  expect(synthesize(grants)).toMatchObject([
    { kind: 'ServiceAccount', metadata: { name: 'robot', namespace: 'ci' }, automountServiceAccountToken: true },
    { kind: 'Role', metadata: { name: 'ci-robot', namespace: 'prod' } },
    { kind: 'RoleBinding', roleRef: { name: 'ci-robot' }, subjects: [{ name: 'robot', namespace: 'ci' }] },
  ]);
  expect(() => synthesize(grants, {})).toThrow('Give the chart a namespace');
});
