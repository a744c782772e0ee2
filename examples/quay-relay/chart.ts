import { Chart, type ChartProps } from 'cdk8s';
import type { Construct } from 'constructs';
import { EventBus, Promotion, type PromotionAccess, QuayRelay } from 'glyphwork';

export interface QuayChartProps extends ChartProps, Pick<PromotionAccess, 'github'> {}

/** A build of acme/api on Quay is announced to its repository on GitHub. One of acme/web is promoted. */
export class QuayChart extends Chart {
  constructor(scope: Construct, id: string, { github, ...props }: QuayChartProps) {
    super(scope, id, props);
    const token = { secret: 'quay', key: 'github-token' };

    const promotion = new Promotion(this, 'promote-web', {
      repository: 'acme/gitops',
      token,
      github,
      environments: [
        { name: 'dev', sourceBranches: /^main$/, edits: [{ file: 'web/values.yaml', yaml: 'image.tag' }] },
      ],
    });

    new QuayRelay(this, 'quay', {
      bus: new EventBus(this, 'bus'),
      secret: { secret: 'quay', key: 'secret' },
      repositories: { 'acme/api': 'acme/api-server', 'acme/web': { promotion, tags: /^[0-9a-f]{7}$/ } },
      token,
      apiUrl: github?.apiUrl,
      ingress: { host: 'hooks.example.com', tlsSecret: 'hooks-tls' },
    });
  }
}
