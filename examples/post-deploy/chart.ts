import { Chart, type ChartProps } from 'cdk8s';
import type { Construct } from 'constructs';
import { EventBus, PostDeploy, Step, text, z } from 'glyphwork';

export interface PostDeployChartProps extends ChartProps {
  /** Where the apps run. */
  readonly appNamespace: string;
  readonly apiUrl?: string;
}

/** Has GitHub Actions test each Deployment that has the label actions.github.com/name, and probes `api` itself. */
export class PostDeployChart extends Chart {
  constructor(scope: Construct, id: string, { appNamespace: namespace, apiUrl, ...props }: PostDeployChartProps) {
    super(scope, id, props);
    const bus = new EventBus(this, 'bus');

    new PostDeploy(this, 'tests', {
      bus,
      namespace,
      dispatch: { repository: 'acme/tests', token: { secret: 'post-deploy', key: 'github-token' }, apiUrl },
    });

    const probe = new Step(this, 'probe', {
      image: 'node:22.22.0-bookworm',
      inputs: { name: z.string(), namespace: z.string() },
      command: ({ inputs }) => ['curl', '-fsS', text`http://${inputs.name}.${inputs.namespace}.svc/healthz`],
      retry: 2,
    });
    new PostDeploy(this, 'smoke', { bus, namespace, deployments: ['api'], run: probe });
  }
}
