// Needs the Secret `quay`, with the keys `secret` and `github-token`, which holds `Bearer <token>`.
// The notification's URL in Quay is https://quay:SECRET@hooks.example.com/quay
import { App } from 'cdk8s';
import { QuayChart } from './chart.js';

const app = new App();
new QuayChart(app, 'quay-relay', { namespace: 'delivery' });
app.synth();
