// Needs the Secret `post-deploy`, with the key `github-token`.
import { App } from 'cdk8s';
import { PostDeployChart } from './chart.js';

const app = new App();
new PostDeployChart(app, 'post-deploy', { namespace: 'delivery', appNamespace: 'web' });
app.synth();
