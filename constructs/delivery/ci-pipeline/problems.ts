import { Chart } from 'cdk8s';
import type { Construct } from 'constructs';
import { accessProblems } from '../promotion/access.js';
import { isSshUrl, pathProblem, repositoryProblem } from '../promotion/names.js';
import { namespaceFor } from './deploy-stages.js';
import type { CiPipelineProps } from './props.js';
import { registryProblem } from './rules.js';
import { BUILT_IN_ORDER } from './stage-order.js';

const OBJECT_NAME = /^[a-z0-9](?:[a-z0-9.-]{0,251}[a-z0-9])?$/;

/** Whatever is wrong with the props, all at once. */
export function problemsOf(scope: Construct, props: CiPipelineProps): string[] {
  const { repository, registries, builder, config, secret, deploy, stages = {} } = props;
  const helm = deploy && 'helm' in deploy ? deploy.helm : undefined;
  const anonymous = !props.token && !props.githubApp && !isSshUrl(repository);
  const chart = helm?.chart.includes('://') ? undefined : helm?.chart;
  const paths = [builder?.context, builder?.dockerfile, config?.from, chart, ...(helm?.valuesFiles ?? [])];
  const own = props.metadata?.namespace ?? Chart.of(scope).namespace;
  const names = Object.keys(BUILT_IN_ORDER);
  const copied = typeof secret?.from === 'object' ? secret.from.name : secret?.from;
  return [
    repositoryProblem(repository) && '"repository" must be OWNER/REPO or a git URL.',
    // Unlike a promotion, a clone may do without credentials.
    ...accessProblems(
      { repository, environments: [] },
      anonymous ? { ...props, token: { secret: '', key: '' } } : props,
    ),
    registries.length === 0 && '"registries" is empty, so no image could be built.',
    ...registries.map(registryProblem),
    ...Object.keys(stages).map(
      (name) => !names.includes(name) && `there is no stage "${name}", only ${names.join(', ')}. Use addStage.`,
    ),
    ...paths.map((path) => path !== undefined && pathProblem(path)),
    ...[config?.name, secret?.name, helm?.release].map(
      (name) => name !== undefined && !OBJECT_NAME.test(name) && `"${name}" is not a name that Kubernetes takes.`,
    ),
    helm && helm.release.length > 53 && `Helm takes a release name of up to 53 characters, not ${helm.release.length}.`,
    builder?.address !== undefined &&
      !/^[a-z-]+:\/\/./.test(builder.address) &&
      `the builder's address "${builder.address}" needs a scheme, as in tcp://buildkitd.build:1234.`,
    ...(['config', 'secret'] as const).map(
      (stage) => props[stage] && !namespaceFor(scope, stage, props) && `"${stage}" or the chart needs a namespace.`,
    ),
    secret &&
      copied === secret.name &&
      namespaceFor(scope, 'secret', props) === own &&
      `the Secret "${secret.name}" would be copied onto itself. Give it another name or namespace.`,
  ].filter((problem) => typeof problem === 'string');
}
