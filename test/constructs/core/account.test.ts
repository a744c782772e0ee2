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

it('puts only what no Role can grant into a ClusterRole', () => {
  const [, role, , clusterRole, binding] = synthesize([
    { resources: ['pods', 'nodes'], verbs: ['list'] },
    { apiGroup: 'cert-manager.io', resources: ['clusterissuers'], verbs: ['get'], namespace: '*' },
  ]);
  expect(role).toMatchObject({ kind: 'Role', rules: [{ resources: ['pods'] }] });
  expect([clusterRole.kind, clusterRole.metadata]).toEqual(['ClusterRole', { name: 'ci-robot' }]);
  expect(clusterRole.rules.flatMap(({ resources }) => resources)).toEqual(['nodes', 'clusterissuers']);
  expect(binding).toMatchObject({
    kind: 'ClusterRoleBinding',
    roleRef: { kind: 'ClusterRole', name: 'ci-robot' },
    subjects: [{ name: 'robot', namespace: 'ci' }],
  });
});

it.each([
  [{ resources: ['Pod'] }, 'plural in lower case'],
  [{ resources: ['deployments/scale'] }, "Add apiGroup: 'apps'"],
  [{ apiGroup: 'apps/v1', resources: ['deployments'] }, 'Write "apps"'],
  [{ apiGroup: 'v1', resources: ['pods'] }, 'Leave apiGroup out'],
  [{ resources: ['pods'], verbs: [] }, 'no verbs'],
])('refuses %j, which would grant nothing', (permission, message) => {
  expect(() => synthesize([{ verbs: ['get'], ...permission }])).toThrow(message);
});
