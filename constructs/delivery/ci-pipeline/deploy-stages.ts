import { Chart } from 'cdk8s';
import type { Construct } from 'constructs';
import type { Permission } from '../../core/index.js';
import { Dag, Mount, type Runnable, Step, text, z } from '../../workflows/index.js';
import type { Promotion } from '../promotion/index.js';
import type { CiHelmRelease, CiPipelineProps } from './props.js';
import { shell } from './shell.js';

const MANAGE = ['get', 'list', 'watch', 'create', 'update', 'patch', 'delete'] as const;

/** The kinds in an app's usual chart, Helm's records, which are Secrets, and what it reads while it waits. */
const HELM_RIGHTS: readonly Permission[] = [
  { resources: ['configmaps', 'persistentvolumeclaims', 'secrets', 'serviceaccounts', 'services'], verbs: MANAGE },
  { resources: ['pods'], verbs: ['get', 'list', 'watch'] },
  { apiGroup: 'apps', resources: ['deployments', 'statefulsets'], verbs: MANAGE },
  { apiGroup: 'apps', resources: ['replicasets'], verbs: ['get', 'list', 'watch'] },
  { apiGroup: 'autoscaling', resources: ['horizontalpodautoscalers'], verbs: MANAGE },
  { apiGroup: 'batch', resources: ['cronjobs', 'jobs'], verbs: MANAGE },
  { apiGroup: 'networking.k8s.io', resources: ['ingresses'], verbs: MANAGE },
  { apiGroup: 'policy', resources: ['poddisruptionbudgets'], verbs: MANAGE },
];

/** Where the `config` or `secret` stage writes. */
export const namespaceFor = (
  scope: Construct,
  stage: 'config' | 'secret',
  props: CiPipelineProps,
): string | undefined =>
  props[stage]?.namespace ??
  (props.deploy && 'helm' in props.deploy ? props.deploy.helm.namespace : undefined) ??
  props.metadata?.namespace ??
  Chart.of(scope).namespace;

/** Writes the app's ConfigMap or Secret, with rights to that one object. */
export function objectStage(
  scope: Construct,
  stage: 'config' | 'secret',
  props: CiPipelineProps,
): Runnable | undefined {
  const { config, secret } = props;
  const name = props[stage]?.name;
  if (name === undefined) return undefined;
  const namespace = namespaceFor(scope, stage, props);
  const kind =
    stage === 'config'
      ? {
          resource: 'configmaps',
          args: ['configmap', name, `--from-${config?.from.endsWith('.env') ? 'env-' : ''}file=${config?.from}`],
        }
      : { resource: 'secrets', args: ['secret', 'generic', name], keys: secret && Mount.secret(secret.from) };
  return new Step(scope, stage, {
    image: 'alpine/k8s:1.34.1',
    command: shell('apply', ...kind.args),
    env: { NAMESPACE: namespace, KEYS: kind.keys && '/keys' },
    mounts: { '/keys': kind.keys },
    // A server-side apply names its object even when it creates it.
    permissions: [{ resources: [kind.resource], resourceNames: [name], verbs: ['create', 'get', 'patch'], namespace }],
  });
}

const imageInputs = (pinDigest: boolean | undefined) =>
  ({ image: z.string(), ...(pinDigest && { digest: z.string() }) }) as { image: z.ZodString; digest: z.ZodString };

function helmStage(scope: Construct, helm: CiHelmRelease, pinDigest: boolean | undefined): Runnable {
  const { release, chart, namespace, valuesFiles = [], args = [], permissions = [], imageValues } = helm;
  return new Step(scope, 'deploy', {
    image: helm.image ?? 'alpine/helm:3.19.0',
    inputs: imageInputs(pinDigest),
    command: shell(
      'helm',
      release,
      chart,
      '--install',
      '--atomic',
      '--dependency-update',
      `--namespace=${namespace}`,
      ...valuesFiles.map((file) => `--values=${file}`),
      ...args,
    ),
    env: ({ inputs }) => ({
      IMAGE: inputs.image,
      DIGEST: pinDigest ? inputs.digest : undefined,
      REPOSITORY_KEY: imageValues?.repository ?? 'image.repository',
      TAG_KEY: imageValues?.tag ?? 'image.tag',
    }),
    permissions: [...HELM_RIGHTS, ...permissions].map((permission) => ({ namespace, ...permission })),
  });
}

const promotionStage = (scope: Construct, { template }: Promotion, pinDigest: boolean | undefined): Runnable =>
  new Dag(scope, 'deploy', {
    inputs: { ...imageInputs(pinDigest), 'branch-base64': z.string() },
    dag: (dag, inputs) => {
      const version = pinDigest ? text`${inputs.image}@${inputs.digest}` : inputs.image;
      dag.run(template, { version, 'branch-base64': inputs['branch-base64'] }, { name: 'promote' });
    },
  });

export function deployStage(scope: Construct, { deploy, pinDigest }: CiPipelineProps): Runnable | undefined {
  if (!deploy) return undefined;
  return 'helm' in deploy ? helmStage(scope, deploy.helm, pinDigest) : promotionStage(scope, deploy, pinDigest);
}
