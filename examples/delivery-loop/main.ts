// Needs the Secret `delivery`, with the keys `github-token` and `trigger-token`.
import { App } from 'cdk8s';
import { LoopChart } from './chart.js';

const app = new App();
new LoopChart(app, 'loop', { namespace: 'web' });
app.synth();
