// Needs the Secrets `ci` (github-token, trigger-token, webhook-secret), `registry` and `web-secrets`. Then:
//
//   curl -H "Authorization: Bearer $TOKEN" -d '{"branch":"main","image":"ghcr.io/acme/web:1.0.0"}' \
//     http://hooks-eventsource-svc:12001/trigger-workflow
import { App } from 'cdk8s';
import { CiChart } from './chart.js';

const app = new App();
new CiChart(app, 'ci', { namespace: 'ci', appNamespace: 'web' });
app.synth();
