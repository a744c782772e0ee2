import { Chart, type ChartProps } from 'cdk8s';
import type { Construct } from 'constructs';
import { CiPipeline, type CiPipelineProps, EventBus, EventSource, Step } from 'glyphwork';

export interface CiChartProps extends ChartProps, Pick<CiPipelineProps, 'github'> {
  /** Where the app runs. */
  readonly appNamespace: string;
}

/** Builds acme/web for a request or a push to main, and installs it with Helm. Its tests run beside the build. */
export class CiChart extends Chart {
  constructor(scope: Construct, id: string, { github, appNamespace, ...props }: CiChartProps) {
    super(scope, id, props);

    const pipeline = new CiPipeline(this, 'web', {
      repository: 'acme/web',
      token: { secret: 'ci', key: 'github-token' },
      github,
      registries: ['ghcr.io/acme'],
      branches: /main|release\/.+/,
      builder: { pushSecret: 'registry' },
      config: { name: 'web', from: 'deploy/web.env' },
      secret: { name: 'web', from: 'web-secrets' },
      deploy: { helm: { release: 'web', chart: './deploy/chart', namespace: appNamespace } },
    });

    const tests = new Step(this, 'test', { image: 'node:22.22.0-bookworm', command: ['npm', 'test'] });
    pipeline.addStage('test', tests, { after: 'deps', before: 'image' });

    const source = new EventSource(this, 'hooks', { bus: new EventBus(this, 'bus') });
    pipeline.acceptRequests({ source, bearer: { secret: 'ci', key: 'trigger-token' } });
    pipeline.acceptPushes(
      source.addGitHub('github', { secret: { secret: 'ci', key: 'webhook-secret' }, repositories: ['acme/*'] }),
      { image: 'ghcr.io/acme/web' },
    );
  }
}
