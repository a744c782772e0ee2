import { Chart, type ChartProps } from 'cdk8s';
import type { Construct } from 'constructs';
import { CiPipeline, EventBus, EventSource, PostDeploy, Promotion, type PromotionAccess } from 'glyphwork';

export interface LoopChartProps extends ChartProps, Pick<PromotionAccess, 'github'> {}

/** curl, build, promote; then Argo CD syncs acme/gitops, and the tests of acme/web are dispatched once. */
export class LoopChart extends Chart {
  constructor(scope: Construct, id: string, { github, ...props }: LoopChartProps) {
    super(scope, id, props);
    const bus = new EventBus(this, 'bus');
    const token = { secret: 'delivery', key: 'github-token' };

    const promotion = new Promotion(this, 'promote', {
      repository: 'acme/gitops',
      token,
      github,
      environments: [
        { name: 'dev', sourceBranches: /^main$/, edits: [{ kustomize: 'web', image: 'ghcr.io/acme/web' }] },
      ],
    });

    new CiPipeline(this, 'build', {
      repository: 'acme/web',
      token,
      github,
      registries: ['ghcr.io/acme/web'],
      // The Dockerfile does it all, on a BuildKit that runs elsewhere, so this namespace can be `restricted`.
      stages: { deps: false, build: false },
      builder: { address: 'tcp://buildkitd.build:1234' },
      cache: false,
      deploy: promotion,
      pinDigest: true,
    }).acceptRequests({
      source: new EventSource(this, 'hooks', { bus }),
      bearer: { secret: 'delivery', key: 'trigger-token' },
    });

    new PostDeploy(this, 'tests', {
      bus,
      deployments: ['web'],
      dispatch: { repository: 'acme/web', eventType: 'deployed', token, apiUrl: github?.apiUrl },
    });
  }
}
