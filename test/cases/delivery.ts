import { randomUUID } from 'node:crypto';
import type { Construct } from 'constructs';
import { CiChart } from '../../examples/ci-pipeline/chart.js';
import { LoopChart } from '../../examples/delivery-loop/chart.js';
import { PostDeployChart } from '../../examples/post-deploy/chart.js';
import { QuayChart } from '../../examples/quay-relay/chart.js';

export const EXAMPLES = {
  'ci-pipeline': (app: Construct) => new CiChart(app, 'ci', { namespace: 'ci', appNamespace: 'web' }),
  'post-deploy': (app: Construct) => new PostDeployChart(app, 'after', { namespace: 'ci', appNamespace: 'web' }),
  'quay-relay': (app: Construct) => new QuayChart(app, 'quay', { namespace: 'ci' }),
  'delivery-loop': (app: Construct) => new LoopChart(app, 'loop', { namespace: 'web' }),
};

export const COMMIT = '42d4a62c53350993ea41069e9f2cfdefb0df097d';

/** Quay's notification of a build that a push to GitHub started. */
export const quayBuild = (repository: string, more: object = {}) => ({
  repository,
  namespace: repository.split('/')[0],
  name: repository.split('/')[1],
  docker_url: `quay.io/${repository}`,
  build_id: randomUUID(),
  build_name: '42d4a62',
  docker_tags: ['latest', 'main', '42d4a62'],
  trigger_id: randomUUID(),
  trigger_kind: 'github',
  trigger_metadata: { commit: COMMIT, ref: 'refs/heads/main', commit_info: { message: 'Fix {{workflow.name}}' } },
  ...more,
});

/** Authentic notifications that must start nothing. */
export const IGNORED_BUILDS = {
  'a test': quayBuild('acme/api', { build_id: 'fake-build-id', trigger_kind: 'GitHub' }),
  'a build without a trigger': quayBuild('acme/api', { trigger_id: null, trigger_kind: null, trigger_metadata: {} }),
  'null for metadata': quayBuild('acme/api', { trigger_metadata: null }),
  'a short commit': quayBuild('acme/api', { trigger_metadata: { commit: '42d' } }),
  'a failed build': quayBuild('acme/api', { error_message: 'Could not pull the base image' }),
  'an unmapped repository': quayBuild('acme/api-2'),
  'a name that every object has': quayBuild('constructor'),
  'a push': { repository: 'acme/api', updated_tags: ['latest'] },
  'no tag to promote': quayBuild('acme/web', { docker_tags: ['latest', '{{x}}'] }),
};

/** A Deployment that the test cluster can run. Its pods are ready while `ready` succeeds. */
export function deployment(
  name: string,
  { image = 'ghcr.io/acme/web:1', labels = {}, ready = 'true', spec = {} } = {},
) {
  const container = {
    name: 'main',
    image,
    command: ['sh', '-c', 'trap exit TERM; sleep infinity & wait'],
    env: [{ name: 'PASSWORD', value: 'hunter2-in-env' }],
    readinessProbe: { exec: { command: ['sh', '-c', ready] }, periodSeconds: 1 },
    securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } },
  };
  const securityContext = { runAsNonRoot: true, runAsUser: 1000, seccompProfile: { type: 'RuntimeDefault' } };
  const template = {
    metadata: { labels: { app: name, ...labels } },
    spec: { securityContext, containers: [container] },
  };
  const annotations = { 'kubectl.kubernetes.io/last-applied-configuration': JSON.stringify({ spec: { template } }) };
  return {
    apiVersion: 'apps/v1',
    kind: 'Deployment',
    metadata: { name, annotations },
    spec: { selector: { matchLabels: { app: name } }, template, ...spec },
  };
}
