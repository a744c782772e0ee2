import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { V1Container, V1Deployment, V1Volume } from '@kubernetes/client-node';
import { parse } from 'yaml';
import type { Manifest } from '../../../../constructs/api/index.js';
import { moduleDir } from '../../programs.js';
import type { Kube } from './kube.js';
import { until } from './until.js';

/** Both controllers run as pods here, with the roles that their projects publish. */
export const ARGO_NAMESPACE = 'argo';

function manifestsOf(module: string): string {
  const json = execFileSync('go', ['mod', 'download', '-json', `github.com/argoproj/${module}`], {
    cwd: moduleDir('argo-events'),
    encoding: 'utf8',
  });
  return join((JSON.parse(json) as { Dir: string }).Dir, 'manifests');
}

/** Finds the modules, and may download them: call it outside the cluster's namespace. */
export const argoSources = (): Record<string, string> => ({
  ARGO_EVENTS_MANIFESTS: manifestsOf('argo-events'),
  ARGO_WORKFLOWS_MANIFESTS: manifestsOf('argo-workflows/v4'),
});

const events = (path: string): string => join(process.env.ARGO_EVENTS_MANIFESTS ?? '', path);
const workflows = (path: string): string => join(process.env.ARGO_WORKFLOWS_MANIFESTS ?? '', path);
const read = (path: string): Manifest => parse(readFileSync(path, 'utf8')) as Manifest;

export async function installCrds(kube: Kube): Promise<void> {
  const files = [events('base/crds'), workflows('base/crds/full')].flatMap((dir) =>
    readdirSync(dir).flatMap((name) => (name.startsWith('argoproj.io_') ? join(dir, name) : [])),
  );
  await Promise.all(
    files.map(async (file) => {
      // The API server reads YAML itself, and far faster than we do: these files are megabytes long.
      const [group, plural] = /(argoproj\.io)_(\w+)\.yaml$/.exec(file)?.slice(1) ?? [];
      await kube.call(
        'POST',
        '/apis/apiextensions.k8s.io/v1/customresourcedefinitions',
        readFileSync(file),
        'application/yaml',
      );
      await until(`the ${plural} resource`, () => kube.call('GET', `/apis/${group}/v1alpha1/${plural}`));
    }),
  );
}

function controller(role: Manifest, container: V1Container, volumes: V1Volume[] = []): object[] {
  const metadata = { name: container.name };
  const labels = { app: container.name };
  return [
    role,
    { apiVersion: 'v1', kind: 'ServiceAccount', metadata },
    {
      apiVersion: 'rbac.authorization.k8s.io/v1',
      kind: 'ClusterRoleBinding',
      metadata,
      roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'ClusterRole', name: role.metadata?.name },
      subjects: [{ kind: 'ServiceAccount', name: container.name, namespace: ARGO_NAMESPACE }],
    },
    {
      apiVersion: 'apps/v1',
      kind: 'Deployment',
      metadata,
      spec: {
        selector: { matchLabels: labels },
        template: {
          metadata: { labels },
          spec: { serviceAccountName: container.name, containers: [container], volumes },
        },
      },
    },
  ];
}

const env = (values: Record<string, string>): V1Container['env'] =>
  Object.entries(values).map(([name, value]) => ({ name, value }));

export async function installControllers(kube: Kube): Promise<void> {
  const eventsConfig = read(events('base/controller-manager/controller-config.yaml'));
  const manifests = [
    { apiVersion: 'v1', kind: 'Namespace', metadata: { name: ARGO_NAMESPACE } },
    { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'workflow-controller-configmap' } },
    eventsConfig,
    ...controller(
      read(events('cluster-install/rbac/argo-events-cluster-role.yaml')),
      {
        name: 'events-controller',
        image: 'argo-events',
        args: ['controller', '--leader-election=false'],
        env: env({ NAMESPACE: ARGO_NAMESPACE, ARGO_EVENTS_IMAGE: 'argo-events' }),
        volumeMounts: [{ name: 'config', mountPath: '/etc/argo-events' }],
        readinessProbe: { httpGet: { path: '/readyz', port: 8081 } },
      },
      [{ name: 'config', configMap: { name: eventsConfig.metadata?.name } }],
    ),
    ...controller(
      read(workflows('cluster-install-no-crds/workflow-controller-rbac/workflow-controller-clusterrole.yaml')),
      {
        name: 'workflow-controller',
        image: 'workflow-controller',
        args: ['--executor-image=argoexec', '--qps=200', '--burst=400'],
        env: env({ LEADER_ELECTION_DISABLE: 'true', DEFAULT_REQUEUE_TIME: '1s' }),
        readinessProbe: { tcpSocket: { port: 6060 } },
      },
    ),
  ];
  for (const manifest of manifests) await kube.apply(manifest, ARGO_NAMESPACE);
  for (const name of ['events-controller', 'workflow-controller']) {
    const path = `/apis/apps/v1/namespaces/${ARGO_NAMESPACE}/deployments/${name}`;
    await until(name, async () => (await kube.call<V1Deployment>('GET', path)).status?.readyReplicas, 180);
  }
}
