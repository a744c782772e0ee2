import { Chart, type ChartProps } from 'cdk8s';
import type { Construct } from 'constructs';
import { EventBus, EventSource, Promotion, type PromotionAccess } from 'glyphwork';

export interface PromotionChartProps extends ChartProps, Pick<PromotionAccess, 'github'> {}

/** Tags that end in -dev go straight to dev. Those that end in -stable, built from main, are proposed for prod. */
export class PromotionChart extends Chart {
  constructor(scope: Construct, id: string, { github, ...props }: PromotionChartProps) {
    super(scope, id, props);

    const promotion = new Promotion(this, 'promote-web', {
      app: 'web',
      repository: 'acme/gitops',
      token: { secret: 'promotion', key: 'github-token' },
      github,
      environments: [
        { name: 'dev', tags: /-dev$/, edits: [{ kustomize: 'web/dev', image: 'ghcr.io/acme/web' }] },
        {
          name: 'prod',
          tags: /-stable$/,
          sourceBranches: /^main$/,
          edits: [
            { file: 'web/prod/values.yaml', yaml: 'image.tag' },
            { file: 'web/prod/main.tf', regex: /\?ref=(?<tag>[^"]+)/ },
          ],
          pullRequest: true,
        },
      ],
      commitTemplate: 'Promote web {{ $tag }} to {{ $environments }}\n\n{{ $commit_message }}',
    });

    const source = new EventSource(this, 'upstream', { bus: new EventBus(this, 'bus') });
    promotion.acceptDispatches({ source, bearer: { secret: 'promotion', key: 'dispatch-token' } });
  }
}
