import { ApiObject, App, Chart } from 'cdk8s';
import { ArgoCdApplication, ArgoCdHealthChecks, ArgoCdProject, synthManifests } from 'glyphwork';
import { expect, test } from 'vitest';

const source = { repoUrl: 'https://github.com/acme/gitops.git', path: 'clusters/hub' };
const server = 'https://kubernetes.default.svc';
const newChart = (app = new App(), namespace = 'argo') => new Chart(app, namespace, { namespace });
const only = (scope, kind) => synthManifests(scope).find((manifest) => manifest.kind === kind);

test('an Application syncs its folder, within a project that permits only what the app holds', () => {
  const chart = newChart();
  new ArgoCdApplication(chart, 'hub', source);
  new ArgoCdHealthChecks(chart, 'health');
  new ApiObject(chart, 'role', { apiVersion: 'rbac.authorization.k8s.io/v1', kind: 'ClusterRole' });
  new ApiObject(chart, 'elsewhere', { apiVersion: 'v1', kind: 'ConfigMap', metadata: { namespace: 'apps' } });

  expect(only(chart, 'Application')).toMatchObject({
    metadata: { name: 'hub', namespace: 'argocd' },
    spec: {
      project: 'hub',
      source: { repoURL: source.repoUrl, path: 'clusters/hub', targetRevision: 'HEAD' },
      destination: { server, namespace: 'argo' },
      syncPolicy: { automated: { prune: true }, syncOptions: expect.arrayContaining(['ServerSideApply=true']) },
    },
  });
  expect(only(chart, 'AppProject').metadata).toMatchObject({ name: 'hub', namespace: 'argocd' });
  expect(only(chart, 'AppProject').spec).toEqual({
    sourceRepos: [source.repoUrl],
    destinations: [
      { server, namespace: 'apps' },
      { server, namespace: 'argo' },
    ],
    clusterResourceWhitelist: [{ group: 'rbac.authorization.k8s.io', kind: 'ClusterRole' }],
  });
});

test('Applications can share a project, each with its own charts and cluster', () => {
  const app = new App();
  const [staging, prod, unrelated] = ['staging', 'prod', 'unrelated'].map((name) => newChart(app, name));
  new ApiObject(unrelated, 'config', { apiVersion: 'v1', kind: 'ConfigMap' });
  const parent = newChart(app, 'argocd');
  const project = new ArgoCdProject(parent, 'team', { bootstrap: false });
  new ArgoCdApplication(parent, 'staging', { ...source, project, charts: [staging], createNamespace: true });
  new ArgoCdApplication(parent, 'prod', { ...source, project, charts: [prod], cluster: { name: 'east' } });

  expect(only(app, 'AppProject').metadata.annotations).toBeUndefined();
  expect(only(app, 'AppProject').spec).toEqual({
    sourceRepos: [source.repoUrl],
    destinations: [
      { name: 'east', namespace: 'prod' },
      { server, namespace: 'staging' },
    ],
    clusterResourceWhitelist: [{ group: '', kind: 'Namespace' }],
  });
});

test('a project by name makes none, and a sync option replaces ours', () => {
  const chart = newChart();
  new ArgoCdApplication(chart, 'hub', {
    ...source,
    project: 'default',
    automated: false,
    syncOptions: ['PruneLast=false'],
  });
  const [application, ...others] = synthManifests(chart);
  expect(others).toEqual([]);
  expect(application.spec.syncPolicy.automated).toBeUndefined();
  expect(application.spec.syncPolicy.syncOptions.filter((option) => option.startsWith('PruneLast'))).toEqual([
    'PruneLast=false',
  ]);
});

test('all mistakes are reported at once, and a password is not repeated', () => {
  const chart = new Chart(new App(), 'chart');
  new ArgoCdApplication(chart, 'a', { repoUrl: 'acme/gitops', path: '../hub', syncOptions: ['Replace'] });
  new ArgoCdApplication(chart, 'b', { repoUrl: 'https://me:hunter2@example.com/a.git', path: '.', namespace: 'x' });
  expect(() => synthManifests(chart)).toThrow(/^5 problems.*Git URL.*"..\/hub".*no namespace.*"Replace".*password/s);
  expect(() => synthManifests(chart)).not.toThrow('hunter2');
});

test.each([
  ['argocd', {}, /deploy to its chart's namespace, "argocd"/],
  ['argo', { repoUrl: 'https://ghp_abc@github.com/acme/gitops.git' }, /password or token/],
])('in the namespace %s, %j is refused', (namespace, props, message) => {
  const chart = newChart(new App(), namespace);
  new ArgoCdApplication(chart, 'hub', { ...source, ...props });
  expect(() => synthManifests(chart)).toThrow(message);
});
